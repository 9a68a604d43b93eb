// Package vc turns a mapping, a goal and loop invariants into verification conditions, and has a
// solver decide them. It is trusted: each rule opens with what it claims and why that is sound.
//
// A word has one meaning here:
//
//	term     a solver.Term
//	value    a scalar or a tensor of terms
//	clause   a truth for all values of some variables
//	memory   an unknown function that stands for a buffer's cells, at the start or at a loop's head
//	layout   which cells of a memory hold which values
//	lookup   the working out of one cell of a memory
//	point    a place in the program, with what is known there
//	path     the facts without quantifiers that hold at a point
//	cut      a loop that is cut open at its head
//	running  of a loop: the point lies in its body
//	fold     a reduce or a sum, as a function of the iterations done
package vc

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

type term = solver.Term

var zero, one = solver.Const(0), solver.Const(1)

// A Region is the sizes that a proof is about: some parameters have values, and the others range
// over all that the assumes allow. Terms keep every parameter symbolic; values are put in only when
// a query goes to the solver, so that nothing but the solver's work can depend on them.
type Region struct {
	Model *hex.Model
	// Fixed has the values of the fixed parameters, and of those derived from them alone.
	Fixed hex.Sizes

	params    map[string]*term // each parameter in its one spelling
	quotients solver.Binding   // a quotient that defines a derived parameter, by that parameter
	assumes   []*term          // and the definitions, with the fixed values put in
	identity  *term            // tells the region from others
	values    solver.Binding
	example   solver.Binding // all parameters at one point of the region
}

// NewRegion fixes all parameters at sizes, which must be legal, but for the application parameters
// named in symbolic.
func NewRegion(m *hex.Model, sizes hex.Sizes, symbolic []string) (r *Region, err error) {
	defer catch(&err)
	r = &Region{Model: m, Fixed: hex.Sizes{}, params: map[string]*term{}, quotients: solver.Binding{}, values: solver.Binding{}, example: solver.Binding{}}
	example := unevenSizes(m, sizes, symbolic)
	var values []*term
	for _, p := range m.Params {
		name := solver.Var(p.Name)
		r.params[p.Name], r.example[name.ID] = name, solver.Const(example[p.Name])
		isFixed := p.Kind == syntax.HardwareParam || !slices.Contains(symbolic, p.Name)
		if p.Kind == syntax.DerivedParam {
			isFixed = r.isFixed(p.Value)
		}
		if isFixed {
			r.Fixed[p.Name], r.values[name.ID] = sizes[p.Name], solver.Const(sizes[p.Name])
			values = append(values, solver.Eq(name, r.values[name.ID]))
		}
	}
	var definitions []*term
	for _, p := range m.Params {
		if p.Kind == syntax.DerivedParam {
			definitions = append(definitions, r.derive(p))
		}
	}
	for _, assume := range m.Assumes {
		definitions = append(definitions, r.eliminate(assume.Claim.Cond)...)
	}
	for _, assume := range m.Assumes {
		definitions = append(definitions, solver.Conjuncts(r.Term(assume.Claim.Cond, nil))...)
	}
	r.assumes = slices.DeleteFunc(r.values.InAll(definitions), solver.True.Is)
	r.identity = solver.App("region", solver.Bool, slices.Concat(values, r.assumes)...)
	return r, nil
}

// unevenSizes moves the symbolic parameters away from values at which claims tend to hold by chance.
// It starts from their defaults where those are legal, since the present sizes may be huge.
func unevenSizes(m *hex.Model, sizes hex.Sizes, symbolic []string) hex.Sizes {
	set := hex.Sizes{}
	for _, name := range m.Settable() {
		if m.Param(name).Kind == syntax.HardwareParam || !slices.Contains(symbolic, name) {
			set[name] = sizes[name]
		}
	}
	if defaults, err := m.Sizes(set); err == nil {
		sizes = defaults
	}
	for _, name := range m.Settable() {
		set[name] = sizes[name]
	}
	for _, name := range symbolic {
		if m.Param(name) == nil || m.Param(name).Kind != syntax.ApplicationParam {
			continue
		}
		old := set[name]
		for _, set[name] = range []int64{3*old + 1, 3 * old, 2 * old, old + 1, old} {
			if moved, err := m.Sizes(set); err == nil {
				sizes = moved
				break
			}
		}
	}
	return sizes
}

