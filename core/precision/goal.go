package precision

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// converted is the range of a cast's result, whether or not it has a code.
func (a *Analysis) converted(e *syntax.Cast, s *scope) Range {
	x := a.eval(e.X, s).real()
	if len(e.Scale) == 0 {
		return x
	}
	numeric, zero := cmp.Or(a.model.Numerics[e.To], a.model.Numerics[e.From]), Range{}
	args := bound(numeric.ScaleArgs, a.all(e.Scale, s))
	if numeric.Zero != nil {
		zero = a.eval(numeric.Zero, args)
	}
	if e.To == syntax.RealType {
		return a.Mul(a.Add(x, zero.Neg()), a.eval(numeric.Scale, args)).real()
	}
	return a.Add(a.Mul(x, a.Inverse(a.eval(numeric.Scale, args))), zero).real()
}

func (a *Analysis) cast(e *syntax.Cast, s *scope) Range {
	if ite, ok := e.X.(*syntax.Ite); ok && a.model.Numerics[e.To] != nil {
		return a.eval(castInside(e, ite), s)
	}
	r := a.converted(e, s)
	switch e.To {
	case syntax.RealType:
		return r
	case syntax.IntType:
		return a.Floor(r)
	}
	f := a.model.Format(e.To)
	input, shape := a.shapeOf(e, func(name string) bool { return s.find(name) != nil })
	if p := a.inputs[input]; p != nil && p.shape != nil && syntax.Equal(p.shape, shape) || a.Fits(r, f) {
		held := r.inside(f)
		held.term = held.Span().Magnitude()
		return held
	}
	return Holding(f).From(r).Doubted(Doubt{At: e.At, Text: fmt.Sprintf("%.60v may have no code in %s", e.X, e.To)}).real()
}

func (a *Analysis) fnCall(fn *syntax.Fn, at syntax.Span, args []Range) Range {
	r := a.Call(fn, at, args)
	r.isReal, r.size = fn.Result != syntax.BoolType, nil
	return r
}

// SpecDoubts has one for each fn that a spec calls and that is no atom: the hardware's calls are followed, but not the spec's.
func (a *Analysis) SpecDoubts() (doubts []Doubt) {
	for _, name := range a.model.FnsInSpecs() {
		if !a.Atoms[name] {
			doubts = append(doubts, Doubt{At: a.model.Ensures[0].At, Text: "the spec calls " + strings.TrimPrefix(name, "@") + ", whose bits were not seen to be the hardware's"})
		}
	}
	return doubts
}

// Goal adds the outputs of a goal to a summary: a truth value in which each ensure is an equation, with
// its cell on the left. The fns that byBits names are taken for their bits, and not for their ideal meanings.
func (a *Analysis) Goal(goal syntax.Expr, byBits map[string]bool, into *Summary) {
	a.place()
	a.Atoms = byBits
	var walk func(e syntax.Expr, s *scope)
	walk = func(e syntax.Expr, s *scope) {
		switch e := e.(type) {
		case *syntax.Let:
			walk(e.Body, s.with(e.Name, a.eval(e.Value, s)))
			return
		case *syntax.Loop:
			walk(e.Body, s.with(e.Var, a.counter(a.eval(e.Bound, s))))
			return
		case *syntax.Binary:
			switch e.Op {
			case syntax.Eq:
				into.Add(a.eval(e.Y, s), a.formatOf(e.X))
				return
			case syntax.And:
				walk(e.X, s)
				fallthrough
			case syntax.Implies:
				walk(e.Y, s)
				return
			}
		}
		into.Doubt(Doubt{At: e.Span(), Text: "the goal is no longer a list of outputs"})
	}
	walk(goal, nil)
}

// formatOf gives the format of a cell or a join, or nil.
func (a *Analysis) formatOf(cell syntax.Expr) *hex.Format {
	if join, ok := cell.(*syntax.Call); ok && join.Fn == "join" {
		return a.model.Format(join.Type)
	}
	name, _ := hex.Access(cell)
	if state := a.model.State(name); state != nil {
		return a.model.Format(state.Elem)
	}
	return nil
}
