// Restore cleans a noisy binary image by sampling its posterior exactly.
//
// The prior is an Ising model on the pixels. Seeing a pixel through noise adds a
// field at its node. Each pixel is then restored to its likelier value.
//
//	go run ./examples/restore restored.png
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"log"
	"math"
	"math/rand/v2"
	"os"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/builtin"
)

const side, noise, beta, samples = 96, 0.2, 0.6, 512

// pictures returns a ring and a bar as spins, and the same with some flipped.
func pictures() (clean, noisy []int) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range side * side {
		x, y, spin := float64(i%side-side/2), float64(i/side-side/2), -1
		if d := math.Hypot(x, y); d > 24 && d < 38 || d < 30 && math.Abs(x+y) < 8 {
			spin = 1
		}
		if clean = append(clean, spin); r.Float64() < noise {
			spin = -spin
		}
		noisy = append(noisy, spin)
	}
	return clean, noisy
}

func restore(noisy []int) ([]int, error) {
	field := make([]float64, len(noisy))
	for i, spin := range noisy {
		field[i] = float64(spin) * math.Log((1-noise)/noise) / 2 / beta // The model multiplies it by beta.
	}
	list, err := json.Marshal(field)
	if err != nil {
		return nil, err
	}
	batch, shape, _, err := builtin.Models().Sample(context.Background(), models.Request{
		Model: "ising", N: samples, Seed: new(uint64(1)),
		Params: fmt.Appendf(nil, `{"graph": {"grid": [%d, %[1]d]}, "beta": %v, "field": %s}`, side, beta, list),
	})
	if err != nil {
		return nil, err
	}
	votes := make([]int, len(noisy))
	for i := range batch.Len() {
		for pixel, spin := range shape.Unpack(nil, batch.Row(i)) {
			votes[pixel] += spin
		}
	}
	return votes, nil
}

func wrong(clean, guess []int) (share float64) {
	for i := range clean {
		if clean[i]*guess[i] <= 0 {
			share += 1 / float64(len(clean))
		}
	}
	return share
}

// save draws pictures side by side.
func save(path string, pictures ...[]int) error {
	canvas := image.NewGray(image.Rect(0, 0, side*len(pictures), side))
	for k, picture := range pictures {
		for i, spin := range picture {
			canvas.SetGray(k*side+i%side, i/side, color.Gray{Y: uint8(255 * min(max(-spin, 0), 1))})
		}
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(png.Encode(file, canvas), file.Close())
}

func main() {
	clean, noisy := pictures()
	restored, err := restore(noisy)
	if err == nil && len(os.Args) > 1 {
		err = save(os.Args[1], clean, noisy, restored)
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("wrong pixels: %.1f%% before, %.1f%% after\n", 100*wrong(clean, noisy), 100*wrong(clean, restored))
}
