// Bolt proves that the MMIO commands a compiler emits make an ML accelerator compute an operator.
package main

import (
	"os"

	"github.com/bolt-prover/bolt/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
