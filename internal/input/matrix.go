package input

import (
	"encoding/json"
	"math"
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

func readMatrix(f File) (*matrix, error) {
	t, err := readTable(f)
	if err != nil {
		return nil, err
	}
	// The table's shape tells which labels it has; a square one has both or none.
	var top, left int
	switch height, width := len(t.rows), len(t.rows[0].cells); {
	case height == width && !t.looksNumeric(t.rows[0].cells[0]) && height > 1:
		top, left = 1, 1
	case height == width:
	case height == width+1 && t.labelled(t.rows[0].cells):
		top = 1
	case width == height+1 && t.labelled(t.column(0)):
		left = 1
	default:
		return nil, f.errorf(0, "give a square matrix, with a row and a column for each node", "has %d rows and %d columns, labels included", height, width)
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
			return nil, f.errorf(t.rows[0].line, "label the rows and the columns with the same names", "the columns' names are not the rows' names")
		}
	}
	seen := map[string]bool{}
	for _, name := range m.names {
		if seen[name] {
			return nil, f.errorf(0, "give each node its own name", "the name %s is used twice", models.Quote(name))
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

// Graph reads a matrix of weights, and returns the graph's JSON. Unless it is
// directed the matrix must be symmetric.
func Graph(f File, directed bool) (json.RawMessage, error) {
	m, err := readMatrix(f)
	if err != nil {
		return nil, err
	}
	if directed {
		return m.encode(m.arcs(), true)
	}
	// Fitting and printing may leave the two halves apart in their last digits.
	const tolerance = 1e-12
	edges := [][3]float64{}
	for i, values := range m.values {
		for j, w := range values[:i] {
			if mirror := m.values[j][i]; math.Abs(w-mirror) > tolerance*max(math.Abs(w), math.Abs(mirror)) {
				return nil, f.errorf(m.lines[i], "an undirected graph needs a symmetric matrix; (W + t(W)) / 2 is one. For arcs, add --directed",
					"the matrix is not symmetric: row %s, column %s is %v, and row %[2]s, column %[1]s is %[4]v", m.name(i), m.name(j), w, mirror)
			}
		}
		if values[i] != 0 {
			return nil, f.errorf(m.lines[i], "set the diagonal to 0; a node's own term belongs in the field",
				"the diagonal is not zero: row and column %s is %v", m.name(i), values[i])
		}
		for j := i + 1; j < len(values); j++ {
			if values[j] != 0 {
				edges = append(edges, [3]float64{float64(i), float64(j), values[j]})
			}
		}
	}
	return m.encode(edges, false)
}

// Transitions reads a square matrix, and returns it as a graph with an arc for
// each entry that is not zero.
func Transitions(f File) (json.RawMessage, error) {
	m, err := readMatrix(f)
	if err != nil {
		return nil, err
	}
	for i, values := range m.values {
		if !slices.ContainsFunc(values, func(p float64) bool { return p != 0 }) {
			return nil, f.errorf(m.lines[i], "a state that absorbs has a 1 on the diagonal", "the row is all zero")
		}
	}
	return m.encode(m.arcs(), true)
}

func (m *matrix) arcs() [][3]float64 {
	edges := [][3]float64{}
	for i, values := range m.values {
		for j, p := range values {
			if p != 0 {
				edges = append(edges, [3]float64{float64(i), float64(j), p})
			}
		}
	}
	return edges
}

func (m *matrix) encode(edges [][3]float64, directed bool) (json.RawMessage, error) {
	nodes, err := json.Marshal(len(m.values))
	if m.names != nil {
		nodes, err = json.Marshal(m.names)
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(struct {
		Nodes    json.RawMessage `json:"nodes"`
		Edges    [][3]float64    `json:"edges"`
		Directed bool            `json:"directed,omitempty"`
	}{nodes, edges, directed})
}
