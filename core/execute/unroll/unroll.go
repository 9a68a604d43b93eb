// Package unroll decides a mapping at fixed sizes. It runs control concretely and data symbolically, and
// compares each output with the spec's by an exact normal form: under the ideal meanings, and where that
// leaves the bits open, by the bits. It calls a mapping wrong only once package sim has seen it fail on
// numbers. It needs no solver, and shares nothing with induction but the language and package precision.
package unroll

import (
	"context"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// Options say what to check. With only a Guide, they check the mapping's own mmio block.
type Options struct {
	Guide Guide
	// Trace has a driver's loads, commands and reads, to check in place of the mmio block.
	Trace *trace.Trace
	// Inputs has the logical tensors that the trace loads, so that their packing is checked too.
	Inputs host.Inputs
	// Progress is called a few times a second during a long run, never from two goroutines at once.
	Progress func(Progress)
	// MaxWork, if not 0, lowers the limit of that name, for a search that tries many sizes.
	MaxWork int64
	// MayBeEmpty lifts the duty that some ensure compares a cell: a proof for all sizes has it at one size only.
	MayBeEmpty bool
	// Require makes a precision a duty, beside what the mapping itself requires.
	Require hex.Precision
	// Hasty says that only the outcome matters, so nothing is spent on a precision that is not required.
	Hasty bool
}

// A Progress says how far a stage has come.
type Progress struct {
	Stage       string
	Done, Total int64 // the total is an estimate, or 0 if there is none
}

func (p Progress) String() string {
	if p.Total == 0 {
		return p.Stage
	}
	return fmt.Sprintf("%s: %d%%", p.Stage, min(100*p.Done/p.Total, 99))
}

// An Outcome is what the engine found.
type Outcome int

// The outcomes.
const (
	Undecided Outcome = iota
	Right
	Wrong
)

// A Finding is one reason for an outcome other than Right, ready to print.
type Finding struct {
	At      syntax.Span // may be zero
	Summary string      // one line
	Details []string    // further lines
}

// A Result is all that the engine has to say of a mapping.
type Result struct {
	Outcome  Outcome
	Findings []Finding
	// Proof says how far Right goes.
	precision.Proof
	Report
}

// A Report is what a run tells beside its outcome.
type Report struct {
	// Counterexample is set just if the mapping is wrong.
	Counterexample *Counterexample
	// Warnings tell of what a trace does that the model takes no notice of, and of tokens that are left.
	Warnings []*syntax.Error
	// Commands were issued, Outputs compared, and Products of two data made by the hardware.
	Commands, Outputs int
	Products          int64
	// Steps measures the work done, the same on every machine, for a search that keeps to a budget.
	Steps int64
}

// A job is one question to the engine.
type job struct {
	ctx   context.Context
	model *hex.Model
	sizes hex.Sizes
	Options
	body           []syntax.Stmt // in place of the mmio block
	invariants     bool          // the question is about the body's invariants, not the outputs
	runOnly        bool          // the question is about faults on the way
	work           int64
	steps          int64 // of all attempts so far
	feeds          machine.Feeds
	ranges         *host.Ranges
	specsReadCodes bool
	atoms          map[string]bool // the fns that the present runs take for their bits, and do not look into
	bitsSteps      int64           // bounds a run in bits
	reporter       reporter
}

// Verify decides whether a mapping is right for all data, at sizes that Model.Sizes gave. An error is
// the context's, or a *syntax.Error for a trace or inputs that cannot be used.
func Verify(ctx context.Context, m *hex.Model, sizes hex.Sizes, o Options) (Result, error) {
	switch {
	case !m.IsMapping():
		return Result{}, syntax.Errorf(syntax.Span{}, "%s is an accelerator, so there is nothing to verify", m.Name).WithHelp("name a mapping")
	case o.Trace == nil && m.NeedCommands() != nil:
		return Result{}, m.NeedCommands()
	case o.Inputs != nil && o.Trace == nil:
		return Result{}, syntax.Errorf(syntax.Span{}, "inputs serve to check how a trace packs them, but there is no trace").
			WithHelp("give a trace too, or leave the inputs out: a verdict is about all data")
	}
	j := &job{ctx: ctx, model: m, sizes: sizes, Options: o, reporter: reporter{report: o.Progress}}
	result, err := j.verify()
	if fault := machine.AsFault(err); fault != nil && fault.Kind != machine.BadInput {
		// Only faults that need no data come this far, so they need no replay.
		result, err = Result{Findings: []Finding{j.Guide.Word(fault)}}, nil
		if fault.Refutes() {
			result.Outcome, result.Counterexample = Wrong, j.counterexample()
		}
	}
	result.Steps = j.steps
	return result, err
}

func (j *job) verify() (Result, error) {
	if err := j.survey(); err != nil {
		return Result{}, err
	}
	var loading Result
	if j.Trace != nil {
		var err error
		if loading, err = j.findFeeds(); err != nil || loading.Outcome == Undecided && loading.Findings != nil || loading.Counterexample != nil {
			return loading, err
		}
	}
	result, err := j.decide()
	if loading.Outcome == Wrong {
		if result.Outcome != Wrong {
			result = Result{Report: Report{Counterexample: j.counterexample()}}
			result.Counterexample.AsItIs = true
		}
		result.Outcome, result.Findings = Wrong, slices.Concat(loading.Findings, result.Findings)
	}
	if j.feeds == nil && j.Trace != nil && result.Outcome != Wrong {
		result = Result{Findings: []Finding{{Summary: "cannot tell which of the trace's data fill the given cells, since that depends on the data"}}}
	}
	result.Warnings = append(loading.Warnings, result.Warnings...)
	return result, err
}
