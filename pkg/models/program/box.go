package program

import (
	"time"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// Each exchange with a program is slow, so walks are read ahead of need.
const (
	piece   = 512
	idleFor = 5 * time.Second
)

// A link is a process that is started on demand, and ends when it is idle.
type link struct {
	*program
	greeting greeting
	expiry   *time.Timer
	process  *process
}

func (l *link) States() int { return l.greeting.states }

// use calls talk with the process, and says if that is new.
func (l *link) use(r *sampler.Rand, talk func(c *process, fresh bool) error) (err error) {
	fresh := l.expiry == nil || !l.expiry.Stop()
	if l.expiry = nil; fresh {
		if l.process, err = l.start(r.Abandoned); err != nil {
			return err
		}
		if l.process.greeting != l.greeting {
			return l.process.fail("gave two different greetings")
		}
	}
	if err = talk(l.process, fresh); err == nil {
		l.expiry = time.AfterFunc(idleFor, l.process.kill)
	}
	return err
}

func newSeed(r *sampler.Rand) uint64 { return r.Uint64() >> 11 } // A double can hold it.

// A watched box follows one long walk for a whole stream.
type watched struct {
	link
	seed   uint64
	pieces int // read so far
	ahead  []int
}

func (b *watched) Reset() { b.pieces, b.ahead = 0, nil }

func (b *watched) Begin(_ int, r *sampler.Rand) (int, error) { return b.Next(r) }

func (b *watched) Next(r *sampler.Rand) (x int, err error) {
	if len(b.ahead) == 0 {
		if b.pieces == 0 {
			b.seed = newSeed(r)
		}
		err := b.use(r, func(c *process, fresh bool) (err error) {
			wanted := 1
			if fresh || b.pieces == 0 { // A new process must walk up to where the last one was.
				wanted = b.pieces
				b.ahead, err = c.begin(b.seed, sampler.Anywhere, piece, r.Abandoned)
			}
			for ; wanted > 0 && err == nil; wanted-- {
				b.ahead, err = c.next(piece, r.Abandoned)
			}
			return err
		})
		if b.pieces++; err != nil {
			return 0, err
		}
	}
	x, b.ahead = b.ahead[0], b.ahead[1:]
	return x, nil
}

// A steered box files each move that it sees under the state it was made from.
// The moves from one state are independent, whichever walks they came in, so
// any walk can be put together from them.
type steered struct {
	link
	at    int
	moves map[int][]int
}

func (b *steered) Reset() { b.moves = map[int][]int{} }

func (b *steered) Begin(from int, _ *sampler.Rand) (int, error) {
	b.at = max(from, 0)
	return b.at, nil
}

func (b *steered) Next(r *sampler.Rand) (int, error) {
	if len(b.moves[b.at]) == 0 {
		err := b.use(r, func(c *process, _ bool) error {
			walk, err := c.begin(newSeed(r), b.at, piece, r.Abandoned)
			for i := 1; i < len(walk); i++ {
				if from := walk[i-1]; len(b.moves[from]) < piece {
					b.moves[from] = append(b.moves[from], walk[i])
				}
			}
			return err
		})
		if err != nil {
			return 0, err
		}
	}
	moves := b.moves[b.at]
	b.moves[b.at], b.at = moves[1:], moves[0]
	return b.at, nil
}
