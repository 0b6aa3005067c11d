// Feed streams samples from a coordinator into an estimator of its own: the mean
// degree of the middle node in a uniform spanning tree of the 3 x 3 grid, which is 7/3.
//
//	go run ./examples/feed http://127.0.0.1:8080
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/estimate"
	"github.com/coalesce/coalesce/pkg/models"
)

// degrees is a client.Sink.
type degrees struct {
	shape models.Shape
	estimate.Moments
}

func (d *degrees) Begin(header client.Header) error {
	d.shape = header.Shape
	return nil
}

func (d *degrees) Write(batch *models.Batch) error {
	const middle = 4
	d.Moments = d.Merge(estimate.Of(batch.Len(), func(i int) (degree float64) {
		for node, parent := range d.shape.Unpack(nil, batch.Row(i)) {
			if parent == middle || node == middle && parent >= 0 {
				degree++
			}
		}
		return degree
	}))
	return nil
}

func run(ctx context.Context, server string) error {
	c, err := client.New(server, client.WithToken(os.Getenv("COALESCE_TOKEN")))
	if err != nil {
		return err
	}
	defer c.Close()
	status, err := c.Submit(ctx, models.Request{Model: "tree", Params: []byte(`{"graph": {"grid": [3, 3]}}`), N: 100_000, Seed: new(uint64(1)), Drain: true})
	if err != nil {
		return err
	}
	var d degrees
	if err := c.Samples(ctx, status.ID, client.Selection{}, &d); err != nil {
		return err
	}
	_, err = fmt.Println("degree stderr\n", d.Mean, d.StdErr())
	return err
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("give the coordinator's URL")
	}
	if err := run(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}