// at binds every parameter, given the settable ones. It binds none that is symbolic if the sizes are illegal.
func (r *Region) at(set hex.Sizes) solver.Binding {
	maps.DeleteFunc(set, func(name string, _ int64) bool { return r.Model.Param(name).Kind == syntax.DerivedParam })
	sizes, err := r.Model.Sizes(set)
	if err != nil {
		return r.values
	}
	values := solver.Binding{}
	for name, n := range sizes {
		values[solver.Var(name).ID] = solver.Const(n)
	}
	return values
}

// isFixed reports whether an expression's value follows from the parameters fixed so far.
func (r *Region) isFixed(e syntax.Expr) bool {
	_, err := r.Model.Eval(e, r.Fixed)
	return err == nil
}

// derive spells a derived parameter out, unless it is a quotient plus a rest. Then it stays a
// variable, and the quotient is spelt with it: a product of two such sizes stays one product.
func (r *Region) derive(p *syntax.Param) (definition *term) {
	name, value := solver.Var(p.Name), r.Term(p.Value, nil)
	_, monomials := solver.Monomials(value)
	for _, m := range monomials {
		rest := solver.Sub(value, m.Body)
		if m.Coef == 1 && m.Body.Op == solver.OpDiv && !rest.Mentions(m.Body) {
			r.quotients[m.Body.ID] = solver.Sub(name, rest)
			return solver.Eq(name, value)
		}
	}
	r.params[p.Name] = value
	return solver.True
}

// eliminate uses assume p == a * b to spell p as a * b everywhere. The equation stays among the assumes.
func (r *Region) eliminate(cond syntax.Expr) (definitions []*term) {
	e, ok := cond.(*syntax.Binary)
	if ok && e.Op == syntax.And {
		return append(r.eliminate(e.X), r.eliminate(e.Y)...)
	}
	if !ok || e.Op != syntax.Eq {
		return nil
	}
	name, value := r.Term(e.X, nil), r.Term(e.Y, nil)
	if !name.IsVar() {
		name, value = value, name
	}
	if !name.IsVar() || value.Sort != solver.Int || value.IsConst() || value.Mentions(name) {
		return nil
	}
	replace := solver.Binding{name.ID: value}
	for p, spelling := range r.params {
		r.params[p] = replace.In(spelling)
	}
	for quotient, spelling := range r.quotients {
		r.quotients[quotient] = replace.In(spelling)
	}
	return []*term{solver.Eq(name, value)}
}

// Term evaluates a checked expression that uses no state. Its free names, but for the globals, are
// the counters listed, outermost first, which stand for variables of the same names.
func (r *Region) Term(e syntax.Expr, counters []string) *solver.Term {
	ev := evaluator{region: r, folds: &foldTable{}}
	for _, name := range counters {
		ev = ev.withCounter(name, solver.Var(name))
	}
	return ev.scalar(e)
}

// Spellings lists the parameters that terms spell otherwise than as a variable, the last declared first.
func (r *Region) Spellings(yield func(name string, spelling *solver.Term) bool) {
	for _, p := range slices.Backward(r.Model.Params) {
		if spelling := r.params[p.Name]; !spelling.Is(solver.Var(p.Name)) && !yield(p.Name, spelling) {
			return
		}
	}
}

// Symbolic lists the hardware and application parameters that are not fixed.
func (r *Region) Symbolic() []string {
	return slices.DeleteFunc(r.Model.Settable(), func(name string) bool {
		_, fixed := r.Fixed[name]
		return fixed
	})
}

func (r *Region) isParam(v *term) bool { return r.params[v.Name] != nil }

// catch turns a term that grew too large, or a solver that cannot run, into an error.
func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case solver.LimitError:
		*err = r
	case interruption:
		*err = r.error
	default:
		panic(r)
	}
}

// An interruption carries an error from a query up through the term that was being simplified.
type interruption struct{ error }
