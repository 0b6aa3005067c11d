package input

import (
	"math"
	"slices"
)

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
