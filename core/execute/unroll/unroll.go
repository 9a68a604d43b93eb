// Package unroll decides a mapping at fixed sizes. It runs control and addresses concretely and data
// symbolically, and compares each output with the spec's by an exact normal form under the ideal
// meanings. It calls a mapping wrong only once package sim has seen it fail on numbers. It needs no
// solver, and shares nothing with induction past the type checker.
package unroll

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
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
	// Assumptions are what Right takes on trust, as sentences.
	Assumptions []string
	Report
}

// A Report is what a run tells beside its outcome.
type Report struct {
	// Counterexample is set just if the mapping is wrong.
	Counterexample *Counterexample
	// Warnings tell of a trace's writes to addresses that the model does not know.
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
	body       []syntax.Stmt // in place of the mmio block
	invariants bool          // the question is about the body's invariants, not the outputs
	work       int64
	steps      int64 // of all attempts so far
	feeds      machine.Feeds
	reporter   reporter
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
		if loading, err = j.findFeeds(); err != nil || loading.Outcome == Undecided && loading.Findings != nil {
			return loading, err
		}
	}
	result, err := j.explore()
	if loading.Outcome == Wrong {
		if result.Outcome != Wrong {
			result.Findings, result.Assumptions, result.Counterexample = nil, nil, j.counterexample()
			result.Counterexample.AsItIs = true
		}
		result.Outcome, result.Findings = Wrong, slices.Concat(loading.Findings, result.Findings)
	}
	if j.feeds == nil && j.Trace != nil && result.Outcome == Right {
		result = Result{Findings: []Finding{{Summary: "cannot tell which of the trace's data fill the given cells, since that depends on the data"}}}
	}
	result.Warnings = loading.Warnings
	return result, err
}

// assumptions words what a run that found nothing wrong has relied on.
func (r *run) assumptions() (all []string) {
	for _, name := range slices.Sorted(maps.Keys(r.Called)) {
		if fn := r.model.Fns[name]; *r.Called[name] {
			var args []string
			for _, arg := range fn.Args {
				args = append(args, arg.Name)
			}
			all = append(all, fmt.Sprintf("taking %s(%s) for %v", name, strings.Join(args, ", "), fn.Ideal))
		}
	}
	all = append(all, "numeric types hold exact reals: rounding, saturation and overflow are not checked")
	var idle []string
	for _, state := range r.model.States {
		if state.Idle != nil && r.Uses(state.Name) {
			idle = append(idle, fmt.Sprintf("%s = %v", state.Name, state.Idle))
		}
	}
	if idle != nil {
		all = append(all, "registers start at their idle values: "+strings.Join(idle, ", "))
	}
	if r.Trace != nil && r.Inputs == nil {
		all = append(all, "the data that the trace loads into the given cells are the input tensors: the host's packing is not checked")
	}
	if r.Trace != nil && slices.ContainsFunc(r.goals, func(g machine.Goal) bool { return g.IsOutput() && g.Read == 0 }) {
		all = append(all, "outputs that no window can read are taken as the trace leaves them")
	}
	return all
}

func (j *job) replayOptions(c *Counterexample) sim.Options {
	return sim.Options{
		Inputs: c.Input, Memory: c.Memory, Body: j.body, Trace: j.Trace, Feeds: j.feeds,
		Invariants: j.invariants, Blame: true, MaxSteps: j.maxSteps(),
	}
}
