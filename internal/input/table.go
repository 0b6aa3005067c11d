package input

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce/coalesce/pkg/models"
)

// A table is a file's cells, without blank rows, blank columns, comments or titles.
type table struct {
	File
	rows         []row
	decimalComma bool
}

type row struct {
	line  int
	cells []string
}

var separatorLine = regexp.MustCompile(`^"?sep=([,;|\t])"?\n`) // as Excel reads it

func readTable(f File) (*table, error) {
	text := f.Text
	separator := findSeparator(text)
	if match := separatorLine.FindSubmatch(text); match != nil {
		separator, text = rune(match[1][0]), text[len(match[0])-1:]
	}
	t := &table{File: f, decimalComma: separator != ','}
	if err := t.split(text, separator); err != nil {
		return nil, err
	}
	if len(t.rows) == 0 {
		return nil, f.errorf(0, "check that it is the right file", "has no data")
	}
	t.trim()
	width := len(t.rows[len(t.rows)/2].cells)
	if head := &t.rows[0]; len(t.rows) > 1 && len(head.cells) == width-1 && isLabels(head.cells) {
		head.cells = slices.Insert(head.cells, 0, "") // R's write.table leaves out the corner.
	}
	for _, r := range t.rows {
		if len(r.cells) != width {
			return nil, f.errorf(r.line, "give every row the same number of cells", "has %d cells, where line %d has %d", len(r.cells), t.rows[len(t.rows)/2].line, width)
		}
	}
	return t, nil
}

var quoted = regexp.MustCompile(`"[^"]*"`)

// findSeparator looks at the last lines, which hold data and no title. Commas
// come late, because beside another separator they are decimal points.
func findSeparator(text []byte) rune {
	var lines [][]byte
	for rest := text; len(rest) > 0 && len(lines) < 3; {
		cut := bytes.LastIndexByte(rest, '\n')
		if line := bytes.TrimSpace(rest[cut+1:]); len(line) > 0 && line[0] != '#' {
			lines = append(lines, quoted.ReplaceAll(line, []byte("x")))
		}
		rest = rest[:max(cut, 0)]
	}
	for _, separator := range "\t;|, " {
		having := 0
		for _, line := range lines {
			if bytes.ContainsRune(line, separator) {
				having++
			}
		}
		if 2*having > len(lines) {
			return separator
		}
	}
	return ';' // One column, in which a comma can only be a decimal point.
}

func (t *table) split(text []byte, separator rune) error {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma, reader.Comment, reader.FieldsPerRecord = separator, '#', -1
	reader.TrimLeadingSpace, reader.LazyQuotes = separator != '\t', true
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return t.errorf(0, "check the quotes there", "%v", err)
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		if separator == ' ' && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if line, _ := reader.FieldPos(0); filled(cells) > 0 {
			t.rows = append(t.rows, row{line, cells})
		}
	}
}

func filled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// trim drops titles above the table and blank columns beside it.
func (t *table) trim() {
	for len(t.rows) > 2 {
		top, next := t.rows[0], t.rows[1]
		title := slices.IndexFunc(top.cells, func(cell string) bool { return cell != "" })
		// A lone word heads a column of numbers, or two columns with names in the first.
		heads := filled(next.cells) <= 2 && next.cells[0] != "" && (title == 1 || slices.ContainsFunc(next.cells, t.looksNumeric))
		if filled(top.cells) > 1 || t.looksNumeric(top.cells[title]) || heads {
			break
		}
		t.note("line %d is taken for a title", top.line)
		t.rows = t.rows[1:]
	}
	first, end := math.MaxInt, 0
	for _, r := range t.rows {
		for i, cell := range r.cells {
			if cell != "" {
				first, end = min(first, i), max(end, i+1)
			}
		}
	}
	for i, r := range t.rows {
		t.rows[i].cells = r.cells[first:min(end, len(r.cells))]
	}
}

// missing lists how R, pandas and spreadsheets write an absent value.
var missing = []string{"na", "<na>", "n/a", "#n/a", "null", "none"}

// looksNumeric is true also of cells that stand where a number should, like NA.
func (t *table) looksNumeric(cell string) bool {
	_, ok := t.parse(cell)
	return ok || slices.Contains(missing, strings.ToLower(cell))
}

func (t *table) parse(cell string) (float64, bool) {
	if number, percent := strings.CutSuffix(cell, "%"); percent {
		x, ok := t.parse(strings.TrimSpace(number))
		return x / 100, ok
	}
	if above, below, fraction := strings.Cut(cell, "/"); fraction {
		x, errAbove := strconv.ParseInt(strings.TrimSpace(above), 10, 64)
		y, errBelow := strconv.ParseUint(strings.TrimSpace(below), 10, 64)
		return float64(x) / float64(y), errAbove == nil && errBelow == nil
	}
	if t.decimalComma {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(strings.ReplaceAll(cell, "\u2212", "-"), 64)
	return x, (err == nil || errors.Is(err, strconv.ErrRange)) && !strings.ContainsAny(cell, "xX_")
}

// number returns cell j of row i.
func (t *table) number(i, j int) (float64, error) {
	cell := t.rows[i].cells[j]
	x, ok := t.parse(cell)
	if ok && math.Abs(x) <= models.MaxMagnitude {
		return x, nil
	}
	problem := t.errorf(t.rows[i].line, "give a number in every cell, and 0 for none", "%s is not a finite number", models.Quote(cell))
	if ok && !math.IsNaN(x) && !math.IsInf(x, 0) {
		problem.Cause = fmt.Sprintf("%s is past the limit of ±%g", cell, models.MaxMagnitude)
	}
	problem.Place += fmt.Sprintf(", column %d", j+1)
	return 0, problem
}

func (t *table) column(j int) []string {
	cells := make([]string, len(t.rows))
	for i, r := range t.rows {
		cells[i] = r.cells[j]
	}
	return cells
}

// isLabels reports whether cells can be names: distinct, and words or whole numbers.
func isLabels(cells []string) bool {
	seen := map[string]bool{}
	for _, cell := range cells {
		_, notNumber := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		_, notWhole := strconv.ParseUint(cell, 10, 64)
		if seen[cell] || notNumber == nil && notWhole != nil {
			return false
		}
		seen[cell] = true
	}
	return true
}

// names returns labels, or nil if they only count as R and pandas do by default.
func names(labels []string) []string {
	for _, prefix := range []string{"", "V", "X"} {
		for from := range 2 {
			counting := true
			for i, label := range labels {
				counting = counting && strings.EqualFold(label, prefix+strconv.Itoa(from+i))
			}
			if counting {
				return nil
			}
		}
	}
	return labels
}

// positions returns where each of wanted is in have, or nil unless they are the
// same names. Letter case is ignored if need be, and so is the way R turns spaces
// and punctuation into dots.
func positions(wanted, have []string) []int {
	loose := func(name string) string { return strings.ToLower(punctuation.ReplaceAllString(name, ".")) }
	for _, key := range []func(string) string{strings.Clone, loose} {
		at := make(map[string]int, len(have))
		for i, name := range have {
			at[key(name)] = i
		}
		order := make([]int, 0, len(wanted))
		for _, name := range wanted {
			if i, ok := at[key(name)]; ok {
				order = append(order, i)
				delete(at, key(name))
			}
		}
		if len(order) == len(wanted) && len(order) == len(have) {
			return order
		}
	}
	return nil
}

var punctuation = regexp.MustCompile(`[^\pL\pN]`)
