package refute

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/emit"
)

// Describe lists the first few values.
func Describe(c *unroll.Counterexample) string {
	rest := "0"
	if !c.Ranges.HaveZero() {
		rest = "as near 0 as it can be"
	}
	if len(c.Values) == 0 {
		return "all inputs and memory " + rest
	}
	var parts []string
	for _, v := range c.Values[:min(len(c.Values), 6)] {
		parts = append(parts, fmt.Sprintf("%s = %v", v.Name, exact.FromRat(v.Value)))
	}
	if more := len(c.Values) - len(parts); more > 0 {
		parts = append(parts, fmt.Sprintf("%d more values", more))
	}
	return strings.Join(parts, ", ") + " and all else " + rest
}

// Trace gives the counterexample as loads, commands and reads, for another simulator or a board. If
// a driver's trace was checked, it is that trace with other data. Its comments say what to look for.
// A mapping whose fields overflow or whose cells are out of bounds has no trace.
func Trace(ctx context.Context, c *unroll.Counterexample) (t *trace.Trace, err error) {
	if c.AsItIs {
		return c.Trace, nil
	}
	if c.Fault == nil {
		return nil, syntax.Errorf(syntax.Span{}, "this fault shows before any command runs, so it has no trace").WithHelp("mend what the verdict names first")
	}
	m := machine.New(ctx, c.Model, c.Sizes, machine.Config{})
	err = m.Try(func() {
		l, rounded := emit.Driver{Layout: host.NewLayout(m)}, false
		note := func(code int64, isExact bool) int64 {
			rounded = rounded || !isExact
			return code
		}
		numbers, values := forms{Normalizer: l.Forms, model: c.Model, step: m.Step}, term.Assignment{}
		code := func(cell host.Cell) int64 {
			for _, v := range l.Forms.Variables(cell.Form) {
				element := l.Forms.Variable(v)
				values[v] = exact.FromRat(cmp.Or(c.Input(c.Model.Inputs[element.Input].Name, element.Element), new(big.Rat)))
			}
			return note(l.Nearest(cell, numbers.at(cell.Form, values)))
		}
		var stale []machine.Store
		for _, place := range c.Stale {
			cell := machine.Ref{Memory: m.Memory(place.Name), Cell: place.Cell}
			bits, isExact := c.Model.Format(cell.Elem).Code(exact.FromRat(c.Memory(cell)))
			stale = append(stale, machine.Store{Ref: cell, Code: note(bits, isExact)})
		}
		switch t = l.Preset(stale); {
		case c.Trace == nil:
			t.Commands, t.Host = append(t.Commands, l.Drive(code, stale)...), emit.NeedsHost(c.Model)
		case c.Feeds.LeftOut(c.Trace):
			t.Commands, t.Host = slices.Concat(t.Commands, l.Loads(code, stale), c.Trace.Commands), true
		default:
			t.Commands, t.Host = append(t.Commands, refill(c, l.Layout, code)...), c.Trace.Host
		}
		t.Comments = slices.Insert(t.Comments, 0, fmt.Sprintf("A counterexample to %s: %v.", c.Model.Name, Describe(c)), map[bool]string{true: "In bits, ", false: "Over the reals, "}[c.InBits]+c.Fault.Summary()+".")
		if rounded {
			t.Comments = append(t.Comments, "Some of these values have no code, and are rounded here.")
		}
	})
	return t, err
}

// refill is the driver's commands with other codes for the tensors.
func refill(c *unroll.Counterexample, l *host.Layout, code func(host.Cell) int64) []trace.Command {
	var codes, widths []int64
	l.Each(c.Model.Givens, func(cell host.Cell) { codes, widths = append(codes, code(cell)), append(widths, int64(cell.Width)) })
	commands := slices.Clone(c.Trace.Commands)
	for at, feed := range c.Feeds {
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
