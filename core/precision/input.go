package precision

import (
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

func (a *Analysis) counters(clause *syntax.Clause) (s *scope) {
	for _, b := range clause.Binders {
		s = s.with(b.Var, a.counter(a.eval(b.Bound, s)))
	}
	return s
}

// givens leaves out those whose condition never holds, as a fixed flag can make it.
func (a *Analysis) givens() []*syntax.Clause {
	return slices.DeleteFunc(slices.Clone(a.model.Givens), func(given *syntax.Clause) bool {
		return given.Where != nil && a.eval(given.Where, a.counters(given)).is(false)
	})
}

// place reads the givens. An element that none of them holds cannot bear on the hardware's result, so
// it may be taken to be in range too.
func (a *Analysis) place() {
	shapes, other := map[*syntax.Input][]*syntax.Cast{}, map[string]bool{}
	for _, given := range a.givens() {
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
		p := &placed{values: a.declared(input), declared: input.From != nil || a.model.Numerics[input.Elem] != nil}
		if all := shapes[input]; len(all) > 0 && !other[input.Name] && !slices.ContainsFunc(all, func(s *syntax.Cast) bool { return !syntax.Equal(s, all[0]) }) {
			a.hold(p, input, all[0])
		}
		a.inputs[input] = p
	}
}

// declared is the range of an input's elements, whatever cells hold them.
func (a *Analysis) declared(input *syntax.Input) Range {
	r := unknown
	if input.Elem == syntax.IntType {
		r.Grid = exact.One
	} else if input.Elem != syntax.RealType {
		r = Between(a.model.Format(input.Elem).Range, a.model.Format(input.Elem).Grid)
	}
	if input.From != nil {
		r.Lo = a.tighter(r.Lo.negated(), a.eval(input.From, nil).Lo.negated()).negated()
		r.Hi = a.tighter(r.Hi, a.eval(input.To, nil).Hi)
	}
	return r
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

// InputRanges has, for each input, an interval around all values of its elements. A cell narrows an
// element only if it holds it, so the givens count only where one is seen to hold them all.
func (a *Analysis) InputRanges() map[string]exact.Interval {
	a.place()
	ranges := map[string]exact.Interval{}
	for _, input := range a.model.Inputs {
		if ranges[input.Name] = a.declared(input).Span(); slices.ContainsFunc(a.model.Givens, func(given *syntax.Clause) bool { return a.holdsAll(given, input) }) {
			ranges[input.Name] = a.input(input).Span()
		}
	}
	return ranges
}

// Domains has, for each input, all values that an element can have at fixed sizes. It may have more.
func (a *Analysis) Domains() (map[string]*Domain, error) {
	domains := map[string]*Domain{}
	for _, input := range a.model.Inputs {
		d, err := Declared(a.model, input, a.present)
		if err != nil {
			return nil, err
		}
		for _, given := range a.model.Givens {
			if name, f := a.model.HeldAsItIs(given); name == input.Name && a.holdsAll(given, input) {
				if narrow, ok := d.HeldBy(Holder{Format: f, Factor: exact.One}); ok {
					d = narrow
				}
			}
		}
		domains[input.Name] = d
	}
	return domains, nil
}

// Given is the range of what a given's cells hold.
func (a *Analysis) Given(given *syntax.Clause) Range {
	if len(a.inputs) == 0 {
		a.place()
	}
	return a.eval(given.Value, a.counters(given))
}

// holdsAll reports whether a given has no choice in it, and names each element of an input by a counter for each axis.
func (a *Analysis) holdsAll(given *syntax.Clause, input *syntax.Input) bool {
	isChoice := func(e syntax.Expr) bool {
		switch e.(type) {
		case *syntax.Ite, *syntax.Call, *syntax.Let, *syntax.Loop:
			return true
		}
		return false
	}
	always := given.Where == nil || a.eval(given.Where, a.counters(given)).is(true)
	return always && len(given.Binders) == len(input.Dims) && !syntax.Any(given.Value, isChoice) && syntax.Any(given.Value, func(e syntax.Expr) bool {
		name, index := hex.Access(e)
		return name == input.Name && len(index) == len(input.Dims) && !slices.ContainsFunc(given.Binders, func(b syntax.Binder) bool {
			axis := slices.IndexFunc(index, func(i syntax.Expr) bool { return syntax.Equal(i, syntax.Ref(b.Var)) })
			return axis < 0 || !syntax.Equal(b.Bound, input.Dims[axis]) || syntax.Mentions(b.Bound, syntax.Vars(given.Binders)...)
		})
	})
}

// Empty gives an input that is not seen to have a value at all legal sizes, or nil.
func (a *Analysis) Empty() *syntax.Input {
	for _, input := range a.model.Inputs {
		if input.From == nil {
			continue
		}
		from, to := a.eval(input.From, nil), a.eval(input.To, nil)
		if from.Span().IsPoint() && to.Span().IsPoint() { // the present sizes have shown it
			continue
		} else if !a.atMost(from.Hi, to.Lo) || input.Elem != syntax.RealType && !from.on(exact.One) && !to.on(exact.One) {
			return input
		}
	}
	return nil
}
