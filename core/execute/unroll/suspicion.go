package unroll

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/precision"
)

// A Guide looks for data on which a suspect run really fails, and words what it finds. It is not
// trusted: a mapping is wrong only if Suspicion.Try has seen it fail, or the fault needs no data.
// Its methods on a suspicion run under the Try of its Spec.
type Guide interface {
	// Examine gives the trial that it likes best among those that refute, or nil.
	Examine(*Suspicion) (*Trial, []Finding)
	// Illustrate words data on which a call leaves its within, if it finds any.
	Illustrate(*Suspicion) []string
	Word(*machine.Fault) Finding
}

// A Suspicion is a symbolic run that ended in a fault, or with goals that are not seen to hold, or
// that falls short of the precision required.
type Suspicion struct {
	Run    *machine.Machine
	Spec   Comparer
	InBits bool // the run is one in bits
	Trace  *trace.Trace
	Fault  *machine.Fault
	Goals  []machine.Goal
	Wrong  []int // places in Goals, in order

	Required hex.Precision
	// Shown is what is proved, if the mapping is right under the ideal meanings. Ideal is then the
	// comparer of the run under those, and Risks has its calls that may leave their within.
	Shown *precision.Proof
	Ideal Comparer
	Risks []Risk

	run     *run
	hasBits bool
}

// A Trial is a run on numbers: under the ideal meanings, and in bits. Either may be nil.
type Trial struct {
	Example     *Counterexample
	Ideal, Bits *sim.State
	// Breached is a goal of Bits that is wrong, and that comes of a call outside its within; or nil.
	Breached *machine.Goal

	refutes bool
}

// Refutes reports whether the trial shows the mapping wrong, or short of the precision required.
func (t *Trial) Refutes() bool { return t != nil && t.refutes }

func (d *decision) suspect(r *run, shown *precision.Proof) *Suspicion {
	s := &Suspicion{Run: r.Machine, InBits: r.inBits != nil || r.Atoms != nil, Trace: r.Trace, Fault: r.fault, Goals: r.goals, Wrong: r.wrong,
		Required: d.required, Shown: shown, run: r, hasBits: d.hasBits() && !d.invariants}
	if s.Spec = r.newComparer(nil); r.faulty != nil && r.fault != nil {
		s.Spec = *r.faulty
	}
	if shown != nil {
		s.Ideal, s.Risks = d.ideal.newComparer(nil), d.ideal.ranging.risks
	}
	return s
}

// Try runs the mapping on values of the variables of a comparer. It gives nil if some cell cannot hold them.
//
// A mapping that must be right in bits is refuted by a run that fails in bits. One that must keep
// inside each within is refuted by a wrong output that comes of a call outside it. And any is refuted by
// a run that fails under the ideal meanings, unless in bits it is right on that data.
func (s *Suspicion) Try(of Comparer, values term.Assignment) *Trial {
	r := s.run
	t := &Trial{Example: r.example(of.Forms, values)}
	if t.Example == nil || !r.isHeld(t.Example) {
		return nil
	}
	r.reporter.tell("replaying a counterexample", 0, 0)
	var idealFault, bitsFault *machine.Fault
	rightInBits := false
	if s.hasBits {
		var err error
		t.Bits, err = r.replay(t.Example, true)
		bitsFault, rightInBits = r.refuting(err), err == nil
		if at := slices.IndexFunc(t.Bits.Wrong, func(g machine.Goal) bool { return hex.ElemType(g.Elem) != hex.Int && t.Bits.Breach(g.Got) != nil }); at >= 0 {
			t.Breached = &t.Bits.Wrong[at]
		}
	}
	if s.Shown == nil && !s.InBits {
		var err error
		t.Ideal, err = r.replay(t.Example, false)
		idealFault = r.refuting(err)
	}
	switch {
	case idealFault != nil && (s.Required < hex.Bits && !rightInBits || !s.hasBits):
		t.Example.Fault = idealFault
	case bitsFault != nil && (s.Required == hex.Bits || s.Required == hex.Rounding && (t.Breached != nil || bitsFault.Kind != machine.Wrong)):
		t.Example.Fault, t.Example.InBits = bitsFault, true
	}
	t.refutes = t.Example.Fault != nil
	return t
}

// isHeld reports whether every given has a code on this data, if it can have one at all.
func (r *run) isHeld(example *Counterexample) bool {
	state := sim.Start(r.ctx, r.model, r.sizes, sim.Options{Inputs: example.Input, InBits: true})
	state.ExactCasts = true
	return len(r.ranges.Doubts) == 0 || r.ranges.Impossible || state.Try(func() { state.EachGiven(r.model.Givens, func(machine.Given) {}) }) == nil
}

func (r *run) replay(c *Counterexample, inBits bool) (*sim.State, error) {
	return sim.Run(r.ctx, r.model, r.sizes, sim.Options{
		Inputs: c.Input, Memory: c.Memory, Body: r.body, Trace: r.Trace, Feeds: r.feeds, InBits: inBits, Watch: inBits,
		Invariants: r.invariants, Blame: true, MaxSteps: r.maxSteps(), Eager: r.unread,
	})
}

// refuting gives the fault in an error, if it surely arises and counts against the mapping.
func (r *run) refuting(err error) *machine.Fault {
	f := machine.AsFault(err)
	outputsCount := !r.invariants && (r.Trace == nil || r.feeds != nil) // without feeds, the inputs are not in the trace
	if f == nil || f.When != machine.True || f.Kind != machine.Invariant && (!f.Refutes() || f.Kind == machine.Wrong && !outputsCount) {
		return nil
	}
	return f
}

// examine has the guide look into the suspicion.
func (s *Suspicion) examine() (result Result, err error) {
	var trial *Trial
	err = s.Spec.Try(func() { trial, result.Findings = s.run.Guide.Examine(s) })
	if limit := machine.AsFault(err); limit != nil {
		return Result{Findings: []Finding{s.run.Guide.Word(limit)}}, nil
	} else if !trial.Refutes() {
		return result, s.run.ctx.Err()
	}
	result.Outcome, result.Counterexample = Wrong, trial.Example
	return result, err
}

func (s *Suspicion) illustrate() (sentences []string) {
	_ = s.Spec.Try(func() { sentences = s.run.Guide.Illustrate(s) }) // at a limit there is no example
	return sentences
}
