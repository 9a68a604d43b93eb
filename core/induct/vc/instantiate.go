package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

// maxInstances bounds the instances that one query gets of invariants that are not layouts.
const maxInstances = 200

// instantiate adds instances of quantified clauses: one for each element of a tensor, a fold or a
// memory that both the clause and the facts mention. Any instance is sound, as it keeps the clause's
// guard: forall i < n: p(i) gives 0 <= a < n ==> p(a).
func (s *simplifier) instantiate(facts []*term, clauses []clause, at *path) []*term {
	seen := map[solver.ID]bool{}
	for range 2 {
		elements := solver.Find(s.isElement, facts...)
		for _, c := range clauses {
			for _, instance := range s.matches(c.renamed("?"), elements, at) {
				if id := solver.Implies(instance.guard, instance.body).ID; !seen[id] && len(seen) < maxInstances {
					seen[id] = true
					guard := s.simplify(instance.guard, at)
					facts = append(facts, solver.Implies(guard, s.simplify(instance.body, at.and(guard))))
				}
			}
		}
	}
	return facts
}

func (s *simplifier) isElement(t *term) bool {
	return t.Op == solver.OpApp && len(t.Args) > 0 && (s.prover.memories[t.Name] != nil || s.prover.folds.of(t) != nil || s.prover.region.Model.Input(t.Name) != nil)
}

func (s *simplifier) matches(c clause, elements []*term, at *path) (instances []clause) {
	vars := address.Vars(c.vars)
	add := func(values solver.Binding) {
		element := solver.Binding{}
		for _, v := range vars {
			element[v.ID] = values[v.ID]
		}
		instances = append(instances, clause{guard: element.In(c.guard), body: element.In(c.body)})
	}
	for _, pattern := range solver.Find(s.isElement, c.body) {
		for _, element := range elements {
			if element.Name == pattern.Name && pattern.Mentions(vars...) {
				add(address.Solve(c.vars, pattern.Args, element.Args, func(t *term) *term { return s.simplify(t, at) }))
			}
		}
	}
	// The element that the condition itself is about is the likeliest of all.
	own := slices.DeleteFunc(solver.Find((*term).IsVar, at.facts()...), func(v *term) bool {
		return v.Sort != solver.Int || s.prover.region.isParam(v) || s.prover.memories[v.Name] != nil || slices.ContainsFunc(s.running, v.Is)
	})
	if len(own) == len(vars) && s.effort > cases {
		slices.SortFunc(own, func(a, b *term) int { return depth(a) - depth(b) })
		add(solver.Bind(vars, own))
	}
	return instances
}
