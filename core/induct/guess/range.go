package guess

import (
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// Range proposes from and to such that a guard says no more of k than from <= k < to.
func Range(k, guard *solver.Term, simplify func(*solver.Term) *solver.Term) (from, to *solver.Term) {
	var starts, stops []*term
	for _, c := range solver.Conjuncts(guard) {
		if c.Op != solver.OpNonNeg {
			continue
		}
		if slope, _, ok := linear(k, c.Args[0]); ok && isNegative(slope) {
			stops = append(stops, solver.Add(end(k, c.Args[0]), one))
		} else if ok {
			starts = append(starts, solver.Add(end(k, c.Args[0]), one))
		}
	}
	if starts == nil || stops == nil {
		return zero, zero
	}
	from, to = starts[0], stops[0]
	for _, start := range starts[1:] {
		from = solver.Ite(solver.Le(from, start), start, from)
	}
	for _, stop := range stops[1:] {
		to = solver.Ite(solver.Le(to, stop), to, stop)
	}
	return simplify(from), simplify(to)
}

// Moving proposes the index, at iteration k, of a value that moves from cell to cell. Indices has the
// cell that is read after count iterations, then the one that this was found to come from, and so on.
// The value may move by a fixed distance in each iteration, as in a shift register or a scan, or the
// index may spell out the count, as with two buffers that take turns. Moving gives nil if it sees neither.
func Moving(indices [][]*solver.Term, count, k *solver.Term, isSize func(*solver.Term) bool) []*solver.Term {
	indices = slices.CompactFunc(slices.Clone(indices), func(a, b []*term) bool { return slices.EqualFunc(a, b, (*term).Is) })
	if len(indices) < 3 {
		return nil
	}
	var index []*term
	for axis, first := range indices[0] {
		distance := solver.Sub(indices[1][axis], first)
		if isSize(distance) && distance.Is(solver.Sub(indices[2][axis], indices[1][axis])) {
			index = append(index, solver.Add(first, solver.Mul(distance, solver.Sub(count, k))))
		} else if count.IsVar() && first.Mentions(count) {
			index = append(index, solver.Binding{count.ID: k}.In(first))
		} else {
			return nil
		}
	}
	return index
}

// Undivided writes each multiple of b * name in t with a instead, if name is the quotient a / b and that is
// exact. An address that counts in words of two bytes then shows the sizes that it was made from.
func Undivided(t, name, quotient *solver.Term, holds func(*solver.Term) bool) *solver.Term {
	if quotient.Op != solver.OpDiv || !t.Mentions(name) || degree(quotient.Args[0]) < 2 {
		return t
	}
	multiple := solver.Mul(quotient.Args[1], name)
	if q, r := solver.LongDivide(t, multiple); !q.Is(zero) && holds(solver.Eq(multiple, quotient.Args[0])) {
		return solver.Add(solver.Mul(q, quotient.Args[0]), r)
	}
	return t
}
