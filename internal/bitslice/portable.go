package bitslice

import "encoding/binary"

// The loops over a vector's eight words are written out, because the compiler
// would otherwise keep them in memory.

func word(plane *[planeBytes]byte, w int) uint64 { return binary.LittleEndian.Uint64(plane[8*w:]) }

// exceeds compares the number in the given planes with the top bits of t. It
// returns the lanes in which the number is greater, and, if orEqual is all
// ones, those in which it is equal.
func exceeds(out *Vec, planes []byte, t, orEqual uint64) {
	a, b, c, d, e, f, g, h := orEqual, orEqual, orEqual, orEqual, orEqual, orEqual, orEqual, orEqual
	t >>= 64 - len(planes)/planeBytes
	for end := len(planes); end >= planeBytes; end, t = end-planeBytes, t>>1 {
		u := (*[planeBytes]byte)(planes[end-planeBytes : end])
		if t&1 != 0 {
			a, b, c, d = a&word(u, 0), b&word(u, 1), c&word(u, 2), d&word(u, 3)
			e, f, g, h = e&word(u, 4), f&word(u, 5), g&word(u, 6), h&word(u, 7)
		} else {
			a, b, c, d = a|word(u, 0), b|word(u, 1), c|word(u, 2), d|word(u, 3)
			e, f, g, h = e|word(u, 4), f|word(u, 5), g|word(u, 6), h|word(u, 7)
		}
	}
	out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7] = a, b, c, d, e, f, g, h
}

// untie decides the tied lanes of word w against threshold t, from plane depth
// on. It returns the lanes below t, and the depth it reached.
func untie(planes []byte, w, depth int, t, tied uint64) (less uint64, reached int) {
	for t <<= depth; tied != 0 && depth < maxPlanes; depth += group {
		for p := depth; p < depth+group; p, t = p+1, t<<1 {
			bit := uint64(int64(t) >> 63)
			differ := (binary.LittleEndian.Uint64(planes[p*planeBytes+8*w:]) ^ bit) & tied
			less, tied = less|differ&bit, tied^differ
		}
	}
	return less, depth
}

func drawPortable(below []Vec, rules []uint32, t Thresholds, planes []byte) (done, used int) {
	const opening = 2 * group
	for ; done < len(rules) && len(planes)-used >= maxPlanes*planeBytes; done++ {
		site, depth := planes[used:], opening
		for k, threshold := range t.row(rules[done]) {
			var atLeast, above Vec
			exceeds(&atLeast, site[:opening*planeBytes], threshold, ^uint64(0))
			exceeds(&above, site[:opening*planeBytes], threshold, 0)
			out := &below[done*t.Width+k]
			for w := range out {
				out[w] = ^atLeast[w]
				if tied := atLeast[w] ^ above[w]; tied != 0 {
					less, reached := untie(site, w, opening, threshold, tied)
					out[w], depth = out[w]|less, max(depth, reached)
				}
			}
		}
		used += depth * planeBytes
	}
	return done, used
}

func choosePortable(out, base, classes []Vec, rules []uint32, t Thresholds, planes []byte) (done, used int) {
	for ; done < len(rules) && len(planes)-used >= maxPlanes*planeBytes; done++ {
		site, depth := classes[done*(t.Width+1):], 0
		for w, union := range &site[0] {
			result := base[done][w]
			for k, row := 0, t.row(rules[done]); union != 0; k++ {
				if members := site[k+1][w]; members != 0 {
					less, reached := untie(planes[used:], w, 0, row[k], members)
					result, depth, union = result^less, max(depth, reached), union&^members
				}
			}
			out[done][w] = result
		}
		used += depth * planeBytes
	}
	return done, used
}

// orAnd sets acc |= a & b.
func orAnd(acc, a, b *Vec) {
	acc[0], acc[1], acc[2], acc[3] = acc[0]|a[0]&b[0], acc[1]|a[1]&b[1], acc[2]|a[2]&b[2], acc[3]|a[3]&b[3]
	acc[4], acc[5], acc[6], acc[7] = acc[4]|a[4]&b[4], acc[5]|a[5]&b[5], acc[6]|a[6]&b[6], acc[7]|a[7]&b[7]
}

// A tally holds at k the lanes in which at least k links are set.
type tally [MaxDegree + 2]Vec

func (t *tally) count(same, other []Vec, links []Link, invert bool) {
	t[0] = Ones
	clear(t[1 : len(links)+2])
	var complement Vec
	for j, link := range links {
		x, negated := &same[link>>1], link&1 != 0
		if negated {
			x = &other[link>>1]
		}
		if negated != invert {
			complement = Ones.Without(*x)
			x = &complement
		}
		for k := j + 1; k > 0; k-- {
			orAnd(&t[k], &t[k-1], x)
		}
	}
}

func updatePortable(out, same, other, below []Vec, links []Link, degree int) {
	var atLeast tally
	for i := range out {
		atLeast.count(same, other, links[i*degree:][:degree], false)
		site := below[i*(degree+1):][:degree+1]
		out[i] = site[0]
		for k := 1; k < len(site); k++ {
			orAnd(&out[i], &atLeast[k], &site[k])
		}
	}
}

func gapsPortable(classes, path, same, other, next []Vec, links []Link, degree int, invert bool) {
	var onPath, onBound tally
	size := Classes(degree) + 1
	clear(classes[:len(next)*size])
	for i := range next {
		site, own := classes[i*size:][:size], links[i*degree:][:degree]
		if agree(path, same, other, own) {
			continue
		}
		onPath.count(path, path, own, invert)
		onBound.count(same, other, own, invert)
		for w, wanted := range &next[i] {
			if !invert {
				wanted = ^wanted
			}
			for a, class := 0, 1; a < degree; a, class = a+1, class+degree-a {
				lanes := wanted & onPath[a][w] &^ onPath[a+1][w] & onBound[a+1][w]
				site[0][w] |= lanes
				for b := a + 1; b <= degree; b++ {
					site[class+b-a-1][w], lanes = lanes&^onBound[b+1][w], lanes&onBound[b+1][w]
				}
			}
		}
	}
}

// agree reports whether every link reads the same on the path as on the bound.
func agree(path, same, other []Vec, links []Link) bool {
	for _, link := range links {
		bound := same
		if link&1 != 0 {
			bound = other
		}
		if path[link>>1] != bound[link>>1] {
			return false
		}
	}
	return true
}
