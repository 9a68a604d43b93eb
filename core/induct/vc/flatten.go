package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// maxFlattened bounds the facts of one flattened query.
const maxFlattened = 500_000

// flatten is the paper's treatment of quantifiers, kept as a baseline: each assumed clause becomes
// one fact for each element. It is spared the layouts of buffers that the query does not read.
func (s *simplifier) flatten(facts []*term, clauses []clause, at *path) []*term {
	reads := solver.Find(func(t *term) bool { return s.prover.memories[t.Name] != nil }, facts...)
	done := map[solver.ID]bool{}
	for _, app := range reads {
		m := s.prover.memories[app.Name]
		counters := app.Args[:len(m.nest)]
		if id := m.at(counters, nil).ID; !done[id] && m.width == 0 && s.mayAssume(m, app) {
			done[id] = true
			for _, l := range m.layouts {
				l = layout{l.vars, solver.And(m.reached, l.guard), l.index, l.value}.where(solver.Bind(m.nest, counters))
				clauses = append(slices.Clip(clauses), clause{l.vars, l.guard, solver.Eq(m.at(counters, l.index), l.value)})
			}
		}
	}
	for _, c := range clauses {
		c = c.renamed("element ")
		fact := s.prover.region.values.In(s.prover.simplifier(s.running, settled).simplify(solver.Ite(c.guard, c.body, solver.True), at))
		counts, total := make([]int64, len(c.vars)), int64(1)
		ranges := at
		for i, u := range c.vars {
			counts[i] = s.largest(u.Bound, ranges)
			if ranges, total = ranges.and(solver.Within(u.Var, u.Bound)), total*counts[i]; total+int64(len(facts)) > maxFlattened {
				panic(solver.LimitError("there are too many elements to flatten; use --quantifiers instantiate"))
			}
		}
		element := solver.Binding{}
		for n := range total {
			for i, u := range c.vars {
				element[u.Var.ID], n = solver.Const(n%counts[i]), n/counts[i]
			}
			facts = append(facts, element.In(fact))
		}
	}
	return facts
}

// largest finds by bisection the most that a bound can be.
func (s *simplifier) largest(bound *term, at *path) int64 {
	if n := s.prover.region.values.In(bound); n.IsConst() {
		return min(max(n.N, 0), maxFlattened+1)
	}
	low, high := int64(0), int64(maxFlattened+1)
	for low < high {
		if middle := (low + high) / 2; s.prover.holds(at, solver.Le(bound, solver.Const(middle))) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}
