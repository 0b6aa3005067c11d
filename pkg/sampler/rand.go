package sampler

import (
	"encoding/binary"
	"math/bits"

	"github.com/coalesce/coalesce/internal/keystream"
)

// Rand reads the randomness of one transition. A chain may take as much or as
// little as it likes: other transitions are not affected. Rand is a
// math/rand/v2 Source.
type Rand struct {
	key    *keystream.Key
	hi, lo uint64 // the counter of the block that follows buf
	buf    []byte
	next   int // the first unread byte of buf
}

// readAhead keeps the buffer within the processor's fastest cache.
const readAhead = 16 << 10

func (r *Rand) seek(s Stream, run, time uint64) {
	if run>>runBits != 0 || time>>timeBits != 0 {
		panic("sampler: the stream is used up")
	}
	r.key, r.hi, r.lo = s.key, run<<(64-runBits)|time>>(64-positionBits), time<<positionBits
	r.buf, r.next = r.buf[:0], 0
}

// Peek returns at least n unread bytes, valid until the next call. With
// [Rand.Skip] it lets vector code read randomness in place. How many bytes
// come beyond n is not fixed, and must not affect a result.
func (r *Rand) Peek(n int) []byte {
	if len(r.buf)-r.next < n {
		r.refill(n)
	}
	return r.buf[r.next:]
}

// Skip marks as read the first n bytes that [Rand.Peek] returned.
func (r *Rand) Skip(n int) { r.next += n }

func (r *Rand) refill(n int) {
	const granule = keystream.Granule
	kept := r.buf[r.next&^(granule-1):]
	r.next &= granule - 1
	size := max((r.next+n+granule-1)&^(granule-1), min(2*len(r.buf), readAhead))
	if size > cap(r.buf) {
		r.buf = make([]byte, 1<<bits.Len(uint(size-1))) // Powers of two are allocated aligned.
	}
	r.buf = r.buf[:size]
	fresh := r.buf[copy(r.buf, kept):]
	r.key.Fill(fresh, r.hi, r.lo)
	r.lo += uint64(len(fresh) / 16)
}

// Uint64 returns 64 uniform bits.
func (r *Rand) Uint64() uint64 {
	u := binary.LittleEndian.Uint64(r.Peek(8))
	r.next += 8
	return u
}

// Float64 returns a uniform multiple of 2^-53 in [0, 1).
func (r *Rand) Float64() float64 { return float64(r.Uint64()>>11) / (1 << 53) }

// IntN returns a uniform integer in [0, n). It panics if n < 1.
func (r *Rand) IntN(n int) int {
	if n < 1 {
		panic("sampler: IntN needs n >= 1")
	}
	// The high word of u*n takes each value for floor(2^64/n) or one more of the
	// u. Refusing low words below 2^64 mod n removes exactly the extra ones.
	m := uint64(n)
	hi, lo := bits.Mul64(r.Uint64(), m)
	for lo < m && lo < -m%m {
		hi, lo = bits.Mul64(r.Uint64(), m)
	}
	return int(hi)
}
