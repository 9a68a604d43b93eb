package sums

import (
	"github.com/bolt-prover/bolt/solver"
)

// Limits on one claim. Past them it is not shown.
const (
	maxDepth       = 8  // comparisons of terms, one inside another
	maxComparisons = 96 // pairs of sums or folds
)

// Proves reports whether it is shown that a claim about reals holds.
func (s Scope) Proves(claim *solver.Term) bool { return s.proves(claim, 0) }

func (s Scope) proves(claim *term, depth int) bool {
	if claim.Is(solver.True) || depth > maxDepth {
		return claim.Is(solver.True)
	}
	q := &query{scope: s, depth: depth, done: map[[2]solver.ID]*term{}}
	goal := q.translate(claim, solver.True)
	q.compareFolds()
	q.boundExtremes()
	q.compareSums(2)
	shown := func() bool { return s.Holds(solver.Implies(solver.And(q.lemmas...), goal)) }
	// A sum seldom equals a few terms that are written out, or nothing.
	return shown() || q.compareSums(1) && shown() || q.findEmptySums() && shown()
}

// mayCompare counts a comparison of two occurrences, and gives the scope in which both are made.
func (q *query) mayCompare(a, b occurrence) (Scope, bool) {
	both := solver.And(a.context, b.context)
	if q.compared++; q.compared > maxComparisons || !both.Is(solver.True) && q.scope.Holds(solver.Not(both)) {
		return Scope{}, false
	}
	return q.scope.Given(both), true
}

func (q *query) equate(a, b occurrence) {
	q.lemmas = append(q.lemmas, solver.Implies(solver.And(a.context, b.context), solver.Eq(a.translation, b.translation)))
}

// compareSums tries each two totals of one kind, of which so many have variables. It reports whether it learnt anything.
func (q *query) compareSums(withVariables int) (learnt bool) {
	for i, a := range q.totals {
		for _, b := range q.totals[:i] {
			if a.kind != b.kind || min(variables(a.parts), 1)+min(variables(b.parts), 1) != withVariables || a.matched && b.matched && withVariables == 1 {
				continue
			}
			if s, ok := q.mayCompare(a.occurrence, b.occurrence); ok && s.equalSums(a.parts, b.parts, q.depth) {
				a.matched, b.matched, learnt = true, true, true
				q.equate(a.occurrence, b.occurrence)
			}
		}
	}
	return learnt
}

// findEmptySums reports whether some sum that equals no other comes to zero, as its terms cancel.
func (q *query) findEmptySums() (found bool) {
	nothing := occurrence{realZero, solverZero, solver.True}
	for _, a := range q.totals {
		if a.matched || variables(a.parts) == 0 || len(a.parts) == 1 {
			continue
		}
		if s, ok := q.mayCompare(a.occurrence, nothing); ok && s.equalSums(a.parts, nil, q.depth) {
			found = true
			q.equate(a.occurrence, nothing)
		}
	}
	return found
}
