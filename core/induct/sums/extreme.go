package sums

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/solver"
)

// This file has the two laws of a maximum of finitely many values, and likewise of a minimum: it is
// at least each of them, and if there is any, it is one of them. Two maxima over the same values in
// any order are then equal, as each is at least the value that the other attains.

// Limits on the instances of these laws in one query. Leaving some out is sound.
const (
	maxExtremes = 24
	maxBounds   = 400
)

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

// An extreme is a maximum or a minimum, with the values that it is of.
type extreme struct {
	occurrence
	parts []Part
	// attained says that it is the value of some part, with new unknowns for the part's variables.
	attained *term
}

func (q *query) attain(o occurrence) extreme {
	s := q.scope.Given(o.context)
	e := extreme{o, s.possible(s.candidates(o.term.Name, o.term)), solver.False}
	for i := range e.parts {
		e.parts[i] = s.pinned(e.parts[i])
		witness := e.parts[i].renamed(func(_ int, old *term) string { return s.freshName(Stem(old)) })
		if len(witness.Vars) > 0 && len(solver.Find(Binds, witness.Value)) > 0 {
			q.witnesses = append(q.witnesses, address.Vars(witness.Vars))
		}
		guard, value := q.instance(e, witness)
		e.attained = solver.Or(e.attained, solver.And(guard, solver.Eq(e.translation, value)))
	}
	return e
}

func (q *query) instance(e extreme, p Part) (guard, value *term) {
	return q.translate(p.Guard, e.context), q.translate(p.Value, solver.And(e.context, withoutData(p.Guard)))
}

// boundExtremes holds each maximum against its values at the elements that the query mentions.
func (q *query) boundExtremes() {
	var extremes []extreme
	for i := 0; i < len(q.extremes) && i < maxExtremes; i++ { // one may have others inside
		extremes = append(extremes, q.attain(q.extremes[i]))
	}
	targets, stated := slices.Clone(q.elements), map[[2]solver.ID]bool{}
	for _, e := range extremes {
		s := q.scope.Given(e.context)
		for _, p := range e.parts {
			for values := range guess.Instances(p.Vars, p.Value, targets, q.witnesses, s.Facts.Simplify) {
				at := p.at(complete(values, p.Vars))
				key := [2]solver.ID{e.term.ID, at.packed().ID}
				if stated[key] || len(stated) >= maxBounds {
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
