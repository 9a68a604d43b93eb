package sums

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/solver"
)

// equalSums is the law of reindexing. Give each term of two sums a label, which may be any integers
// computed from its variables. If for each label the terms that bear it have the same total on both
// sides, the sums are equal, as each is the total over the finitely many labels that occur.
//
// That covers tiles, another order, a split range and terms that are zero. With the index of x as
// the label, the terms of (sum i < 2, j < 4: x[4 * i + j]) that bear z come to x[z] if 0 <= z < 8, and
// so do those of (sum k < 8: x[7 - k]).
func (s Scope) equalSums(left, right []Part, depth int) bool {
	all := slices.Concat(left, right)
	terms := make([]guess.Summand, len(all))
	for i, p := range all {
		terms[i] = guess.Summand{Vars: address.Vars(p.Vars), Factors: ordered(productOf(p.Value).factors), Guard: p.Guard}
	}
	for labels := range guess.Labels(terms, boundIn) {
		if slices.ContainsFunc(labels, func(l []*term) bool {
			return len(l) != len(labels[0]) || slices.ContainsFunc(l, func(t *term) bool { return !IsIndex(t) })
		}) {
			continue
		}
		label := solver.Each(labels[0], func(*term) *term { return s.Fresh("label", solver.Int) })
		bearing := make([]Part, len(all))
		for i, p := range all {
			bearing[i] = s.pinned(p.when(solver.AllEq(label, labels[i])))
		}
		if variables(bearing) < variables(all) &&
			s.proves(solver.Eq(combine(SumOf, bearing[:len(left)]), combine(SumOf, bearing[len(left):])), depth+1) {
			return true
		}
	}
	var sides [2][]Part
	for side, parts := range [][]Part{left, right} {
		for _, p := range parts {
			sides[side] = append(sides[side], s.spreadOut(p)...)
		}
	}
	spread := slices.Concat(sides[0], sides[1])
	return widest(spread) < widest(all) && s.proves(solver.Eq(combine(SumOf, sides[0]), combine(SumOf, sides[1])), depth+1)
}

func variables(parts []Part) (count int) {
	for _, p := range parts {
		count += len(p.Vars)
	}
	return count
}

func widest(parts []Part) (count int) {
	for _, p := range parts {
		count = max(count, len(p.Vars))
	}
	return count
}
