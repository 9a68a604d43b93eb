package kernel

import (
	"context"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Lint is what one run of a trace shows with no spec. It is no Verdict, since it proves nothing of other data.
type Lint struct {
	// Fault is nil for a clean trace.
	Fault    *machine.Fault
	Warnings []*syntax.Error
	// Commands counts the trace's own, and Instructions those that the hardware fetched.
	Commands, Instructions int
	TokensLeft             machine.Bindings
}

// Outcome is Proved for a clean trace.
func (l Lint) Outcome() Outcome {
	switch {
	case l.Fault == nil:
		return Proved
	case l.Fault.Refutes():
		return Refuted
	}
	return Unproved
}

// LintTrace runs a trace in bits. An error is the context's, or says that the trace cannot be used.
func LintTrace(ctx context.Context, m *hex.Model, sizes hex.Sizes, t *trace.Trace) (Lint, error) {
	run, err := sim.Lint(ctx, m, sizes, t)
	l := Lint{Fault: machine.AsFault(err), Warnings: run.Warnings, TokensLeft: run.TokensLeft}
	for _, i := range run.Issued {
		if i.Format != nil {
			l.Instructions++
		} else {
			l.Commands++
		}
	}
	if l.Fault != nil && l.Fault.Kind != machine.BadInput {
		err = nil
	}
	return l, err
}
