// Package trace reads lists of commands: as AXI CSV, in two forms of JSON, and in the host format. It
// knows nothing of any accelerator.
package trace

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Kind says what a command does, by its letter in AXI CSV.
type Kind byte

// The kinds of command.
const (
	Write Kind = 'W'
	Read  Kind = 'R'
	Wait  Kind = 'Q'
	// Only the host format has these. A Rocc has its funct for an address, and rs1 and rs2 for data.
	Rocc  Kind = 'X'
	Fence Kind = 'F'
)

// A Command is one access to the bus.
type Command struct {
	Kind    Kind
	Address int64
	Data    *big.Int    // never nil, and never changed; the lowest byte belongs to Address
	At      syntax.Span // where a file has it, or the statement that issued it
	// Bytes, unless it is 0, makes a Write or a Read one of so many bytes of memory, whatever the bus's word.
	Bytes int64
}

// A Trace is commands in the order of issue.
type Trace struct {
	Commands []Command
	// Comments are written above the commands, in a format that has comments.
	Comments []string
	// Host says that it is in the host format, or that only that format can hold it.
	Host bool
}

// A Reply is the answer to a read.
type Reply struct {
	Address int64
	Data    *big.Int
	Bytes   int
	// Host has it print as the host format's memory does.
	Host bool
}

// String gives 0xADDRESS 0xDATA, padded with zeros, or 0xADDRESS HEXBYTES.
func (r Reply) String() string {
	if r.Host {
		return fmt.Sprintf("0x%08x %x", r.Address, LowestFirst(r.Data, r.Bytes))
	}
	return fmt.Sprintf("0x%08x 0x%0*x", r.Address, 2*r.Bytes, r.Data)
}

// LowestFirst gives so many bytes of data, in the order of their addresses.
func LowestFirst(data *big.Int, count int) []byte {
	bytes := data.FillBytes(make([]byte, count))
	slices.Reverse(bytes)
	return bytes
}

// FromBytes undoes LowestFirst.
func FromBytes(bytes []byte) *big.Int {
	bytes = slices.Clone(bytes)
	slices.Reverse(bytes)
	return new(big.Int).SetBytes(bytes)
}
