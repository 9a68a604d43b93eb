package unroll

import (
	"context"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A FalseInvariant is an invariant that the interpreter has seen to be false.
type FalseInvariant struct {
	Loop  *syntax.For
	Claim syntax.Claim
	// Counters has the loops from the outermost to Loop, whose counter is at its bound if the
	// invariant fails after the last iteration. Element has the quantified names.
	Counters, Element machine.Bindings
	// Finding says all that in words, with the data if they matter.
	Finding
}

// CheckInvariants runs a checked program in place of a mapping's mmio block, for all data, and gives
// the first invariant that is false, or nil if all are true. The program has the hardware's
// statements and no hw_call. A let whose value is tensor data is a ghost: it is evaluated only as
// far as an invariant needs it. An invariant that faults, say by an index, is false. Data are
// compared under the ideal meanings, and the mapping's ensures are not looked at.
//
// An error other than the context's says why there is no answer: a limit (Options.MaxWork lowers
// it), a fault of the program itself, or a comparison that can be neither proved nor refuted.
func CheckInvariants(ctx context.Context, m *hex.Model, sizes hex.Sizes, program []syntax.Stmt, o Options) (*FalseInvariant, error) {
	j := &job{ctx: ctx, model: m, sizes: sizes, Options: Options{Guide: o.Guide, MaxWork: o.MaxWork}, reporter: reporter{report: o.Progress}, invariants: true}
	j.body = append([]syntax.Stmt{}, program...)
	if err := j.survey(); err != nil {
		return nil, err
	}
	r, err := j.explore(nil, nil)
	if err != nil || !r.failed() && r.untried == nil {
		return nil, err
	} else if !r.failed() {
		return nil, syntax.Errorf(r.untried.At, "the run depends on the integer in %v, which no command has set", *r.untried)
	}
	result := Result{Findings: []Finding{o.Guide.Word(r.fault)}}
	if r.fault.Kind != machine.Limit {
		if result, err = (&decision{job: j}).suspect(r, nil).examine(); err != nil {
			return nil, err
		}
	}
	finding := result.Findings[0]
	if example := result.Counterexample; example != nil && example.Fault.Kind == machine.Invariant {
		return &FalseInvariant{example.Fault.Loop, example.Fault.Claim, example.Fault.Counters, example.Fault.Element, finding}, nil
	}
	return nil, &syntax.Error{Span: finding.At, Msg: finding.Summary}
}
