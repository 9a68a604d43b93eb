package unroll

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// A run is one symbolic execution.
type run struct {
	*job
	*machine.Machine
	forms *term.Normalizer
	goals []machine.Goal
	wrong []int // the goals that are not seen to hold, in order
	// guesses has the integers that nothing had set when they were read, in the order of reading.
	guesses []guess
}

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

// explore runs once, unless the run depends on integers that nothing has set. Then it tries all
// their values if they are few, and otherwise some, which can show a fault but not its absence.
func (j *job) explore() (Result, error) {
	var prefix []guess
	for {
		r, result, err := j.attempt(func(i int, _ machine.Ref) int64 {
			if i < len(prefix) {
				return prefix[i].value
			}
			return 0
		})
		if err != nil || result.Outcome != Right || r.Guessed == nil && prefix == nil {
			return result, err
		}
		bits := 0
		for _, g := range r.guesses {
			bits += g.cell.Width
		}
		if bits > maxGuessedBits || r.Steps()<<bits > maxGuessedSteps {
			return j.sample(r.guesses[0].cell, r.Guessed)
		}
		for prefix = r.guesses; len(prefix) > 0 && prefix[len(prefix)-1].value == prefix[len(prefix)-1].last(); {
			prefix = prefix[:len(prefix)-1]
		}
		if len(prefix) == 0 {
			return result, nil
		}
		prefix[len(prefix)-1].value++
	}
}

func (j *job) sample(first machine.Ref, used *machine.Ref) (Result, error) {
	for _, value := range []int64{1, -1, 2} {
		if _, result, err := j.attempt(func(_ int, cell machine.Ref) int64 { return value & (1<<cell.Width - 1) }); err != nil || result.Outcome == Wrong {
			return result, err
		}
	}
	if used != nil {
		first = *used
	}
	return Result{Findings: []Finding{{first.At, fmt.Sprintf("the run depends on the integer in %v, which no command has set", first), []string{
		"nothing is wrong when such integers start at 0, but they have too many values to try",
		"set it with a command, or give it an idle value, or prove the mapping by induction",
	}}}}, nil
}

// attempt runs once, with the i-th integer that nothing has set starting at guessed(i, cell).
func (j *job) attempt(guessed func(i int, cell machine.Ref) int64) (*run, Result, error) {
	r := &run{job: j, Machine: machine.New(j.ctx, j.model, j.sizes, machine.Config{Invariants: j.invariants, MaxSteps: j.maxSteps()})}
	err := r.Try(func() {
		r.connect(guessed)
		if j.Trace != nil {
			r.goals = r.RunTrace(j.Trace, j.feeds)
		} else {
			r.goals = r.Run(j.body)
		}
	})
	j.steps += r.Steps() + j.work
	if err == nil && !j.invariants {
		err = r.compare()
	}
	result := Result{Outcome: Right}
	switch fault := machine.AsFault(err); {
	case err != nil && (fault == nil || fault.Kind == machine.BadInput):
		return r, Result{}, err
	case fault != nil && fault.Kind == machine.Limit:
		return r, Result{Findings: []Finding{j.Guide.Word(fault)}}, nil
	case fault != nil || len(r.wrong) > 0:
		if result, err = r.refute(fault); err != nil {
			return r, Result{}, err
		}
	default:
		result.Assumptions = r.assumptions()
	}
	result.Commands, result.Products = len(r.Issued), r.forms.Products()
	result.Outputs = len(slices.DeleteFunc(slices.Clone(r.goals), func(g machine.Goal) bool { return !g.IsOutput() }))
	return r, result, nil
}

// connect makes the machine's data symbolic.
func (r *run) connect(guessed func(i int, cell machine.Ref) int64) {
	store, integers := term.NewStore(r.Machine), map[machine.Ref]int64{}
	r.forms = term.NewNormalizer(store, r.Step)
	r.Reals, r.Input, r.Holds = store, store.Input, r.forms.Holds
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
