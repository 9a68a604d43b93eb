package sim

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Inputs gives an element of an input tensor, by its row-major place. A nil Inputs or result is 0.
type Inputs func(name string, element int64) *big.Rat

// Memory gives what a cell without an idle value holds at the start, the same every time: the real
// in a numeric cell, or an integer that is cut to the cell's width. A nil Memory or result is 0.
type Memory func(cell machine.Ref) *big.Rat

// A Tensor is a number, or a list of tensors that may differ in length. A truth value is 0 or 1.
type Tensor struct {
	Value *big.Rat // nil for a list
	Elems []Tensor
}

// String prints nested lists. Two tensors are equal just if they print alike.
func (t Tensor) String() string {
	if t.Value != nil {
		return t.Value.RatString()
	}
	var parts []string
	for _, e := range t.Elems {
		parts = append(parts, e.String())
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// Evaluate computes a checked expression under the ideal meanings. It may name inputs and specs;
// cells of the hardware hold 0. An element of an inner map is computed only if it is needed.
func Evaluate(m *hex.Model, sizes hex.Sizes, e syntax.Expr, inputs Inputs) (Tensor, error) {
	return Start(context.Background(), m, sizes, Options{Inputs: inputs}).Evaluate(e)
}

// Options say what a mapping is run on.
type Options struct {
	Inputs Inputs
	Memory Memory
	// Body, if not nil, has hardware statements to run in place of the mmio block.
	Body []syntax.Stmt
	// Trace, if not nil, does instead, with Feeds to say which of its data are the inputs.
	Trace *trace.Trace
	Feeds machine.Feeds
	// Invariants asks that loop invariants be checked; Blame, that cells remember their causes.
	Invariants, Blame bool
	// InBits runs each fn by its bits, in the spec too. Watch then marks what comes of a call outside its within.
	InBits, Watch bool
	// Eager computes every element of the specs first.
	Eager bool
	// MaxSteps, if not 0, lowers the limit on steps.
	MaxSteps int64
}

// A State is a machine on exact rationals.
type State struct {
	*machine.Machine
	*Rationals
	// Goals has what the run left in the cells that the mapping speaks of; Wrong, those that are wrong.
	Goals, Wrong []machine.Goal
}

// Start makes a machine on rationals, and runs nothing.
func Start(ctx context.Context, m *hex.Model, sizes hex.Sizes, o Options) *State {
	s := &State{Rationals: NewRationals(m)}
	number := func(r *big.Rat) machine.Value {
		if r == nil {
			return s.Const(exact.Num{})
		}
		return s.Const(exact.FromRat(r))
	}
	s.Machine = machine.New(ctx, m, sizes, machine.Config{
		Reals: s.Rationals, Invariants: o.Invariants, Blame: o.Blame, MaxSteps: o.MaxSteps, Settings: true, Eager: o.Eager,
		Holds: func(cond machine.Value) bool { return cond != machine.False }, // what is not seen to fail refutes nothing
		Span:  func(v machine.Value) (exact.Interval, exact.Num) { return s.Interval(v), exact.One },
		Input: func(input int, element int64) machine.Value {
			if o.Inputs == nil {
				return number(nil)
			}
			return number(o.Inputs(m.Inputs[input].Name, element))
		},
		First: func(r machine.Ref) machine.Value {
			var first *big.Rat
			if o.Memory != nil {
				first = o.Memory(r)
			}
			if m.Numerics[r.Elem] != nil {
				return number(first)
			}
			if first == nil {
				return s.Code(r.Elem, 0)
			}
			return s.Code(r.Elem, first.Num().Int64()&(1<<r.Width-1))
		},
	})
	if o.InBits {
		s.InBits, s.inBits, s.ExactCasts = func(*syntax.Fn) bool { return true }, true, m.SpecsReadCodes()
	}
	if o.Watch {
		s.watchCalls()
	}
	return s
}

// Run runs a mapping on numbers, with every duty that "proved" stands for. The error
// is nil unless the mapping is seen to fail on this data; machine.AsFault(err).Refutes tells a wrong
// mapping from a limit. The State is never nil.
func Run(ctx context.Context, m *hex.Model, sizes hex.Sizes, o Options) (*State, error) {
	s := Start(ctx, m, sizes, o)
	var host []syntax.Stmt
	if o.Body == nil && o.Trace == nil {
		host = m.MMIO.Body
	}
	if err := machine.Survey(ctx, m, sizes, host, false); err != nil {
		return s, err
	}
	return s, s.Try(func() {
		if o.Eager {
			s.EvaluateSpecs()
		}
		if o.Trace != nil {
			s.Goals = s.RunTrace(o.Trace, o.Feeds)
		} else {
			s.Goals = s.Run(o.Body)
		}
		s.Wrong = slices.DeleteFunc(slices.Clone(s.Goals), func(g machine.Goal) bool {
			return s.Same(g.Elem, g.Got, s.Want(g)) != machine.False
		})
		if len(s.Wrong) > 0 {
			panic(s.mismatch(s.Wrong[0]))
		}
	})
}

func (s *State) mismatch(g machine.Goal) *machine.Fault {
	fault := machine.Faultf(machine.Wrong, g.Cell.At, "%v ends at %s, not at %s", g.Cell, s.Show(g.Elem, g.Got), s.Show(g.Elem, s.Want(g)))
	if g.Clause != nil {
		fault.At, fault.Counters = g.Clause.At, machine.Bind(g.Clause, g.Counters)
	}
	return fault
}

// Show prints a value from a cell of type elem.
func (s *State) Show(elem string, v machine.Value) string {
	if hex.ElemType(elem) == hex.Int && !machine.IsData(v) {
		return fmt.Sprint(v)
	} else if hex.ElemType(elem) == hex.Int {
		v = s.Real(v)
	}
	return Show(s.Interval(v))
}

// Show prints a number, or roughly one that is only known to lie in an interval.
func Show(i exact.Interval) string {
	if i.IsPoint() {
		return i.Lo.String()
	}
	return fmt.Sprintf("about %.8g", (i.Lo.Float()+i.Hi.Float())/2)
}

// Evaluate computes a checked expression on the state that the run left.
func (s *State) Evaluate(e syntax.Expr) (t Tensor, err error) {
	err = s.Try(func() { t = s.tensor(s.Machine.Evaluate(e)) })
	return t, err
}

func (s *State) tensor(r machine.Result) (t Tensor) {
	switch {
	case r.Type == hex.Int || r.Type == hex.Bool:
		t.Value = big.NewRat(r.Value, 1)
	case r.Rank == 0:
		t.Value = new(big.Rat).Set(s.Number(r.Value).Rat())
	}
	for _, e := range r.Elems {
		t.Elems = append(t.Elems, s.tensor(e))
	}
	return t
}
