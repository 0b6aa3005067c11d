package input

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/graph"
)

// noWeight is the value of --weight that gives every edge the weight 1.
const noWeight = "none"

// weigh takes the edges' weights from the attribute wanted, or else from "weight".
func (n *network) weigh(wanted string) error {
	switch {
	case strings.EqualFold(wanted, noWeight):
		for i := range n.edges {
			n.edges[i].weight = 1
		}
		return nil
	case n.weighed || n.attributes == nil && wanted == "":
		return nil
	}
	numeric := map[string]bool{}
	for _, attributes := range n.attributes {
		for name, value := range attributes {
			_, ok := parseNumber(value, true)
			numeric[name] = numeric[name] || ok
		}
	}
	all := slices.Sorted(maps.Keys(numeric))
	at := find(all, cmp.Or(wanted, "weight"))
	if at < 0 && wanted != "" {
		return n.noAttribute(wanted, all)
	}
	if at < 0 {
		if all = slices.DeleteFunc(all, func(name string) bool { return !numeric[name] }); len(all) > 0 {
			n.note("every edge has the weight 1; --weight NAME takes it from one of: %s", graph.Few(all, models.Quote))
		}
		return nil
	}
	lacking := 0
	for i, attributes := range n.attributes {
		value, has := attributes[all[at]]
		if !has {
			lacking++
			continue
		}
		var err error
		if n.edges[i].weight, err = n.weight(n.edges[i].line, value); err != nil {
			return err
		}
	}
	n.noteLacking(lacking)
	return nil
}

func (n *network) noteLacking(lacking int) {
	if lacking > 0 {
		n.note("no weight is given for %d of the %d edges, so 1 is used", lacking, len(n.edges))
	}
}

func (f File) noAttribute(wanted string, have []string) error {
	hint := "leave out --weight"
	if len(have) > 0 {
		hint = "give --weight one of: " + graph.Few(have, models.Quote)
	}
	return f.errorf(0, hint, "its edges have no attribute %s", models.Quote(wanted))
}

// find returns where name is, in another letter case if need be, or -1.
func find(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// A declared graph lists its nodes, and gives the ends of its edges by their ids.
type declared struct {
	network
	ids, labels []string
	at          map[string]int32
	ends        [][2]string
}

func newDeclared(f File) *declared {
	return &declared{network: network{File: f, direction: undirected}, at: map[string]int32{}}
}

func (d *declared) addNode(line int, id, label string) error {
	if _, twice := d.at[id]; twice {
		return d.errorf(line, "give each node its own id", "the id %s is used twice", models.Quote(id))
	}
	d.at[id], d.ids, d.labels = int32(len(d.ids)), append(d.ids, id), append(d.labels, label)
	return nil
}

func (d *declared) addEdge(line int, from, to string, attributes map[string]string) {
	d.edges, d.ends = append(d.edges, edge{weight: 1, line: line}), append(d.ends, [2]string{from, to})
	d.attributes = append(d.attributes, attributes)
}

// link finds the edges' ends. Labels name the nodes if the ids only count them,
// as igraph's and Gephi's do.
func (d *declared) link() (*network, error) {
	for i, ends := range d.ends {
		for _, id := range ends {
			if _, ok := d.at[id]; !ok {
				return nil, d.errorf(d.edges[i].line, "list every node that an edge has", "no node has the id %s", models.Quote(id))
			}
		}
		d.edges[i].u, d.edges[i].v = d.at[ends[0]], d.at[ends[1]]
	}
	distinct := len(slices.Compact(slices.Sorted(slices.Values(d.labels)))) == len(d.labels)
	if d.setNames(d.ids); counts(d.ids, "", "n") && distinct && !slices.Contains(d.labels, "") {
		d.setNames(d.labels)
	}
	return &d.network, nil
}
