package precision

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A placed input is what its givens say of all its elements.
type placed struct {
	// shape is the one cast by which every given holds it, with a bare name for the element; or nil.
	shape *syntax.Cast
	// declared says that the declaration gives a range, which a cell must not narrow silently.
	declared bool
	values   Range
}

// shapeOf gives the input that a cast converts one element of, and the cast with the indices left out.
// Nothing else in it may vary but parameters.
func (a *Analysis) shapeOf(e *syntax.Cast, isLocal func(string) bool) (input *syntax.Input, shape *syntax.Cast) {
	elements := 0
	var strip func(syntax.Expr) syntax.Expr
	strip = func(part syntax.Expr) syntax.Expr {
		if name, _ := hex.Access(part); a.model.Input(name) != nil && !isLocal(name) {
			input, elements = a.model.Input(name), elements+1
			return syntax.Ref(name)
		}
		return syntax.MapChildren(part, strip)
	}
	shape = strip(e).(*syntax.Cast)
	for name := range syntax.FreeNames(shape) {
		if elements != 1 || isLocal(name) || name != input.Name && a.model.Param(name) == nil {
			return nil, nil
		}
	}
	if elements != 1 || !isLinear(shape.X, input.Name) {
		return nil, nil
	}
	return input, shape
}

// isLinear reports whether e is the name, shifted and scaled by what is not 0. Some value then has a code.
func isLinear(e syntax.Expr, name string) bool {
	switch e := e.(type) {
	case *syntax.Name:
		return e.Name == name
	case *syntax.Unary:
		return isLinear(e.X, name)
	case *syntax.Binary:
		if e.Op == syntax.Add || e.Op == syntax.Sub {
			return isLinear(e.X, name) || isLinear(e.Y, name)
		}
		factor, ok := e.Y.(*syntax.RealLit)
		return ok && factor.Value.Sign() != 0 && isLinear(e.X, name)
	}
	return false
}

// place reads the givens. An element that none of them holds cannot bear on the hardware's result, so
// it may be taken to be in range too.
func (a *Analysis) place() {
	shapes, other := map[*syntax.Input][]*syntax.Cast{}, map[string]bool{}
	for _, given := range a.model.Givens {
		isCounter := func(name string) bool { return slices.Contains(syntax.Vars(given.Binders), name) }
		value := a.model.Expand(given.Value, func(_ *syntax.Def, t hex.Type) bool { return t != hex.Int && t != hex.Bool })
		for _, branch := range branches(value, func(cond syntax.Expr) { maps.Copy(other, syntax.FreeNames(cond)) }) {
			cast, _ := branch.(*syntax.Cast)
			if cast != nil && cast.From == syntax.RealType {
				if input, shape := a.shapeOf(cast, isCounter); input != nil {
					shapes[input] = append(shapes[input], shape)
					continue
				}
			}
			maps.Copy(other, syntax.FreeNames(branch))
		}
	}
	for _, input := range a.model.Inputs {
		p := &placed{values: unknown, declared: input.From != nil || a.model.Numerics[input.Elem] != nil}
		if input.Elem == syntax.IntType {
			p.values.Grid = exact.One
		} else if input.Elem != syntax.RealType {
			p.values = Between(a.model.Format(input.Elem).Range, a.model.Format(input.Elem).Grid)
		}
		if input.From != nil {
			p.values.Lo = a.tighter(p.values.Lo.negated(), a.eval(input.From, nil).Lo.negated()).negated()
			p.values.Hi = a.tighter(p.values.Hi, a.eval(input.To, nil).Hi)
		}
		if all := shapes[input]; len(all) > 0 && !other[input.Name] && !slices.ContainsFunc(all, func(s *syntax.Cast) bool { return !syntax.Equal(s, all[0]) }) {
			a.hold(p, input, all[0])
		}
		a.inputs[input] = p
	}
}

