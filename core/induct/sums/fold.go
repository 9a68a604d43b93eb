package sums

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

// compareFolds has the laws of a recurrence with no closed form. With no iterations it is its first
// value. Two that start alike, and whose steps agree at each iteration that both take, are equal
// after equally many, by induction; and with one iteration more, one is the step applied to the other.
func (q *query) compareFolds() {
	folds := slices.Clone(q.folds)
	for i, a := range folds {
		count := a.term.Args[0]
		if HasData(count) {
			continue
		}
		first := occurrence{translation: q.translate(a.term.Args[1], a.context), context: solver.Le(count, zero)}
		q.equate(a, first)
		for _, b := range folds[:i] {
			if a.term.Is(b.term) || HasData(b.term.Args[0]) {
				continue
			}
			if s, ok := q.mayCompare(a, b); ok && s.sameRecurrence(a.term, b.term, q.depth) {
				q.equate(a, occurrence{translation: b.translation, context: solver.And(b.context, solver.Eq(count, b.term.Args[0]))})
				q.oneMore(s, a, b)
				q.oneMore(s, b, a)
			}
		}
	}
}

// stepOf is a fold's step from old, at iteration k.
func (s Scope) stepOf(fold, k, old *term) *term {
	body := s.open(fold.Args[2])
	return solver.Bind(address.Vars(body.Vars), []*term{k, old}).In(body.Value)
}

func (s Scope) sameRecurrence(a, b *term, depth int) bool {
	k, old := s.Fresh("k", solver.Int), s.Fresh("old", Real)
	return s.proves(solver.Eq(a.Args[1], b.Args[1]), depth+1) &&
		s.Given(solver.And(solver.Within(k, a.Args[0]), solver.Within(k, b.Args[0]))).proves(solver.Eq(s.stepOf(a, k, old), s.stepOf(b, k, old)), depth+1)
}

func (q *query) oneMore(s Scope, longer, shorter occurrence) {
	count := shorter.term.Args[0]
	follows := solver.And(solver.Le(zero, count), solver.Eq(longer.term.Args[0], solver.Add(count, one)))
	if s.Holds(solver.Not(follows)) {
		return
	}
	context := solver.And(longer.context, shorter.context, follows)
	q.equate(longer, occurrence{translation: q.translate(s.stepOf(longer.term, count, shorter.term), context), context: context})
}
