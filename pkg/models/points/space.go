package points

import (
	"math"

	"github.com/coalesce/coalesce/internal/detmath"
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/sampler"
)

// maxMean is the most points that the dominating process may have on average.
const maxMean = 1 << 20

type point struct{ x, y float64 }

func (p point) minus(q point) point   { return point{p.x - q.x, p.y - q.y} }
func (p point) dot(q point) float64   { return float64(p.x*q.x) + float64(p.y*q.y) }
func (p point) cross(q point) float64 { return float64(p.x*q.y) - float64(p.y*q.x) }
func (p point) norm() float64         { return p.dot(p) }

// toward returns the point that is a share t of the way to q.
func (p point) toward(q point, t float64) point {
	return point{p.x + float64(t*(q.x-p.x)), p.y + float64(t*(q.y-p.y))}
}

// A space is the rectangle that is simulated, with its corner at the origin.
type space struct {
	size      point
	periodic  bool
	reach     float64
	mean      float64 // points of the dominating process
	margin    float64 // round the user's window
	low, high point   // the user's window, in the user's coordinates
}

func (s *space) figure() *models.Figure {
	return &models.Figure{Kind: models.Points, Window: []float64{s.low.x, s.low.y, s.high.x, s.high.y}}
}

func parseSpace(r *reader, reach float64, boost func(*space) float64) (*space, error) {
	window, intensity := r.params["window"], r.size("intensity")
	corners, err := window.Numbers(4)
	if r.err != nil {
		return nil, r.err
	}
	if err != nil || len(corners) != 4 || corners[0] >= corners[2] || corners[1] >= corners[3] {
		return nil, window.Errorf("give x0, y0, x1, y1, with x0 < x1 and y0 < y1", "is not a rectangle")
	}
	s := &space{reach: reach, low: point{corners[0], corners[1]}, high: point{corners[2], corners[3]}}
	expand, err := r.params["expand"].Bool()
	if err == nil {
		s.periodic, err = r.params["periodic"].Bool()
	}
	if err != nil {
		return nil, err
	}
	if expand {
		s.margin = 2 * reach
	}
	s.size = s.high.minus(s.low).minus(point{-float64(2 * s.margin), -float64(2 * s.margin)})
	s.mean = float64(intensity * s.size.x * s.size.y * boost(s))
	switch {
	case s.periodic && expand:
		return nil, r.params["expand"].Errorf("a torus has no edge to move away: leave one out", "cannot go with periodic")
	case s.periodic && 2*reach > min(s.size.x, s.size.y):
		return nil, r.params["periodic"].Errorf("use a larger window", "the range %v is more than half the window, so a point would meet another twice", reach)
	case !(s.mean <= maxMean):
		return nil, r.params["intensity"].Errorf("use a smaller window, a lower intensity or weaker repulsion",
			"the dominating process would have %.3g points, more than the limit of %d", s.mean, maxMean)
	}
	return s, nil
}

// room is a generous guess at the points in a sample.
func (s *space) room() int { return int(s.mean) + 8 }

func (s *space) uniform(r *sampler.Rand) point {
	return point{float64(r.Float64() * s.size.x), float64(r.Float64() * s.size.y)}
}

// poisson returns how many points the dominating process has: the arrivals of a
// unit-rate process, counted in stretches short enough not to underflow.
func (s *space) poisson(r *sampler.Rand) (n int) {
	for left := s.mean; left > 0; left -= 500 {
		least := detmath.Exp(-min(left, 500))
		for product := 1 - r.Float64(); product > least; product *= 1 - r.Float64() {
			n++
		}
	}
	return n
}

// clip returns a point in the user's coordinates, and whether it is in the window.
func (s *space) clip(p point) (point, bool) {
	q := point{s.low.x + (p.x - s.margin), s.low.y + (p.y - s.margin)}
	if s.margin == 0 {
		return point{min(q.x, s.high.x), min(q.y, s.high.y)}, true
	}
	return q, q.x >= s.low.x && q.x <= s.high.x && q.y >= s.low.y && q.y <= s.high.y
}

// offset returns the shortest way from p to q.
func (s *space) offset(p, q point) point {
	d := q.minus(p)
	if s.periodic {
		d.x -= float64(s.size.x * math.RoundToEven(d.x/s.size.x))
		d.y -= float64(s.size.y * math.RoundToEven(d.y/s.size.y))
	}
	return d
}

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

var errTooLong = &models.ExhaustedError{Cause: "no coalescence within the memory limit of about 500 MB"}
