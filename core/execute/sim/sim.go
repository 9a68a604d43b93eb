// Package sim is the interpreter of Hex and the tensor IR on concrete data: in bits, as the hardware
// computes, or in exact rationals under the ideal meanings. A fault of the program comes back as a
// *machine.Fault, which unwraps to a *syntax.Error. A run takes at most machine.MaxSteps steps.
package sim

import (
	"cmp"
	"context"
	"math/big"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Simulation is what a trace did.
type Simulation struct {
	// Replies has the answer to each read; each prints as a line.
	Replies []trace.Reply
	// Warnings tell of what the model took no notice of.
	Warnings []*syntax.Error
	// Issued has the commands, and the instructions that they fetched.
	Issued     []machine.Issue
	TokensLeft machine.Bindings
}

// Simulate plays a trace in bits, from a state of all zeros and idle values. With an error it
// gives what happened up to there.
func Simulate(ctx context.Context, m *hex.Model, sizes hex.Sizes, t *trace.Trace) (Simulation, error) {
	_, result, err := quickly(func() *machine.Machine { return machine.New(ctx, m, sizes, machine.Config{}) }, t)
	return result, err
}

// maxRetraced bounds the steps of a run that is made again, cell by cell, to word its fault better.
const maxRetraced = 1 << 24

// quickly plays a trace in bulk where it can.
func quickly(start func() *machine.Machine, t *trace.Trace) (*machine.Machine, Simulation, error) {
	run := start()
	bulk.New(run, NewBits(run))
	result, err := play(run, t)
	fault := machine.AsFault(err)
	if fault == nil {
		return run, result, err
	}
	again := start()
	if fault.Kind != machine.Unsupported {
		again.MaxSteps = maxRetraced
	}
	slow, errSlow := play(again, t)
	if limit := machine.AsFault(errSlow); limit != nil && limit.Kind == machine.Limit && fault.Kind != machine.Unsupported {
		return run, result, err
	}
	return again, slow, errSlow
}

// Lint is Simulate with every duty that needs no spec. It also warns of what the run took for granted.
func Lint(ctx context.Context, m *hex.Model, sizes hex.Sizes, t *trace.Trace) (Simulation, error) {
	run, result, err := quickly(func() *machine.Machine {
		return machine.New(ctx, m, sizes, machine.Config{Settings: true, SettingsOn: NewRationals(m)})
	}, t)
	if cell := run.Unset(); cell != nil {
		result.Warnings = append(result.Warnings, syntax.Errorf(cell.At, "the run uses the integer in %v, which nothing has set", *cell).WithHelp("it was taken for 0"))
	}
	if err == nil {
		result.Warnings = append(result.Warnings, LeftOver(run)...)
	}
	return result, err
}

func play(run *machine.Machine, t *trace.Trace) (result Simulation, err error) {
	var oddities Oddities
	err = run.Try(func() {
		var bytes []byte
		word, last := run.Bus().Word, new(big.Int)
		run.Play(t, machine.Player{
			Unknown: oddities.Unknown,
			Dropped: oddities.Dropped,
			Read: func(r machine.Ref, from, to int64) {
				for k := from; k < to; k++ {
					bytes = append(bytes, byte(run.Load(r)>>(8*k)))
				}
			},
			Replied: func(c trace.Command, readable bool) {
				if readable {
					last, bytes = trace.FromBytes(bytes), bytes[:0]
				} else {
					oddities.unreadable(c)
				}
				result.Replies = append(result.Replies, trace.Reply{Address: c.Address, Data: last, Bytes: int(cmp.Or(c.Bytes, word)), Host: t.Host})
			},
		})
	})
	result.Warnings, result.Issued, result.TokensLeft = oddities.Warnings(), run.Issued, run.TokensLeft()
	return result, err
}
