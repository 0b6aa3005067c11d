package input

import (
	"bytes"
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/coalesce/coalesce/pkg/models"
)

// readEdges reads a table with an edge in each row.
func readEdges(t *table, o Options) (*network, error) {
	l := newEdgeList(t)
	if o.Header == "no" && l.header != nil {
		l = &edgeList{table: *t, to: 1}
	}
	if err := l.takeHeader(o.Header); err != nil {
		return nil, err
	}
	n := &network{File: t.File, edges: make([]edge, len(l.rows)), weighed: t.dictionaries == nil}
	if err := l.readEnds(n, o.Spelling); err != nil {
		return nil, err
	}
	if err := l.readWeights(n, o.Weight); err != nil {
		return nil, err
	}
	n.compareWithSNAP(o)
	return n, nil
}

func (l *edgeList) readEnds(n *network, spelling string) error {
	nodes := newRoll(&l.table, spelling)
	for i, r := range l.rows {
		u, errFrom := nodes.node(r.line, r.cell(l.from))
		v, errTo := nodes.node(r.line, r.cell(l.to))
		if err := cmp.Or(errFrom, errTo); err != nil {
			return err
		}
		n.edges[i] = edge{u, v, 1, r.line}
	}
	return nodes.name(n)
}

func (l *edgeList) readWeights(n *network, wanted string) error {
	if l.dictionaries != nil {
		for _, r := range l.rows {
			if filled(r.cells) > 2 {
				return l.errorf(r.line, "write it with a delimiter that no name holds", "has more than two nodes before its attributes")
			}
			n.attributes = append(n.attributes, l.dictionaries[r.line])
		}
		return nil
	}
	column, err := l.weightColumn(wanted)
	if err != nil || column < 0 {
		return err
	}
	lacking := 0
	for i, r := range l.rows {
		if column >= len(r.cells) {
			lacking++
			continue
		}
		if !l.decimalComma && strings.Contains(r.cells[column], ",") {
			return l.errorf(r.line, "write it with a decimal point, and no commas", "the comma in %s could mark decimals or thousands", models.Quote(r.cells[column]))
		}
		if n.edges[i].weight, err = l.weight(r.line, r.cells[column]); err != nil {
			return err
		}
	}
	n.noteLacking(lacking)
	return nil
}

var (
	snapSizes    = regexp.MustCompile(`(?im)^# *Nodes: *(\d+)`)
	snapDirected = regexp.MustCompile(`(?im)^(# *Directed|% *asym)\b`)
)

// compareWithSNAP tells of opening comments that disagree with the reading. They
// do not decide it, because SNAP calls many undirected graphs directed.
func (n *network) compareWithSNAP(o Options) {
	top := n.Text[:min(len(n.Text), 4096)]
	if snapDirected.Match(top) && o.Directed == "" {
		n.note("a comment calls the graph directed, and it is read as undirected; for arcs, add --directed")
	}
	if match := snapSizes.FindSubmatch(top); match != nil && string(match[1]) != strconv.Itoa(n.size) {
		n.note("a comment gives %s nodes, and the edges have %d; only those are used", match[1], n.size)
	}
}

var dictionaryItem = regexp.MustCompile(`['"]([^'"]*)['"]: *(?:np\.\w+\()?('[^']*'|[^,})]*)`)

// cutDictionaries takes off the attributes that NetworkX's write_edgelist puts
// after each edge, as in 0 1 {'weight': 2}, and returns them by line.
func cutDictionaries(text []byte) ([]byte, map[int]map[string]string) {
	last := bytes.TrimSpace(text)
	if !bytes.HasSuffix(last, []byte("{}")) && (!bytes.HasSuffix(last, []byte("}")) || !dictionaryItem.Match(last[bytes.LastIndexByte(last, '\n')+1:])) {
		return text, nil
	}
	lines, dictionaries := bytes.Split(text, []byte("\n")), map[int]map[string]string{}
	for i, line := range lines {
		ends, items, _ := bytes.Cut(line, []byte("{"))
		attributes := map[string]string{}
		for _, item := range dictionaryItem.FindAllSubmatch(items, -1) {
			attributes[string(item[1])] = string(bytes.Trim(item[2], "' "))
		}
		lines[i], dictionaries[i+1] = ends, attributes
	}
	return bytes.Join(lines, []byte("\n")), dictionaries
}
