package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

var (
	//go:embed peers/tree.cpp
	treePeer []byte
	//go:embed peers/strauss.R
	straussPeer []byte
)

func (b *bench) write(name string, content []byte) string {
	path := filepath.Join(b.dir, name)
	check(os.WriteFile(path, content, 0o600))
	return path
}

func works(program string, args ...string) bool {
	return exec.CommandContext(context.Background(), program, args...).Run() == nil
}

// Without its peer, a row is given beside the yardstick.
func (b *bench) without(peer, flags string, n int) string {
	return b.beside(flags, n, "Y", yardstick) + "; install " + peer + " to compare"
}

func spanningTree(b *bench) string {
	const flags, n = "tree --grid 100x100 --root 0", 5000
	peer := filepath.Join(b.dir, "boost")
	if !works("g++", "-O3", "-march=native", "-DNDEBUG", "-o", peer, b.write("tree.cpp", treePeer)) {
		return b.without("g++ and libboost-graph-dev", flags, n)
	}
	return b.beside(flags, n, "Boost", func() float64 { return printedRate(peer) })
}

func strauss(intensity, radius string, n, peerN int) row {
	return row{fmt.Sprintf("Strauss (%s, 0.5, %s)", intensity, radius), func(b *bench) string {
		flags := fmt.Sprintf("strauss --intensity %s --gamma 0.5 --radius %s", intensity, radius)
		if !works("Rscript", "-e", "library(spatstat.random)") {
			return b.without("r-cran-spatstat.random", flags, n)
		}
		return b.beside(flags, n, "spatstat", func() float64 {
			return printedRate("Rscript", b.write("strauss.R", straussPeer), intensity, "0.5", radius, fmt.Sprint(peerN))
		})
	}}
}
