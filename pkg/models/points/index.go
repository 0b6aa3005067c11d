package points

import "math"

// An index finds the points within reach of a place. It is a grid of cells, each
// at least the reach wide, whose points are in linked lists.
type index struct {
	*space
	columns, rows int
	scale         point
	heads         []int32 // by cell; 0 ends a list
	entries       []entry // from 1
	free          int32
}

type entry struct {
	point
	next, cell int32
	tag        int32 // the caller's
}

func newIndex(s *space) *index {
	width := max(s.reach*(1+1e-9), math.Sqrt(s.size.x*s.size.y/(s.mean+1)))
	cells := func(side float64) int {
		n := int(min(max(side/width, 1), s.mean+1))
		if s.periodic && n < 3 { // Its neighbours would be one cell twice.
			return 1
		}
		return n
	}
	ix := &index{space: s, columns: cells(s.size.x), rows: cells(s.size.y)}
	ix.scale = point{float64(ix.columns) / s.size.x, float64(ix.rows) / s.size.y}
	ix.heads = make([]int32, ix.columns*ix.rows)
	ix.reset()
	return ix
}

func (ix *index) reset() {
	clear(ix.heads)
	ix.entries, ix.free = append(ix.entries[:0], entry{}), 0
}

func (ix *index) locate(p point) (column, row int) {
	return min(int(p.x*ix.scale.x), ix.columns-1), min(int(p.y*ix.scale.y), ix.rows-1)
}

func (ix *index) add(p point, tag int32) (id int32) {
	if id = ix.free; id == 0 {
		id, ix.entries = int32(len(ix.entries)), append(ix.entries, entry{})
	}
	column, row := ix.locate(p)
	cell := int32(row*ix.columns + column)
	ix.free = ix.entries[id].next
	ix.entries[id], ix.heads[cell] = entry{p, ix.heads[cell], cell, tag}, id
	return id
}

func (ix *index) remove(id int32) {
	e := &ix.entries[id]
	link := &ix.heads[e.cell]
	for *link != id {
		link = &ix.entries[*link].next
	}
	*link, e.next, ix.free = e.next, ix.free, id
}

// span returns the cells to look in, along one axis. They may lie one past either end.
func (ix *index) span(at, cells int) (from, to int) {
	if ix.periodic && cells > 1 {
		return at - 1, at + 1
	}
	return max(at-1, 0), min(at+1, cells-1)
}

func wrap(i, n int) int {
	if i < 0 {
		return n - 1
	} else if i == n {
		return 0
	}
	return i
}

// near appends the entries within reach of p, and the offsets to them.
func (ix *index) near(p point, ids []int32, offsets []point) ([]int32, []point) {
	column, row := ix.locate(p)
	left, right := ix.span(column, ix.columns)
	top, bottom := ix.span(row, ix.rows)
	limit := ix.reach * ix.reach
	for r := top; r <= bottom; r++ {
		heads := ix.heads[wrap(r, ix.rows)*ix.columns:]
		for c := left; c <= right; c++ {
			for id := heads[wrap(c, ix.columns)]; id != 0; id = ix.entries[id].next {
				d := ix.entries[id].minus(p)
				if ix.periodic {
					d = ix.offset(p, ix.entries[id].point)
				}
				if d.norm() < limit {
					ids, offsets = append(ids, id), append(offsets, d)
				}
			}
		}
	}
	return ids, offsets
}
