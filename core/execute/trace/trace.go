// Package trace reads and writes lists of MMIO commands, as AXI CSV and in two forms of JSON. It
// knows nothing of any accelerator.
package trace

import (
	"fmt"
	"math/big"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Kind says what a command does, by its letter in AXI CSV.
type Kind byte

// The kinds of command.
const (
	Write Kind = 'W'
	Read  Kind = 'R'
	Wait  Kind = 'Q'
)

// A Command is one access to the bus.
type Command struct {
	Kind    Kind
	Address int64
	Data    *big.Int    // never nil, and never changed; the lowest byte belongs to Address
	At      syntax.Span // where a file has it, or the statement that issued it
}

// A Trace is commands in the order of issue.
type Trace struct {
	Commands []Command
	// Comments are written above the commands, in a format that has comments.
	Comments []string
}

// A Reply is the answer to a read.
type Reply struct {
	Address int64
	Data    *big.Int
	Bytes   int // the width of the bus
}

// String gives 0xADDRESS 0xDATA, padded with zeros.
func (r Reply) String() string { return fmt.Sprintf("0x%08x 0x%0*x", r.Address, 2*r.Bytes, r.Data) }
