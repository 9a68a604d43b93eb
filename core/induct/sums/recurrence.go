package sums

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/solver"
)

// A Recurrence is a value that a loop carries. It starts as First, and for each Counter from 0 up to
// Count it goes from Old to Step. Counter and Old are fresh variables.
type Recurrence struct {
	Counter, Count *solver.Term
	Old, Step      *solver.Term
	// First is asked for only where it matters.
	First func(Scope) *solver.Term
}

// A span is the iterations from one up to another.
type span struct{ from, to *term }

func (r span) has(k *term) *term { return solver.And(solver.Le(r.from, k), solver.Lt(k, r.to)) }

func (r Recurrence) at(k *term, t *term) *term { return solver.Binding{r.Counter.ID: k}.In(t) }

// Close gives the value after the last iteration, or nil for an integer that has no closed form.
func (s Scope) Close(r Recurrence) *solver.Term {
	all := span{zero, r.Count}
	if written, ok := overwritten(r.Step, r.Old); ok {
		if lasts, ok := s.lasts(r, written, all); ok {
			return s.lastWritten(r, lasts)
		}
	}
	if r.Old.Sort != Real {
		return nil
	}
	if closed := s.wrapping(r); closed != nil {
		return closed
	}
	var steps []step
	for _, op := range []string{SumOf, MaxOf, MinOf} {
		steps = append(steps, s.Given(all.has(r.Counter)).split(op, r))
		if last := steps[len(steps)-1]; last.odd.Is(solver.False) {
			if closed := s.accumulate(r, last, all, r.First); closed != nil {
				return closed
			}
		}
	}
	for _, st := range steps {
		if closed := s.aroundOddOne(r, st); closed != nil {
			return closed
		}
	}
	body := Part{[]address.Unknown{{Var: r.Counter, Bound: r.Count}, {Var: r.Old, Bound: zero}}, solver.True, r.Step}
	return apply(Fold, r.Count, r.First(s), body.closed())
}

// overwritten gives the condition under which a step does not keep the old value, if it then does not use it either.
func overwritten(step, old *term) (*term, bool) {
	switch {
	case step.Is(old):
		return solver.False, true
	case !step.Mentions(old):
		return solver.True, true
	case step.Op != solver.OpIte || step.Args[0].Mentions(old):
		return nil, false
	}
	then, ok := overwritten(step.Args[1], old)
	if !ok {
		return nil, false
	}
	otherwise, ok := overwritten(step.Args[2], old)
	if !ok {
		return nil, false
	}
	return solver.Or(solver.And(step.Args[0], then), solver.And(solver.Not(step.Args[0]), otherwise)), true
}

// An Event is an iteration at which something happens, if Happens holds.
type Event struct{ At, Happens *solver.Term }

// lasts finds events among which is the last iteration of a span that meets cond, if any does. Each
// event meets cond by its making, and it is checked that no iteration which does comes after them all.
// For cond = (k % 2 == 0) and k < n, the one event is at (n - 1) / 2 * 2, and happens if n >= 1.
func (s Scope) lasts(r Recurrence, cond *term, within span) (events []Event, ok bool) {
	met := solver.And(within.has(r.Counter), cond)
	if s.Holds(solver.Not(met)) {
		return nil, true
	} else if HasData(cond) {
		return nil, false
	}
	suffice := func(events []Event) bool {
		var later []*term
		for _, e := range events {
			later = append(later, solver.And(e.Happens, solver.Le(r.Counter, e.At)))
		}
		return s.Holds(solver.Implies(met, solver.Or(later...)))
	}
	for k := range guess.Iterations(r.Counter, cond, within.to, s.Facts.Simplify) {
		if !IsIndex(k) || k.Mentions(r.Counter, r.Old) {
			continue
		}
		e := Event{k, s.settle(s.Facts.Simplify(solver.And(within.has(k), r.at(k, cond))))}
		if e.Happens.Is(solver.False) {
			continue
		} else if suffice([]Event{e}) {
			return []Event{e}, true
		}
		events = append(events, e)
	}
	if len(events) < 2 || !suffice(events) {
		return nil, false
	}
	for i := len(events) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(events), i, i+1); suffice(fewer) {
			events = fewer
		}
	}
	return events, true
}

// Latest is the value at the latest of the events that happen, and otherwise none.
func (s Scope) Latest(events []Event, value func(Scope, *solver.Term) *solver.Term, none func(Scope) *solver.Term) *solver.Term {
	if len(events) == 0 {
		return none(s)
	}
	first, rest := events[0], events[1:]
	return s.Choose(solver.And(first.Happens, noneAfter(first.At, rest)),
		func(s Scope) *term { return value(s, first.At) },
		func(s Scope) *term { return s.Latest(rest, value, none) })
}

