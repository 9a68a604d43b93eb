package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

// A memory is an uninterpreted function that stands for what a buffer really holds, either at the
// start or at the head of a loop. In the second case its arguments are the counters of that loop and
// of those around it, then the cell's indices; the loop's end is its head with the counter at the bound.
// All terms in it are over those counters, and say something only where reached holds.
type memory struct {
	name   string
	buffer string
	sort   solver.Sort
	rank   int
	width  int // of an unsigned register, else 0

	nest    []*term // the counters, outermost first; none at the start
	reached *term
	// layouts come from given clauses, where-by claims and invariants.
	layouts []layout
	// effect is what the loop does to the buffer, known once its body has been run.
	effect *effect
}

// A layout says that cell index holds value, for all values of vars that meet guard.
type layout struct {
	vars  []address.Unknown
	guard *term
	index []*term
	value *term
}

// An effect relates a buffer at a loop's head to the buffer before the loop.
type effect struct {
	before, after *term // the buffer before the loop, and at the end of the iteration at the counter
	iterations    *term
	// writes cover the cells that the iterations so far have changed, and have the values that each
	// iteration left in them. All other cells are as before.
	writes []layout
	// summarised reports whether no two iterations change one cell, so that those values are still there.
	summarised func(*Prover) bool
	// described says that an invariant tells what the buffer holds, so that its history is not needed.
	described bool
	// fromEntry says that after is right only at the cells that the iteration itself changes.
	fromEntry bool
}

// isTraced reports whether the memory holds data under the ideal meanings, which only a tracer reads.
func (m *memory) isTraced() bool { return m.sort == exactReal }

func (m *memory) at(counters, index []*term) *term {
	return solver.App(m.name, m.sort, slices.Concat(counters, index)...)
}

// content is the buffer when the loop's own counter is at iteration.
func (m *memory) content(iteration *term) *term {
	return m.at(append(slices.Clone(m.nest[:len(m.nest)-1]), iteration), axes(0, m.rank))
}

// where instantiates the counters that a layout is over.
func (l layout) where(b solver.Binding) layout {
	return layout{rebound(l.vars, b), b.In(l.guard), b.InAll(l.index), b.In(l.value)}
}

// renamed gives the layout's variables names that start with prefix.
func (l layout) renamed(prefix string) layout { return l.where(numbered(l.vars, prefix)) }

// stored renames the variables to ones that occur in no other term, so that nothing is captured.
func (l layout) stored() layout { return l.renamed("?") }

// covers is the condition that the layout, at its own variables, is about a cell.
func (l layout) covers(index []*term) *term { return solver.And(l.guard, solver.AllEq(l.index, index)) }

// definedBy reads a clause as a layout of one of the memories, at their own counters, if it is one.
// It says the same either way: forall i < n: x[i] == m[2 * i] has the index 2 * i and the value x[i].
func definedBy(c clause, memories []*memory) (*memory, layout) {
	var cell, value *term
	var found *memory
	isCell := func(t *term) bool {
		at := slices.IndexFunc(memories, func(m *memory) bool {
			return t.Op == solver.OpApp && t.Name == m.name && slices.EqualFunc(t.Args[:len(m.nest)], m.nest, (*term).Is)
		})
		if at >= 0 {
			found = memories[at]
		}
		return at >= 0
	}
	switch c.body.Op {
	case solver.OpEq:
		if cell, value = c.body.Args[0], c.body.Args[1]; !isCell(cell) {
			cell, value = value, cell
		}
	case solver.OpZero:
		_, monomials := solver.Monomials(c.body.Args[0])
		for _, m := range monomials {
			if max(m.Coef, -m.Coef) == 1 && isCell(m.Body) {
				cell, value = m.Body, solver.Sub(m.Body, solver.Mul(solver.Const(m.Coef), c.body.Args[0]))
			}
		}
	}
	if cell == nil || !isCell(cell) {
		return nil, layout{}
	}
	m, index := found, cell.Args[len(found.nest):]
	// A layout that leans on the memories themselves could be followed for ever.
	if len(solver.Find(isCell, append([]*term{value, c.guard}, index...)...)) > 0 {
		return nil, layout{}
	}
	return m, layout{c.vars, c.guard, index, value}.stored()
}
