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
	"strings"
)

// A table is a file's cells, without blank rows or comments.
type table struct {
	File
	rows         []row
	decimalComma bool
	dictionaries map[int]map[string]string // by line, if NetworkX wrote them
}

type row struct {
	line  int
	cells []string
}

// cell is empty past the end of the row.
func (r row) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

var (
	separatorLine   = regexp.MustCompile(`^"?sep=([,;|\t])"?\n`)                              // as Excel reads it
	percentComments = regexp.MustCompile(`\A(\s*%[^,;\t\n]*\n)+`)                             // as KONECT writes them
	errorCell       = regexp.MustCompile(`\n(#(?:N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!))`) // which is no comment
)

func readTable(f File) (*table, error) {
	t, err := splitTable(f)
	if err != nil {
		return nil, err
	}
	return t.rectangle()
}

// splitTable returns rows that may differ in length.
func splitTable(f File) (*table, error) {
	t := &table{File: f}
	text := f.Text
	if comments := percentComments.Find(text); comments != nil {
		text = append(bytes.Repeat([]byte("\n"), bytes.Count(comments, []byte("\n"))), text[len(comments):]...)
	}
	text, t.dictionaries = cutDictionaries(errorCell.ReplaceAll(text, []byte("\n\"$1\"")))
	if match := separatorLine.FindSubmatch(text); match != nil {
		t.separator, text = rune(match[1][0]), text[len(match[0])-1:]
	} else if t.separator == 0 {
		t.separator = findSeparator(text)
	}
	if t.decimalComma = t.separator != ','; t.separator == ' ' {
		text = bytes.ReplaceAll(text, []byte("\t"), []byte(" "))
	}
	if err := t.split(text, t.separator); err != nil {
		return nil, err
	}
	if len(t.rows) == 0 {
		return nil, f.errorf(0, "check that it is the right file", "has no data")
	}
	t.noteHashes(text)
	return t, nil
}

// noteHashes tells of a comment that may be a row whose first name begins with #.
func (t *table) noteHashes(text []byte) {
	line := 0
	for text := range bytes.Lines(text) {
		if line++; line > t.rows[0].line && len(text) > 1 && text[0] == '#' && !bytes.ContainsAny(text[1:2], "# \t\n") {
			t.note("line %d is taken for a comment; put a name that begins with # in quotes", line)
			return
		}
	}
}

// rectangle returns the table without titles or blank columns, if its rows are
// then of one length.
func (t *table) rectangle() (*table, error) {
	t = new(*t)
	t.trim()
	width := len(t.rows[len(t.rows)/2].cells)
	if head := &t.rows[0]; len(t.rows) > 1 && len(head.cells) == width-1 && isLabels(head.cells) {
		head.cells = slices.Concat([]string{""}, head.cells) // R's write.table leaves out the corner.
	}
	for _, r := range t.rows {
		if len(r.cells) != width {
			return nil, t.errorf(r.line, "give every row the same number of cells", "has %d cells, where line %d has %d", len(r.cells), t.rows[len(t.rows)/2].line, width)
		}
	}
	return t, nil
}

var (
	quoted = regexp.MustCompile(`"[^"]*"`)
	// spaced matches numbers with a space between, or two names and a decimal comma.
	spaced = regexp.MustCompile(`^[-+.,\deE\s]*\d +[-+.\d][-+.,\deE\s]*$|^[^\s,;|]+ +[^\s,;|]+ +-?\d+,\d+$`)
)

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
	if slices.ContainsFunc(lines, spaced.Match) {
		return ' '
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
		if comment := slices.Index(cells, "#"); separator == ' ' && comment >= 0 {
			cells = append(cells[:comment], "")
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
		t.dropTitles(1)
	}
	t.rows = withoutMargins(t.rows)
}

func (t *table) dropTitles(n int) {
	for _, title := range t.rows[:n] {
		t.note("line %d is taken for a title", title.line)
	}
	t.rows = t.rows[n:]
}

// withoutMargins returns rows without the blank columns on either side.
func withoutMargins(rows []row) []row {
	first, end := math.MaxInt, 0
	for _, r := range rows {
		for i, cell := range r.cells {
			if cell != "" {
				first, end = min(first, i), max(end, i+1)
			}
		}
	}
	trimmed := make([]row, len(rows))
	for i, r := range rows {
		trimmed[i] = row{r.line, r.cells[first:min(end, len(r.cells))]}
	}
	return trimmed
}

// missing lists how R, pandas and spreadsheets write an absent value.
var missing = []string{"na", "<na>", "n/a", "#n/a", "#ref!", "#div/0!", "#value!", "#name?", "#num!", "#null!", "null", "none"}

// looksNumeric is true also of cells that stand where a number should, like NA.
func (t *table) looksNumeric(cell string) bool {
	_, ok := t.parse(cell)
	return ok || slices.Contains(missing, strings.ToLower(cell))
}

func (t *table) parse(cell string) (float64, bool) { return parseNumber(cell, t.decimalComma) }

// number returns cell j of row i.
func (t *table) number(i, j int) (float64, error) {
	x, problem := t.finite(t.rows[i].line, t.rows[i].cells[j], t.decimalComma, "give a number in every cell, and 0 for none")
	if problem != nil {
		problem.Place += fmt.Sprintf(", column %d", j+1)
		return 0, problem
	}
	return x, nil
}

func (t *table) column(j int) []string {
	cells := make([]string, len(t.rows))
	for i, r := range t.rows {
		cells[i] = r.cells[j]
	}
	return cells
}
