package sums

import (
	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/solver"
)

// This file has the two laws of a maximum of finitely many values, and likewise of a minimum: it is
// at least each of them, and if there is any, it is one of them. Two maxima over the same values in
// any order are then equal, as each is at least the value that the other attains.

// maxBounds bounds the instances of the first law in one query; leaving some out is sound.
const maxBounds = 400

// An extreme is a maximum or a minimum.
type extreme struct {
	occurrence
	parts []Part
	// attained says that it is the value of some part, with the part's variables as unknowns.
	attained *term
}

func isExtreme(t *term) bool { return head(t) == Max || head(t) == Min }

// scaledExtreme is a positive scale times a maximum or a minimum, with the scale moved inside.
func (s Scope) scaledExtreme(t, scale *term) *term {
	if !Binds(t) {
		return t.Map(func(arg *term) *term { return apply(Times, scale, arg) })
	}
	return t.Map(func(closed *term) *term {
		p := s.open(closed)
		p.Value = apply(Times, scale, p.Value)
		return p.closed()
	})
}

func (q *query) extreme(t, context *term) *term {
	for _, e := range q.extremes {
		if e.term.Is(t) && e.context.Is(context) {
			return e.translation
		}
	}
	s := q.scope.Given(context)
	e := &extreme{occurrence: occurrence{t, unknown(t), context}, attained: solver.False}
	q.extremes = append(q.extremes, e)
	for _, p := range s.possible(s.candidates(t.Name, t)) {
		// Parts that come from one may share variables. Only one of them has to attain the maximum.
		e.parts = append(e.parts, p)
		witness := p.renamed(func(_ int, old *term) string { return s.freshName(Stem(old)) })
		guard, value := q.instance(e, witness)
		e.attained = solver.Or(e.attained, solver.And(guard, solver.Eq(e.translation, value)))
	}
	return e.translation
}

func (q *query) instance(e *extreme, p Part) (guard, value *term) {
	return q.translate(p.Guard, e.context), q.translate(p.Value, solver.And(e.context, withoutData(p.Guard)))
}

// boundExtremes holds each maximum against its values at the elements that the query mentions.
func (q *query) boundExtremes() {
	stated := map[[3]solver.ID]bool{}
	var targets []*term
	for _, element := range q.elements {
		targets = append(targets, element.term)
	}
	for i := 0; i < len(q.extremes); i++ { // an instance may bring more
		e := q.extremes[i]
		for _, p := range e.parts {
			for values := range guess.Instances(p.Vars, p.Value, targets, q.scope.Facts.Simplify) {
				at := p.at(complete(values, p.Vars))
				key := [3]solver.ID{e.term.ID, e.context.ID, at.packed().ID}
				if stated[key] || len(stated) >= maxBounds || q.scope.Given(e.context).Holds(solver.Not(at.Guard)) {
					continue
				}
				stated[key] = true
				guard, value := q.instance(e, at)
				bound := atMost(value, e.translation)
				if e.term.Name == MinOf {
					bound = atMost(e.translation, value)
				}
				q.lemmas = append(q.lemmas, solver.Implies(solver.And(e.context, guard), solver.And(bound, e.attained)))
			}
		}
	}
}

// complete keeps of a guess only what it says of the variables.
func complete(guessed solver.Binding, vars []address.Unknown) solver.Binding {
	values := solver.Binding{}
	for _, u := range vars {
		if values[u.Var.ID] = guessed[u.Var.ID]; values[u.Var.ID] == nil || !IsIndex(values[u.Var.ID]) {
			values[u.Var.ID] = zero
		}
	}
	return values
}
