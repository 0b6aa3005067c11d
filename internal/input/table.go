package input

import (
	"fmt"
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

func filled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// missing lists how R, pandas and spreadsheets write an absent value.
var missing = []string{"na", "<na>", "n/a", "#n/a", "#ref!", "#div/0!", "#value!", "#name?", "#num!", "#null!", "null", "none"}

// looksNumeric is true also of cells that stand where a number should, like NA.
func (t *table) looksNumeric(cell string) bool {
	_, ok := t.parse(cell)
	return ok || slices.Contains(missing, strings.ToLower(cell))
}

func (t *table) isWord(cell string) bool { return cell != "" && !t.looksNumeric(cell) }

func (t *table) allWords(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !t.isWord(cell) })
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

// span returns the whole numbers from first up to end.
func span(first, end int) (numbers []int) {
	for i := first; i < end; i++ {
		numbers = append(numbers, i)
	}
	return numbers
}

func pick[T any](from []T, at []int) []T {
	picked := make([]T, len(at))
	for k, i := range at {
		picked[k] = from[i]
	}
	return picked
}
