package main

import "testing"

func TestOnlyRestartedCFTPIsBiased(t *testing.T) {
	for _, limit := range []uint64{2, 4} {
		for i, p := range policies {
			counts, err := p.draw(30_000, limit)
			if biased := chiSquared(counts) > 25; err != nil || biased != (i == 0) {
				t.Errorf("%s, at a limit of %d: %v, %v", p.name, limit, counts, err)
			}
		}
	}
}