func noneAfter(k *term, events []Event) *term {
	var each []*term
	for _, e := range events {
		each = append(each, solver.Implies(e.Happens, solver.Le(e.At, k)))
	}
	return solver.And(each...)
}

// lastWritten is the law of overwriting: a value that each iteration keeps or replaces ends as the
// last replacement. At that iteration the step does not use the old value, so any will do.
func (s Scope) lastWritten(r Recurrence, lasts []Event) *term {
	anything := zero
	if r.Old.Sort == Real {
		anything = realZero
	}
	return s.Latest(lasts, func(s Scope, k *term) *term {
		return solver.Binding{r.Old.ID: anything}.In(s.prune(r.at(k, r.Step)))
	}, r.First)
}

// A step is a recurrence's, taken apart. Unless odd holds, it combines the terms with the old value
// where keeps holds, and gives the terms alone where it does not. None of these mentions the old value.
type step struct {
	op         string
	keeps, odd *term
	terms      []Part
}

func (s Scope) split(op string, r Recurrence) step {
	st := step{op: op, keeps: solver.False, odd: solver.False}
	var parts []Part
	if op == SumOf {
		parts = s.around(r.Old, r.Step)
	} else {
		parts = s.candidates(op, r.Step)
	}
	for _, p := range parts {
		switch {
		case !p.packed().Mentions(r.Old):
			st.terms = append(st.terms, p)
		case p.Value.Is(r.Old) && len(p.Vars) == 0 && !p.Guard.Mentions(r.Old) &&
			(op != SumOf || s.Holds(solver.Not(solver.And(st.keeps, p.Guard)))): // a sum must not keep it twice
			st.keeps = solver.Or(st.keeps, p.Guard)
		default:
			needed := slices.DeleteFunc(slices.Clone(solver.Conjuncts(withoutData(p.Guard))), func(t *term) bool {
				return t.Mentions(address.Vars(p.Vars)...)
			})
			st.odd = solver.Or(st.odd, solver.And(needed...))
		}
	}
	if s.Holds(solver.Not(st.odd)) {
		st.odd = solver.False
	}
	return st
}

// accumulate is the law of accumulation, for a span with no odd step. The value ends as the terms of
// the last iteration that did not keep the old value, combined with those of all later ones; if all
// keep it, the first value takes part too. That is true of an empty span, and one more iteration
// keeps it true. So s := (if k == 0 then 0 else s) + x[k] ends as (s where n <= 0) + (x[k] where 0 <= k < n).
func (s Scope) accumulate(r Recurrence, st step, within span, first func(Scope) *term) *term {
	resets, ok := s.lasts(r, solver.And(solver.Not(st.keeps), solver.Not(st.odd)), within)
	if !ok {
		return nil
	}
	var parts []Part
	unbroken := solver.True
	for _, e := range resets {
		unbroken = solver.And(unbroken, solver.Not(e.Happens))
	}
	if unbroken = s.settle(unbroken); !unbroken.Is(solver.False) {
		parts = whenAll(plain(first(s.Given(unbroken))), unbroken)
	}
	for _, p := range st.terms {
		p = p.when(within.has(r.Counter))
		p.Vars = append([]address.Unknown{{Var: r.Counter, Bound: r.Count}}, p.Vars...)
		if counts := noneAfter(r.Counter, resets); !s.Given(p.Guard).Holds(counts) {
			p = p.when(counts)
		}
		if !s.Holds(solver.Not(p.Guard)) {
			parts = append(parts, s.pinnedAt(p, resets))
		}
	}
	if len(parts) == 0 && st.op != SumOf {
		return nil
	}
	return combine(st.op, parts)
}

// aroundOddOne splits the range at the only odd step, such as the last tap of a convolution, which
// also applies a ReLU. It accumulates up to that step, takes it as it is, and accumulates on.
func (s Scope) aroundOddOne(r Recurrence, st step) *term {
	all := span{zero, r.Count}
	if st.odd.Is(solver.False) || st.keeps.Is(solver.False) {
		return nil
	}
	lasts, ok := s.lasts(r, st.odd, all)
	if !ok || len(lasts) != 1 || !s.Given(all.has(r.Counter)).Given(st.odd).Holds(solver.Eq(r.Counter, lasts[0].At)) {
		return nil
	}
	k, failed := lasts[0].At, false
	over := func(s Scope, within span, first func(Scope) *term) *term {
		closed := s.accumulate(r, st, within, first)
		if closed == nil {
			closed, failed = realZero, true
		}
		return closed
	}
	closed := s.Choose(lasts[0].Happens, func(s Scope) *term {
		return over(s, span{solver.Add(k, one), r.Count}, func(s Scope) *term {
			return solver.Binding{r.Old.ID: over(s, span{zero, k}, r.First)}.In(s.prune(r.at(k, r.Step)))
		})
	}, func(s Scope) *term { return over(s, all, r.First) })
	if failed {
		return nil
	}
	return closed
}
