package input

import "github.com/coalesce/coalesce/pkg/models"

// AnyLength tells [Vector] to take as many numbers as there are.
const AnyLength = -1

// Vector reads n numbers in a column or a row, with or without labels. If both
// the file and nodes have names, the result is in the order of nodes.
func Vector(f File, n int, nodes []string) ([]float64, error) {
	t, err := splitTable(f)
	if err != nil {
		return nil, err
	}
	if t, err = t.rectangle(); err != nil {
		return nil, err
	}
	// The values run along the table's length, in its last column or row.
	length, across := len(t.rows), len(t.rows[0].cells)
	at := func(along, side int) (i, j int) { return along, side }
	if across > length || across == 2 && length == 2 && n == 2 && !t.looksNumeric(t.rows[0].cells[1]) {
		length, across = across, length
		at = func(along, side int) (i, j int) { return side, along }
	}
	cell := func(along, side int) string {
		i, j := at(along, side)
		return t.rows[i].cells[j]
	}
	if across > 2 {
		return nil, f.errorf(0, "give one column of numbers, with or without names beside it", "has %d rows and %d columns", len(t.rows), len(t.rows[0].cells))
	}
	start := 0
	if head := cell(0, across-1); !t.looksNumeric(head) || across == 2 && cell(0, 0) == "" {
		start = 1
	} else if head == "0" && (length == n+1 || n == AnyLength && length > 1) {
		start = 1
		f.note("the first 0 is taken for the header that pandas gives an unnamed column")
	}
	if n == AnyLength {
		n = length - start
	}
	if length-start != n {
		return nil, f.errorf(0, "give one value for each node", "has %d values, and the graph has %d nodes", length-start, n)
	}

	values, labels := make([]float64, n), make([]string, n)
	for k := range n {
		if values[k], err = t.number(at(start+k, across-1)); err != nil {
			return nil, err
		}
		labels[k] = cell(start+k, 0)
	}
	if across == 1 {
		return values, nil
	}
	if !t.labelled(labels) || nodes == nil && names(labels) != nil && t.looksNumeric(labels[0]) {
		return nil, f.errorf(0, "give one column of numbers; if those commas are decimal points, write them as dots",
			"has two columns of numbers, and the first neither names the nodes nor counts them in order")
	}
	if nodes == nil {
		return values, nil
	}
	return inOrder(f, values, labels, nodes)
}

func inOrder(f File, values []float64, labels, nodes []string) ([]float64, error) {
	order := positions(nodes, labels)
	if order == nil && names(labels) == nil {
		return values, nil
	}
	if order == nil {
		absent := nodes[len(locate(nodes, labels))]
		return nil, f.errorf(0, "use the graph's names, or leave the names out to go by position", "has no value for the node %s", models.Quote(absent))
	}
	return pick(values, order), nil
}
