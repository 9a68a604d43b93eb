package vc

import (
	"iter"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// withLaws adds what is known of the symbols in facts: a register of w bits lies in [0, 2^w), since
// every store wraps; 2 to a power is positive; and bytes obey their two laws.
func (p *Prover) withLaws(facts []*term) []*term {
	var laws []*term
	solver.Walk(func(t *term) {
		if m := p.memories[t.Name]; m != nil && m.width > 0 {
			laws = append(laws, solver.Within(t, solver.Const(1<<m.width)))
		} else if t.Name == integerPower {
			laws = append(laws, solver.Lt(zero, t))
		}
		laws = append(laws, byteLaws(t)...)
	}, facts...)
	return append(laws, facts...)
}

func (p *Prover) isSize(t *term) bool { return len(p.variables(t)) == 0 }

// lower makes facts ready for the solver: it adds assumes, puts in the parameters' values and names quotients.
func (p *Prover) lower(facts, assumes []*term, values solver.Binding) []*term {
	all := slices.Concat(assumes, values.InAll(slices.Concat(facts, solver.Splits(facts, p.isSize, p.region.isHardware))))
	return solver.Purify(slices.DeleteFunc(all, solver.True.Is))
}

// linearForms gives the facts in linear arithmetic. If that loses something, a small form comes first,
// without the nonlinear assumes that seem beside the point, and then one with all that can be said.
func (p *Prover) linearForms(facts []*term) iter.Seq[[]*term] {
	return func(yield func([]*term) bool) {
		fixed := p.region.values.InAll(facts)
		near := slices.DeleteFunc(slices.Clone(p.region.assumes), func(assume *term) bool {
			return solver.IsNonlinear(assume) && !p.bearsOn(assume, fixed)
		})
		small := p.lower(facts, near, p.region.values)
		if yield(solver.Linearize(small, p.isSize, false)) && (len(near) < len(p.region.assumes) || solver.IsNonlinear(small...)) {
			yield(solver.Linearize(p.lower(facts, p.region.assumes, p.region.values), p.isSize, true))
		}
	}
}

// bearsOn reports whether an assume has a product that differs in one factor from one in the facts,
// or has as a term of its own a derived parameter that they mention.
func (p *Prover) bearsOn(assume *term, facts []*term) bool {
	isProduct := func(t *term) bool { return t.Op == solver.OpProduct }
	for _, theirs := range solver.Find(isProduct, facts...) {
		for _, own := range solver.Find(isProduct, assume) {
			foreign := slices.DeleteFunc(slices.Clone(theirs.Args), func(atom *term) bool { return slices.ContainsFunc(own.Args, atom.Is) })
			if len(foreign) <= 1 && len(theirs.Args) >= len(own.Args)-1 {
				return true
			}
		}
	}
	if assume.Op != solver.OpZero && assume.Op != solver.OpNonNeg {
		return true
	}
	_, monomials := solver.Monomials(assume.Args[0])
	return slices.ContainsFunc(monomials, func(m solver.Monomial) bool {
		param := p.region.Model.Param(m.Body.Name)
		return param != nil && param.Kind == syntax.DerivedParam && solver.And(facts...).Mentions(m.Body)
	})
}
