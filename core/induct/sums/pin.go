package sums

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/solver"
)

// pin is the law of one point: if a part's guard leaves a variable only the value e, the variable
// can be replaced by e, as the part has nothing at any other. The guard stays, so it need not hold at e.
// So (x[4 * i + j] where 0 <= j < 4 && 4 * i + j == z) is (x[z] where true), with i = z / 4 and j = z % 4.
func (s Scope) pin(p Part, v, e *term) (Part, bool) {
	if e.Mentions(v) || !IsIndex(e) || !s.Given(p.Guard).Holds(solver.Eq(v, e)) {
		return p, false
	}
	p.Vars = slices.DeleteFunc(slices.Clone(p.Vars), func(u address.Unknown) bool { return u.Var.Is(v) })
	return p.where(solver.Binding{v.ID: e}.In), true
}

// pinnedAt drops a part's first variable if it can only be the iteration of one of the events.
func (s Scope) pinnedAt(p Part, events []Event) Part {
	for _, e := range events {
		if pinned, ok := s.pin(p, p.Vars[0].Var, e.At); ok {
			return pinned
		}
	}
	return p
}

// pinned drops all the variables that it can.
func (s Scope) pinned(p Part) Part {
	for progress := true; progress && len(p.Vars) > 0; {
		progress = false
		for v, e := range guess.Values(p.Vars, withoutData(p.Guard), s.Given(p.Guard).Facts) {
			if p, progress = s.pin(p, v, e); progress {
				break
			}
		}
	}
	p.Guard = s.Simplify(p.Guard)
	p.Value = s.Given(p.Guard).Simplify(p.Value)
	return p
}

// counted is the law of equal terms: a sum over from <= k < to of what does not depend on k is to - from
// times that, if the range is not empty.
func (s Scope) counted(p Part) []Part {
	for i, u := range p.Vars {
		if p.Value.Mentions(u.Var) {
			continue
		}
		rest := Part{Vars: slices.Delete(slices.Clone(p.Vars), i, i+1), Value: p.Value}
		rest.Guard = solver.And(slices.DeleteFunc(slices.Clone(solver.Conjuncts(p.Guard)), func(t *term) bool { return t.Mentions(u.Var) })...)
		from, to := guess.Range(u.Var, withoutData(p.Guard), s.Given(rest.Guard).Facts.Simplify)
		if !IsIndex(from) || !IsIndex(to) || from.Mentions(u.Var) || to.Mentions(u.Var) ||
			!s.Holds(solver.Eq(p.Guard, solver.And(rest.Guard, span{from, to}.has(u.Var)))) {
			continue
		}
		if rest = rest.when(solver.Lt(from, to)); s.Given(rest.Guard).Holds(solver.Eq(to, solver.Add(from, one))) {
			return s.counted(rest)
		}
		var parts []Part
		for _, q := range s.multiplied([]Part{rest}, apply(FromInt, solver.Sub(to, from))) {
			parts = append(parts, s.counted(q)...)
		}
		return parts
	}
	return []Part{p}
}

// maxSpeltOut bounds the terms that are written out one by one.
const maxSpeltOut = 16

// spreadOut writes out each variable of a part that is shown to lie below a small constant.
func (s Scope) spreadOut(p Part) (parts []Part) {
	for i, u := range p.Vars {
		bound := s.Facts.Fixed(u.Bound)
		if !bound.IsConst() || bound.N > maxSpeltOut || !s.Given(p.Guard).Holds(solver.Within(u.Var, bound)) {
			continue
		}
		p.Vars = slices.Delete(slices.Clone(p.Vars), i, i+1)
		for k := range bound.N {
			parts = bounded(append(parts, s.spreadOut(p.where(solver.Binding{u.Var.ID: solver.Const(k)}.In))...))
		}
		return parts
	}
	return []Part{p}
}

// possible is the law of no terms: it drops the parts whose guards cannot hold.
func (s Scope) possible(parts []Part) []Part {
	return slices.DeleteFunc(parts, func(p Part) bool { return !p.Guard.Is(solver.True) && s.Holds(solver.Not(p.Guard)) })
}
