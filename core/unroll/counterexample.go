package unroll

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/exact"
	"github.com/bolt-prover/bolt/core/host"
	"github.com/bolt-prover/bolt/core/machine"
	"github.com/bolt-prover/bolt/core/syntax"
	"github.com/bolt-prover/bolt/core/term"
	"github.com/bolt-prover/bolt/core/trace"
)

// A Counterexample is data on which a mapping fails.
type Counterexample struct {
	// Values has the elements of inputs, and the first contents of cells, that are not 0.
	Values []Value
	// Fault is how the interpreter failed on them. It is nil if the failure needs no run.
	Fault *machine.Fault

	job    *job
	values term.Assignment
	inputs map[element]*big.Rat
	memory map[machine.Place]*big.Rat
	stale  []machine.Place
	asItIs bool // the trace's own data show the fault
}

// A Value is a named number, such as x[0, 3] or stale gb[16, 0].
type Value struct {
	Name  string
	Value *big.Rat
}

type element struct {
	input string
	place int64
}

// Input is a sim.Inputs.
func (c *Counterexample) Input(name string, place int64) *big.Rat {
	return c.inputs[element{name, place}]
}

// Memory is a sim.Memory.
func (c *Counterexample) Memory(cell machine.Ref) *big.Rat { return c.memory[cell.Place()] }

// String lists the first few values.
func (c *Counterexample) String() string {
	if len(c.Values) == 0 {
		return "all inputs and memory 0"
	}
	var parts []string
	for _, v := range c.Values[:min(len(c.Values), 6)] {
		parts = append(parts, fmt.Sprintf("%s = %v", v.Name, exact.FromRat(v.Value)))
	}
	if more := len(c.Values) - len(parts); more > 0 {
		parts = append(parts, fmt.Sprintf("%d more values", more))
	}
	return strings.Join(parts, ", ") + " and all else 0"
}

// Trace gives the counterexample as loads, commands and reads, for another simulator or a board. If
// a driver's trace was checked, it is that trace with other data. Its comments say what to look for.
// A mapping whose fields overflow or whose cells are out of bounds has no trace.
func (c *Counterexample) Trace(ctx context.Context) (t *trace.Trace, err error) {
	j := c.job
	if c.asItIs {
		return j.Trace, nil
	}
	if c.Fault == nil {
		return nil, syntax.Errorf(syntax.Span{}, "this fault shows before any command runs, so it has no trace").WithHelp("mend what the verdict names first")
	}
	m := machine.New(ctx, j.model, j.sizes, machine.Config{})
	err = m.Try(func() {
		l, rounded := host.NewLayout(m), false
		note := func(code int64, isExact bool) int64 {
			rounded = rounded || !isExact
			return code
		}
		code := func(cell host.Cell) int64 { return note(l.CodeAt(cell, c.values)) }
		var stale []host.Store
		for _, place := range c.stale {
			cell, numeric := machine.Ref{Memory: m.Memory(place.Name), Cell: place.Cell}, ""
			if j.model.Numerics[cell.Elem] != nil {
				numeric = cell.Elem
			}
			stale = append(stale, host.Store{Ref: cell, Code: note(l.Encode(numeric, exact.FromRat(c.memory[place]))) & (1<<cell.Width - 1)})
		}
		if t = l.Preset(stale); j.Trace == nil {
			t.Commands = append(t.Commands, l.Drive(code, stale)...)
		} else {
			t.Commands = append(t.Commands, c.refill(l, code)...)
		}
		t.Comments = slices.Insert(t.Comments, 0, fmt.Sprintf("A counterexample to %s: %v.", j.model.Name, c), "Over the reals, "+c.Fault.Summary()+".")
		if rounded {
			t.Comments = append(t.Comments, "Some of these values have no code, and are rounded here.")
		}
	})
	return t, err
}

// refill is the driver's commands with other codes for the tensors.
func (c *Counterexample) refill(l *host.Layout, code func(host.Cell) int64) []trace.Command {
	var codes, widths []int64
	l.Each(c.job.model.Givens, func(cell host.Cell) { codes, widths = append(codes, code(cell)), append(widths, int64(cell.Width)) })
	commands := slices.Clone(c.job.Trace.Commands)
	for at, feed := range c.job.feeds {
		bits, width := codes[feed.Given], widths[feed.Given]
		if feed.Of != "" {
			bits, width = bits>>(8*feed.Byte), 8
		}
		data := new(big.Int).Set(commands[at.Command].Data)
		for i := range int(width) {
			data.SetBit(data, int(at.Bit)+i, uint(bits>>i&1))
		}
		commands[at.Command].Data = data
	}
	return commands
}