// hold notes that an input is held by casts of one shape.
func (a *Analysis) hold(p *placed, input *syntax.Input, shape *syntax.Cast) {
	if shape.To == syntax.IntType {
		return
	}
	f := a.model.Format(shape.To)
	_, bare := shape.X.(*syntax.Name)
	at := func(x Range) Range { return a.converted(shape, (*scope)(nil).with(input.Name, x.real())) }
	switch bare = bare && len(shape.Scale) == 0; {
	case bare && input.Elem == f.Name:
	case p.declared:
		onGrid := at(p.values)
		if input.Elem == syntax.RealType {
			onGrid.Grid = f.Grid
		}
		if !a.Fits(onGrid, f) {
			return
		}
	case input.Elem == syntax.IntType && !a.Fits(at(truth(false)), f): // no integer may be left
		return
	}
	if p.shape = shape; bare {
		p.values = p.values.inside(f)
	}
}

// branches lists the values among which an expression chooses, each under the cast that was around the choice.
func branches(e syntax.Expr, condition func(syntax.Expr)) []syntax.Expr {
	switch e := e.(type) {
	case *syntax.Ite:
		condition(e.Cond)
		return append(branches(e.Then, condition), branches(e.Else, condition)...)
	case *syntax.Cast:
		if ite, ok := e.X.(*syntax.Ite); ok {
			return branches(castInside(e, ite), condition)
		}
	}
	return []syntax.Expr{e}
}

func castInside(e *syntax.Cast, ite *syntax.Ite) syntax.Expr {
	then, otherwise := *e, *e
	then.X, otherwise.X = ite.Then, ite.Else
	return &syntax.Ite{Node: ite.Node, Cond: ite.Cond, Then: &then, Else: &otherwise}
}

func (a *Analysis) input(input *syntax.Input) Range {
	if p := a.inputs[input]; p != nil {
		return p.values
	}
	return unknown
}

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

// fnCall is Call, but for a fn that stands for its bits on both sides of a proof. On the same codes it gives the same.
func (a *Analysis) fnCall(fn *syntax.Fn, at syntax.Span, args []Range) Range {
	var r Range
	if !a.byBits[fn.Name] {
		r = a.Call(fn, at, args)
	} else if r = either.From(args...); fn.Result != syntax.BoolType {
		r = Holding(a.model.Format(fn.Result)).From(args...)
	}
	r.isReal, r.size = fn.Result != syntax.BoolType, nil
	return r
}

// Goal adds the outputs of a goal to a summary: a truth value in which each ensure is an equation, with
// its cell on the left. The fns that byBits names are taken for their bits, and not for their ideal meanings.
func (a *Analysis) Goal(goal syntax.Expr, byBits map[string]bool, into *Summary) {
	a.place()
	a.byBits = byBits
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
			if e.Op == syntax.Eq {
				into.Add(a.eval(e.Y, s), a.formatOf(e.X))
				return
			} else if e.Op == syntax.And || e.Op == syntax.Implies {
				if e.Op == syntax.And {
					walk(e.X, s)
				}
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

// Inputs words the values that a goal's inputs were taken to have.
func (a *Analysis) Inputs() (ranges []string) {
	for _, input := range a.model.Inputs {
		switch p := a.inputs[input]; {
		case input.From != nil:
			ranges = append(ranges, fmt.Sprintf("%s from %s to %s", input.Name, hex.Quoted(input.From), hex.Quoted(input.To)))
		case p.shape != nil:
			ranges = append(ranges, fmt.Sprintf("%s as %s holds it", input.Name, p.shape.To))
		}
	}
	return ranges
}

// InputRanges has, for each input, an interval around the values that Inputs words.
func (a *Analysis) InputRanges() map[string]exact.Interval {
	a.place()
	ranges := map[string]exact.Interval{}
	for _, input := range a.model.Inputs {
		ranges[input.Name] = a.input(input).Span()
	}
	return ranges
}
