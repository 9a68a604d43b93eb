package sums

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/solver"
)

// This file has the laws of a fold, a recurrence with no closed form: its definition, and induction.

// maxFolds bounds the folds that one query defines; leaving some out is sound.
const maxFolds = 16

// compareFolds relates the folds in a query.
func (q *query) compareFolds() {
	folds := slices.DeleteFunc(slices.Clone(q.folds), func(o occurrence) bool { return !IsIndex(o.term.Args[0]) })
	for i, a := range folds {
		for _, b := range folds[:i] {
			if sameRecurrence(a.term, b.term) {
				continue
			}
			if s, ok := q.mayCompare(a, b); ok && !q.follow(s, a, b) {
				q.follow(s, b, a)
			}
		}
	}
	for i := 0; i < len(q.folds) && i < maxFolds; i++ { // a definition may bring more
		q.define(q.folds[i], q.folds)
	}
}

func sameRecurrence(a, b *term) bool {
	return anonymous(withCount(a, zero)) == anonymous(withCount(b, zero))
}

func withCount(fold, count *term) *term { return apply(Fold, count, fold.Args[1], fold.Args[2]) }

// stepOf is a fold's step from old, at iteration k.
func (s Scope) stepOf(fold, k, old *term) *term {
	body := s.open(fold.Args[2])
	return solver.Bind(address.Vars(body.Vars), []*term{k, old}).In(body.Value)
}

// define states a fold's definition. With no iterations it is its first value, with as many as another
// of the same recurrence it is equal to that, and with one more it is the step applied to that.
func (q *query) define(a occurrence, others []occurrence) {
	count := a.term.Args[0]
	is := func(value, cond *term) {
		if context := solver.And(a.context, cond); !q.scope.Holds(solver.Not(context)) {
			q.equate(a, occurrence{translation: q.translate(value, context), context: context})
		}
	}
	if !IsIndex(count) {
		return
	}
	is(a.term.Args[1], solver.Le(count, zero))
	if last := solver.Sub(q.scope.Facts.Fixed(count), one); last.IsConst() && 0 <= last.N && last.N < maxFolds/4 {
		is(q.scope.stepOf(a.term, last, withCount(a.term, last)), solver.True)
	}
	for _, b := range others {
		if other := b.term.Args[0]; IsIndex(other) && sameRecurrence(a.term, b.term) && !a.translation.Is(b.translation) {
			is(b.term, solver.Eq(count, other))
			is(q.scope.stepOf(a.term, other, b.term), solver.And(solver.Le(zero, other), solver.Eq(count, solver.Add(other, one))))
		}
	}
}

// follow is the law of induction. Let value(k) be b's value after some number of iterations that
// depends on k. If a starts at value(0), and each of its steps takes value(k) to value(k + 1), then it
// ends at value(count), unless that count is negative. So a filter that runs over tiles of 4 is after k
// tiles where the plain one is after 4 * k inputs.
func (q *query) follow(s Scope, a, b occurrence) bool {
	k, count := s.Fresh("k", solver.Int), a.term.Args[0]
	other := s.Fresh("k", solver.Int)
	steps := [2]*term{s.stepOf(a.term, k, realZero), s.stepOf(b.term, other, realZero)}
	for progress := range guess.Progress(k, steps[0], address.Unknown{Var: other, Bound: b.term.Args[0]}, steps[1], boundIn, s.Facts.Simplify) {
		if !IsIndex(progress) {
			continue
		}
		value := func(s Scope, at *term) *term {
			return withCount(b.term, s.Facts.Simplify(solver.Binding{k.ID: at}.In(progress)))
		}
		running := s.Given(solver.Within(k, count))
		if s.proves(solver.Eq(a.term.Args[1], value(s, zero)), q.depth+1) &&
			running.proves(solver.Eq(s.stepOf(a.term, k, value(running, k)), value(running, solver.Add(k, one))), q.depth+1) {
			context := solver.And(a.context, b.context, solver.Le(zero, count))
			q.equate(a, occurrence{translation: q.translate(value(s, count), context), context: context})
			return true
		}
	}
	return false
}
