package graph

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/coalesce/coalesce/pkg/models"
)

// Name returns a node's name, or else its position, for a message.
func (g *Graph) Name(v int32) string {
	if g.Names == nil {
		return strconv.Itoa(int(v))
	}
	return models.Quote(g.Names[v])
}

// List names some nodes for a message, or the first few of many.
func (g *Graph) List(nodes []int32) string { return Few(nodes, g.Name) }

// Few joins the names of some things, or of the first few of many.
func Few[T any](things []T, name func(T) string) string {
	const most = 5
	var names []string
	for _, thing := range things[:min(len(things), most)] {
		names = append(names, name(thing))
	}
	if len(things) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(things)-most)
	}
	return strings.Join(names, ", ")
}
