package input

import (
	"slices"
	"strconv"

	"github.com/coalesce/coalesce/pkg/models"
)

// A matrix is a square table of numbers, with the labels around it taken off.
type matrix struct {
	*table
	names  []string // nil if the nodes are only numbered
	values [][]float64
	lines  []int // of each row
}

// margins returns how many rows and columns are labels, which the table's shape
// tells: a square one has both or none.
func (t *table) margins() (top, left int, isMatrix bool) {
	switch height, width := len(t.rows), len(t.rows[0].cells); {
	case height == width && !t.looksNumeric(t.rows[0].cells[0]) && height > 1:
		return 1, 1, true
	case height == width+1 && t.labelled(t.rows[0].cells):
		return 1, 0, true
	case width == height+1 && t.labelled(t.column(0)):
		return 0, 1, true
	default:
		return 0, 0, height == width
	}
}

func newMatrix(raw *table) (*matrix, error) {
	t, err := raw.rectangle()
	if err != nil {
		return nil, err
	}
	top, left, ok := t.margins()
	if !ok {
		return nil, t.errorf(0, "give a square matrix, with a row and a column for each node", "has %d rows and %d columns, labels included", len(t.rows), len(t.rows[0].cells))
	}

	m := &matrix{table: t}
	var columnNames, rowNames []string
	if top > 0 {
		columnNames = names(t.rows[0].cells[left:])
	}
	if left > 0 {
		rowNames = names(t.column(0)[top:])
	}
	var order []int // of the columns, if not that of the rows
	if m.names = rowNames; rowNames == nil {
		m.names = columnNames
	} else if columnNames != nil && !slices.Equal(rowNames, columnNames) {
		if order = positions(rowNames, columnNames); order == nil {
			return nil, t.errorf(t.rows[0].line, "label the rows and the columns with the same names", "the columns' names are not the rows' names")
		}
	}
	seen := map[string]bool{}
	for _, name := range m.names {
		if seen[name] {
			return nil, t.errorf(0, "give each node its own name", "the name %s is used twice", models.Quote(name))
		}
		seen[name] = true
	}
	for i := top; i < len(t.rows); i++ {
		values := make([]float64, len(t.rows)-top)
		for j := range values {
			column := j
			if order != nil {
				column = order[j]
			}
			if values[j], err = t.number(i, left+column); err != nil {
				return nil, err
			}
		}
		m.values, m.lines = append(m.values, values), append(m.lines, t.rows[i].line)
	}
	return m, nil
}

// labelled reports whether cells are labels rather than one row too many.
func (t *table) labelled(cells []string) bool {
	return !slices.ContainsFunc(cells, t.looksNumeric) || isLabels(cells)
}

func (m *matrix) name(i int) string {
	if m.names == nil {
		return strconv.Itoa(i + 1)
	}
	return models.Quote(m.names[i])
}

// readMatrix has an edge or an arc for each entry that is not zero, row by row.
func readMatrix(t *table, o Options) (*network, error) {
	m, err := newMatrix(t)
	if err != nil {
		return nil, err
	}
	n := &network{File: t.File, size: len(m.values), names: m.names}
	for i, values := range m.values {
		if o.transitions && !slices.ContainsFunc(values, func(p float64) bool { return p != 0 }) {
			return nil, m.errorf(m.lines[i], "a state that absorbs has a 1 on the diagonal", "the row is all zero")
		}
		if !o.arcs() {
			if err := m.checkUndirected(i); err != nil {
				return nil, err
			}
		}
		for j, w := range values {
			if w != 0 && (j > i || o.arcs()) {
				n.edges = append(n.edges, edge{int32(i), int32(j), w, m.lines[i]})
			}
		}
	}
	return n, nil
}

func (m *matrix) checkUndirected(i int) error {
	for j, w := range m.values[i][:i] {
		if mirror := m.values[j][i]; !agree(w, mirror) {
			return m.errorf(m.lines[i], "an undirected graph needs a symmetric matrix; (W + t(W)) / 2 is one. For arcs, add --directed",
				"the matrix is not symmetric: row %s, column %s is %v, and row %[2]s, column %[1]s is %[4]v", m.name(i), m.name(j), w, mirror)
		}
	}
	if w := m.values[i][i]; w != 0 {
		return m.errorf(m.lines[i], "set the diagonal to 0; a node's own term belongs in the field", "the diagonal is not zero: row and column %s is %v", m.name(i), w)
	}
	return nil
}
