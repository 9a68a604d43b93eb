// Bolt proves that the MMIO commands a compiler emits make an ML accelerator compute an operator.
package main

import (
	"os"

	"github.com/bolt-prover/bolt/repl"
)

func main() { os.Exit(repl.Main(os.Args[1:])) }
