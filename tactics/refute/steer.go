package refute

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// A target is a value for a sum of data to reach, or with an infinity, a direction to go in.
type target struct {
	sum   term.Form
	value exact.Num
}

// maxSteered bounds the summands that are moved toward a target.
const maxSteered = 1 << 13

// steer changes values so that a sum comes near its target. It goes through the summands, and sets the
// variables of each that no earlier one has claimed: all but one to an extreme or a unit, and that one to
// whatever closes the gap. A second pass mends what is left, with one variable at a time.
func (n forms) steer(t target, values term.Assignment) {
	uses := map[term.Term]term.Form{}
	for _, s := range t.sum {
		for _, v := range slices.Compact(n.Variables(term.Form{s})) {
			uses[v] = append(uses[v], s)
		}
	}
	goal := t.value
	if goal.IsInf() {
		goal = exact.Dyadic(int64(goal.Sign()), 300)
	}
	gap := goal.Sub(n.at(t.sum, values))
	set := func(v term.Term, x exact.Num) {
		before := n.at(uses[v], values)
		values[v] = x
		gap = gap.Add(before).Sub(n.at(uses[v], values))
	}
	// solve takes the sum to be linear in the variable.
	solve := func(v term.Term) {
		old, oldGap := n.of(v, values), gap
		set(v, old.Add(n.unit(v)))
		if slope := oldGap.Sub(gap).Div(n.unit(v)); slope.Sign() != 0 {
			if set(v, n.near(v, exact.Max(n.extreme(v, -1), exact.Min(old.Add(oldGap.Div(slope)), n.extreme(v, 1))))); gap.Abs().Cmp(oldGap.Abs()) < 0 {
				return
			}
		}
		set(v, old)
	}
	claimed := map[term.Term]bool{}
	for _, s := range t.sum[:min(len(t.sum), maxSteered)] {
		free := slices.DeleteFunc(n.Variables(term.Form{s}), func(v term.Term) bool { return claimed[v] })
		if len(free) == 0 || len(free) > 4 || gap.Sign() == 0 {
			continue
		}
		best, least := term.Assignment{}, gap.Abs()
		for _, v := range free {
			best[v], claimed[v] = n.of(v, values), true
		}
		first := maps.Clone(best)
		for _, start := range []func(term.Term) exact.Num{
			func(v term.Term) exact.Num { return n.near(v, n.unit(v)) },
			func(v term.Term) exact.Num { return n.extreme(v, 1) },
			func(v term.Term) exact.Num { return n.extreme(v, -1) },
		} {
			for _, v := range free[1:] {
				set(v, start(v))
			}
			set(free[0], first[free[0]])
			if solve(free[0]); gap.Abs().Cmp(least) < 0 {
				for _, v := range free {
					best[v], least = n.of(v, values), gap.Abs()
				}
			}
		}
		for _, v := range free {
			set(v, best[v])
		}
	}
	for _, v := range slices.Sorted(maps.Keys(claimed)) {
		if gap.Sign() != 0 && !t.value.IsInf() {
			solve(v)
		}
	}
}

// plainPart leaves out the summands with a compound atom.
func (n forms) plainPart(f term.Form) term.Form {
	return slices.DeleteFunc(slices.Clone(f), func(s term.Summand) bool {
		return slices.ContainsFunc(n.Atoms(s), func(a term.Atom) bool { return n.Kind(a) != term.Plain })
	})
}

// maxSums bounds the sums of a form that are steered.
const maxSums = 8

// sums lists the polynomials that a form and its atoms are made of, the outermost first.
func (n forms) sums(f term.Form) (sums []term.Form) {
	add := func(f term.Form) {
		if sum := n.plainPart(f); len(sums) < maxSums && len(n.Variables(sum)) > 0 && !slices.ContainsFunc(sums, sum.Equal) {
			sums = append(sums, sum)
		}
	}
	add(f)
	n.Walk(f, map[term.Atom]bool{}, func(a term.Atom) {
		if n.Kind(a) != term.Plain {
			for _, arg := range n.Args(a) {
				add(arg)
			}
		}
	})
	return sums
}
