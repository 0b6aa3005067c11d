// Worker takes sampling jobs from NATS and writes the samples to Redis.
package main

import (
	"github.com/coalesce/coalesce/pkg/models/builtin"
	"github.com/coalesce/coalesce/pkg/worker"
)

func main() { worker.Main(builtin.Models()) }
