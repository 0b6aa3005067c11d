//go:build !amd64

package bitslice

var (
	draw   = drawPortable
	choose = choosePortable
	update = updatePortable
	gaps   = gapsPortable
)
