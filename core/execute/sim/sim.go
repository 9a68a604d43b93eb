// Package sim is the interpreter of Hex and the tensor IR on concrete data: in bits, as the hardware
// computes, or in exact rationals under the ideal meanings. A fault of the program comes back as a
// *machine.Fault, which unwraps to a *syntax.Error. A run takes at most machine.MaxSteps steps.
package sim

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Simulation is what a trace did.
type Simulation struct {
	// Replies has the answer to each read; each prints as a line.
	Replies []trace.Reply
	// Warnings tell of writes to unknown addresses and reads of unreadable ones.
	Warnings []*syntax.Error
}

// Simulate plays a trace in bits, from a state of all zeros and idle values. With an error it
// gives what happened up to there.
func Simulate(ctx context.Context, m *hex.Model, sizes hex.Sizes, t *trace.Trace) (Simulation, error) {
	var result Simulation
	var unknown, unreadable []trace.Command
	run := machine.New(ctx, m, sizes, machine.Config{})
	err := run.Try(func() {
		var bytes []byte
		word, last := int(run.Bus().Word), new(big.Int)
		run.Play(t, machine.Player{
			Unknown: func(c trace.Command) { unknown = append(unknown, c) },
			Read: func(r machine.Ref, from, to int64) {
				for k := from; k < to; k++ {
					bytes = append(bytes, byte(run.Load(r)>>(8*k)))
				}
			},
			Replied: func(c trace.Command, readable bool) {
				if slices.Reverse(bytes); readable {
					last, bytes = new(big.Int).SetBytes(bytes), bytes[:0]
				} else {
					unreadable = append(unreadable, c)
				}
				result.Replies = append(result.Replies, trace.Reply{Address: c.Address, Data: last, Bytes: word})
			},
		})
	})
	result.Warnings = slices.Concat(UnknownWrites(unknown), warn(unreadable, "nothing can be read at %#x, so this read repeats the last"))
	return result, err
}

// UnknownWrites words the writes that no command or window answered.
func UnknownWrites(commands []trace.Command) []*syntax.Error {
	return warn(commands, "the model knows no address %#x, so this write does nothing")
}

// maxWarnings bounds the commands of one kind that are reported one by one.
const maxWarnings = 5

func warn(commands []trace.Command, format string) (warnings []*syntax.Error) {
	for _, c := range commands[:min(len(commands), maxWarnings)] {
		warnings = append(warnings, syntax.Errorf(c.At, format, c.Address))
	}
	if more := len(commands) - maxWarnings; more > 0 {
		warnings[maxWarnings-1].Msg += fmt.Sprintf(" (and %d more like it)", more)
	}
	return warnings
}
