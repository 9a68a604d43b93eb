package unroll

import (
	"cmp"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A run is one symbolic execution.
type run struct {
	*job
	*machine.Machine
	forms *term.Normalizer
	// inBits chooses the fns that run by their bits, in a run that is about bits. Otherwise it is nil.
	inBits  func(*syntax.Fn) bool
	ranging *ranging // nil for a run in bits
	goals   []machine.Goal
	wrong   []int // the goals that are not seen to hold, in order
	fault   *machine.Fault
	// faulty has the terms of a fault in a spec.
	faulty *Comparer
	// unread says that the fault is in a part of a spec that no ensure reads.
	unread bool
	// guesses has the integers that nothing had set when they were read, in the order of reading.
	guesses []guess
	// untried is one of those that has values for which no run was made, if the run found nothing wrong.
	untried *machine.Ref
	// comparing is about how many steps the comparers took.
	comparing int64
}

func (r *run) failed() bool { return r.fault != nil || len(r.wrong) > 0 }

type guess struct {
	cell  machine.Ref
	value int64
}

func (g guess) last() int64 { return 1<<g.cell.Width - 1 }

// The limits on trying all values of the integers that nothing sets.
const (
	maxGuessedBits  = 8
	maxGuessedSteps = 200_000_000
)

// explore runs once, unless the run depends on integers that nothing has set. Then it tries all their
// values if they are few, and otherwise some, which can show a fault but not its absence. It gives
// the run that failed, or else the last.
func (j *job) explore(inBits func(*syntax.Fn) bool, found *findings) (*run, error) {
	var prefix []guess
	var last *run // that was of some account, as the first is
	for {
		r, err := j.attempt(inBits, found, func(i int, _ machine.Ref) int64 {
			if i < len(prefix) {
				return prefix[i].value
			}
			return 0
		})
		if excluded := r.fault != nil && r.fault.Kind == machine.Excluded; err != nil || r.failed() && !excluded || r.Guessed == nil && prefix == nil {
			return r, err
		} else if !excluded {
			last = r
		}
		bits := 0
		for _, g := range r.guesses {
			bits += g.cell.Width
		}
		if bits > maxGuessedBits || r.Steps()<<bits > maxGuessedSteps {
			last.untried = cmp.Or(r.Guessed, &r.guesses[0].cell)
			return last.sample(found)
		}
		for prefix = slices.Clone(r.guesses); len(prefix) > 0 && prefix[len(prefix)-1].value == prefix[len(prefix)-1].last(); {
			prefix = prefix[:len(prefix)-1]
		}
		if len(prefix) == 0 {
			return last, nil
		}
		prefix[len(prefix)-1].value++
	}
}

func (r *run) sample(found *findings) (*run, error) {
	for _, value := range []int64{1, -1, 2} {
		other, err := r.attempt(r.inBits, found, func(_ int, cell machine.Ref) int64 { return value & (1<<cell.Width - 1) })
		if err != nil || len(other.wrong) > 0 || other.fault != nil && other.fault.Refutes() {
			return other, err
		}
	}
	return r, nil
}

// attempt runs once, with the i-th integer that nothing has set starting at guessed(i, cell). It adds
// the ranges of its outputs to found, unless that is nil.
func (j *job) attempt(inBits func(*syntax.Fn) bool, found *findings, guessed func(i int, cell machine.Ref) int64) (*run, error) {
	config := machine.Config{Invariants: j.invariants, MaxSteps: j.maxSteps(), Settings: true, InBits: inBits, Atoms: j.atoms}
	if inBits != nil {
		config.MaxSteps = min(config.MaxSteps, j.bitsSteps)
	}
	r := &run{job: j, Machine: machine.New(j.ctx, j.model, j.sizes, config), inBits: inBits}
	err := r.Try(func() {
		if r.connect(guessed); found != nil {
			r.ranging = follow(r, found)
		}
		if j.Trace != nil {
			r.goals = r.RunTrace(j.Trace, j.feeds)
		} else {
			r.goals = r.Run(j.body)
		}
		if found != nil {
			r.ranging.conclude(r.goals)
		}
	})
	j.steps += r.Steps() + j.work
	if err == nil && !j.invariants && !j.runOnly {
		err = r.compare()
		j.steps += r.comparing
	}
	return r, r.note(err)
}

// note keeps a fault that may be the mapping's, and gives back any other error.
func (r *run) note(err error) error {
	if r.fault = machine.AsFault(err); r.fault == nil || r.fault.Kind == machine.BadInput {
		return err
	}
	return nil
}

// connect makes the machine's data symbolic.
func (r *run) connect(guessed func(i int, cell machine.Ref) int64) {
	store, integers := term.NewStore(r.Machine), map[machine.Ref]int64{}
	r.forms = term.NewNormalizer(store, r.Step)
	store.Inputs, store.InBits, store.Typed = r.ranges.Of, r.inBits != nil, r.atoms
	r.Reals, r.Input, r.Holds, r.Span = store, store.Input, r.forms.Holds, r.forms.Span
	r.Machine.Progress = func(int64) {
		r.reporter.tell("running the commands", min(store.Products(), r.work), r.work*min(store.Products(), 1))
	}
	r.First = func(cell machine.Ref) machine.Value {
		if hex.ElemType(cell.Elem) != hex.Int {
			return store.Stale(cell)
		}
		if _, known := integers[cell]; !known {
			integers[cell] = guessed(len(r.guesses), cell)
			r.guesses = append(r.guesses, guess{cell, integers[cell]})
		}
		return integers[cell]
	}
}
