// Asmgen writes the assembly of the keystream and bitslice packages. It is a
// module of its own so that users of Coalesce do not depend on avo. To run it:
//
//	go generate -C internal/asmgen
package main

//go:generate go run . -pkg keystream -out ../keystream/aes_amd64.s -stubs ../keystream/aes_gen_amd64.go keystream
//go:generate go run . -pkg bitslice -out ../bitslice/kernels_amd64.s -stubs ../bitslice/kernels_gen_amd64.go bitslice

import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
)

func main() {
	flag.Parse()
	switch flag.Arg(0) {
	case "keystream":
		keystream()
	case "bitslice":
		bitslice()
	default:
		log.Fatal("name a package: keystream or bitslice")
	}
	Generate()
}
