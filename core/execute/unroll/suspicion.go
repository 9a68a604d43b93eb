package unroll

import (
	"maps"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// A Guide looks for data on which a suspect run really fails, and words what it finds. It is not
// trusted: a mapping is wrong only if Suspicion.Confirm has seen it fail, or the fault needs no data.
type Guide interface {
	// Examine runs under the Try of the suspicion's Spec.
	Examine(*Suspicion) []Finding
	Word(*machine.Fault) Finding
}

// A Suspicion is a symbolic run that ended in a fault, or with goals that are not seen to hold.
type Suspicion struct {
	Run   *machine.Machine
	Spec  Comparer
	Trace *trace.Trace
	Fault *machine.Fault
	Goals []machine.Goal
	Wrong []int // places in Goals, in order

	run       *run
	confirmed *Counterexample
}

// A Counterexample is data on which a mapping fails.
type Counterexample struct {
	// Values has the elements of inputs, and the first contents of cells, that are not 0.
	Values []Value
	// Fault is how the interpreter failed on them. It is nil if the failure needs no run.
	Fault *machine.Fault

	Model *hex.Model
	Sizes hex.Sizes
	// Trace is the driver's, if one was checked, and Feeds has its data that stand for tensors.
	Trace *trace.Trace
	Feeds machine.Feeds
	// AsItIs says that the trace's own data show the fault.
	AsItIs bool

	Assignment term.Assignment
	// Stale lists the cells whose first contents matter.
	Stale  []machine.Place
	inputs map[element]*big.Rat
	memory map[machine.Place]*big.Rat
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

// Confirm runs the mapping on numbers. If it fails there, Confirm gives the counterexample and the
// state that the run left; otherwise the counterexample is nil.
func (s *Suspicion) Confirm(values term.Assignment) (*Counterexample, *sim.State) {
	r, example := s.run, s.example(values)
	r.reporter.tell("replaying a counterexample", 0, 0)
	replay, failure := sim.Run(r.ctx, r.model, r.sizes, r.replayOptions(example))
	example.Fault = machine.AsFault(failure)
	if f := example.Fault; f == nil || f.Kind != machine.Invariant && (!f.Refutes() || f.Kind == machine.Wrong && r.invariants) {
		return nil, replay
	}
	s.confirmed = example
	return example, replay
}

func (s *Suspicion) example(values term.Assignment) *Counterexample {
	r, c := s.run, s.Spec
	example := r.counterexample()
	example.Assignment = values
	for _, t := range slices.Sorted(maps.Keys(values)) {
		v, x := c.Forms.Variable(t), values[t].Rat()
		if v.Input >= 0 {
			example.inputs[element{r.model.Inputs[v.Input].Name, v.Element}] = x
		} else {
			example.memory[v.Cell.Place()], example.Stale = x, append(example.Stale, v.Cell.Place())
		}
		example.Values = append(example.Values, Value{c.Forms.Name(t), x})
	}
	for _, g := range r.guesses {
		if x := big.NewRat(g.value, 1); g.value != 0 {
			example.memory[g.cell.Place()], example.Stale = x, append(example.Stale, g.cell.Place())
			example.Values = append(example.Values, Value{"stale " + g.cell.String(), x})
		}
	}
	return example
}

func (j *job) counterexample() *Counterexample {
	return &Counterexample{Model: j.model, Sizes: j.sizes, Trace: j.Trace, Feeds: j.feeds, inputs: map[element]*big.Rat{}, memory: map[machine.Place]*big.Rat{}}
}

// refute has the guide look into a run that failed: with a fault, or if that is nil, in its goals.
func (r *run) refute(fault *machine.Fault) (result Result, err error) {
	s := &Suspicion{Run: r.Machine, Spec: r.newComparer(nil), Trace: r.Trace, Fault: fault, Goals: r.goals, Wrong: r.wrong, run: r}
	err = s.Spec.Try(func() { result.Findings = r.Guide.Examine(s) })
	if limit := machine.AsFault(err); limit != nil {
		return Result{Findings: []Finding{r.Guide.Word(limit)}}, nil
	} else if s.confirmed == nil {
		return result, r.ctx.Err()
	}
	result.Outcome, result.Counterexample = Wrong, s.confirmed
	return result, err
}
