package unroll

import (
	"iter"
	"maps"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/exact"
	"github.com/bolt-prover/bolt/core/hex"
	"github.com/bolt-prover/bolt/core/host"
	"github.com/bolt-prover/bolt/core/machine"
	"github.com/bolt-prover/bolt/core/sim"
	"github.com/bolt-prover/bolt/core/term"
)

const (
	// maxReplays bounds the concrete runs that one refutation tries.
	maxReplays = 6
	// maxSuspects bounds the goals that are searched for an input on which they fail.
	maxSuspects = 16
)

// refute looks for numbers on which the interpreter fails as the symbolic run did: with a fault, or
// if that is nil, with goals that are not seen to hold.
func (r *run) refute(fault *machine.Fault) (result Result, err error) {
	c := r.newComparer(nil)
	err = c.Try(func() {
		replays := 0
		for suspect, values := range r.witnesses(c, fault) {
			example := r.counterexample(c, values)
			r.reporter.tell("replaying a counterexample", 0, 0)
			replay, failure := sim.Run(r.ctx, r.model, r.sizes, r.replayOptions(example))
			example.Fault = machine.AsFault(failure)
			if f := example.Fault; f != nil && (f.Kind == machine.Invariant || f.Refutes() && (f.Kind != machine.Wrong || !r.invariants)) {
				result = Result{Outcome: Wrong, Findings: []Finding{r.explain(c, suspect, replay, example)}, Report: Report{Counterexample: example}}
				return
			}
			if replays++; replays == maxReplays || r.ctx.Err() != nil {
				break
			}
		}
		result.Findings = []Finding{r.unconfirmed(c, fault)}
	})
	if limit := machine.AsFault(err); limit != nil {
		return Result{Findings: []Finding{faultFinding(limit)}}, nil
	} else if result.Outcome != Wrong {
		err = r.ctx.Err()
	}
	return result, err
}

// witnesses proposes data on which something fails, each with its goal, or nil for a fault.
func (r *run) witnesses(c comparer, fault *machine.Fault) iter.Seq2[*machine.Goal, term.Assignment] {
	unit := r.units(c)
	return func(yield func(*machine.Goal, term.Assignment) bool) {
		if fault != nil {
			for values := range c.forms.Witnesses(c.forms.Form(fault.When), unit) {
				if !yield(nil, values) || fault.When == machine.True {
					return
				}
			}
			return
		}
		for _, i := range r.wrong[:min(len(r.wrong), maxSuspects)] {
			got, want := c.sides(r.goals[i])
			for values := range c.forms.Witnesses(got.Minus(want), unit) {
				if !yield(&r.goals[i], values) {
					return
				}
			}
		}
	}
}

// sides gives what a goal's cell holds and what it should hold.
func (c comparer) sides(g machine.Goal) (got, want term.Form) {
	form := func(v machine.Value) term.Form {
		if hex.ElemType(g.Elem) == hex.Int {
			v = c.forms.Const(exact.Int(v))
		}
		return c.forms.Form(c.forms.Number(v))
	}
	return form(g.Got), form(c.Want(g))
}

// units gives each variable a value whose small multiples have codes, so that the counterexample
// can be run on the hardware.
func (r *run) units(c comparer) func(term.Term) exact.Num {
	var layout *host.Layout
	ofInput, ofNumeric := map[int]exact.Num{}, map[string]exact.Num{}
	return func(t term.Term) exact.Num {
		if layout == nil {
			layout = host.NewLayout(machine.New(r.ctx, r.model, r.sizes, machine.Config{}))
			layout.Each(r.model.Givens, func(cell host.Cell) {
				if v, factor, ok := layout.Element(cell); ok && ofInput[v.Input].Sign() == 0 {
					ofInput[v.Input] = layout.Unit(cell.Numeric, factor)
				}
			})
		}
		switch v := c.forms.Variable(t); {
		case ofInput[v.Input].Sign() != 0:
			return ofInput[v.Input]
		case v.Input < 0 && r.model.Numerics[v.Cell.Elem] != nil:
			if ofNumeric[v.Cell.Elem].Sign() == 0 {
				ofNumeric[v.Cell.Elem] = layout.Unit(v.Cell.Elem, exact.One)
			}
			return ofNumeric[v.Cell.Elem]
		}
		return exact.One
	}
}

func (r *run) counterexample(c comparer, values term.Assignment) *Counterexample {
	example := &Counterexample{job: r.job, values: values, inputs: map[element]*big.Rat{}, memory: map[machine.Place]*big.Rat{}}
	for _, t := range slices.Sorted(maps.Keys(values)) {
		v, x := c.forms.Variable(t), values[t].Rat()
		if v.Input >= 0 {
			example.inputs[element{r.model.Inputs[v.Input].Name, v.Element}] = x
		} else {
			example.memory[v.Cell.Place()], example.stale = x, append(example.stale, v.Cell.Place())
		}
		example.Values = append(example.Values, Value{c.forms.Name(t), x})
	}
	for _, g := range r.guesses {
		if x := big.NewRat(g.value, 1); g.value != 0 {
			example.memory[g.cell.Place()], example.stale = x, append(example.stale, g.cell.Place())
			example.Values = append(example.Values, Value{"stale " + g.cell.String(), x})
		}
	}
	return example
}
