package refute

import (
	"cmp"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// witnesses proposes small assignments at which a form's magnitude is above a threshold, the simplest first.
func (n forms) witnesses(f term.Form, threshold exact.Num) iter.Seq[term.Assignment] {
	shows := func(values term.Assignment) bool {
		x := n.at(f, values).Abs()
		return x.Cmp(threshold) > 0 && (x.Float() > 1e-9 || !n.isApproximate(f))
	}
	return func(yield func(term.Assignment) bool) {
		for values := range n.candidates(f) {
			if shows(values) && !yield(n.shrink(values, shows)) {
				return
			}
		}
	}
}

func (n forms) isApproximate(f term.Form) (is bool) {
	n.Walk(f, map[term.Atom]bool{}, func(a term.Atom) { is = is || n.Kind(a) == term.Curve || n.Kind(a) == term.Inverse })
	return is
}

// shrink takes variables out, in ever smaller runs, for as long as the assignment still shows what it did.
func (n forms) shrink(values term.Assignment, shows func(term.Assignment) bool) term.Assignment {
	n.tidy(values)
	for size, tries := len(values), 0; size >= 1; size /= 2 {
		for run := range slices.Chunk(slices.Sorted(maps.Keys(values)), size) {
			smaller := maps.Clone(values)
			for _, v := range run {
				delete(smaller, v)
			}
			if tries++; tries > 200 {
				return values
			} else if shows(smaller) {
				values = smaller
			}
		}
	}
	return values
}

// tidy takes out the variables that have the value they would have anyway.
func (n forms) tidy(values term.Assignment) term.Assignment {
	maps.DeleteFunc(values, func(v term.Term, x exact.Num) bool { return x.Cmp(n.Variable(v).Domain.Base) == 0 })
	return values
}

// drawn gives each variable its unit in round 0, and then small multiples of it, and from round 32 on
// values of any magnitude.
func (n forms) drawn(variables []term.Term, round int, random *rand.Rand) term.Assignment {
	values := term.Assignment{}
	for _, v := range variables {
		x := n.unit(v)
		if round >= 32 {
			x = n.extreme(v, 1-2*random.IntN(2)).Mul(exact.Dyadic(1+random.Int64N(1<<16), -16-random.IntN(1+round%4*4)))
		} else if round > 0 {
			x = x.Mul(exact.Int(random.Int64N(7) - 3))
		}
		values[v] = n.near(v, x)
	}
	return values
}

// candidates tries nothing; the variables of each simple summand, which is enough for a polynomial; the
// cases that could not be decided; the points at which a test or a maximum turns; the ends of each sum's
// range; and last all variables, at growing magnitudes.
func (n forms) candidates(f term.Form) iter.Seq[term.Assignment] {
	random := rand.New(rand.NewPCG(1, 2))
	return func(yield func(term.Assignment) bool) {
		more := yield(term.Assignment{})
		simplest := slices.SortedStableFunc(slices.Values(f), func(a, b term.Summand) int { return cmp.Compare(len(n.Atoms(a)), len(n.Atoms(b))) })
		for i := 0; more && i < 8*min(len(f), 6); i++ {
			more = yield(n.drawn(n.Variables(simplest[i/8:i/8+1]), i%8, random))
		}
		if !more {
			return
		}
		all := n.Variables(f)
		for i, targets := range n.targets(f) {
			for _, values := range []term.Assignment{{}, n.drawn(all, 0, random)}[:1+min(i, 1)] {
				for _, t := range targets {
					n.steer(t, values)
				}
				if !yield(values) {
					return
				}
			}
		}
		for round := 0; more && round < 160; round++ {
			more = yield(n.drawn(all, round, random))
		}
	}
}

// targets lists sets of targets at which a form is likely not to be 0.
func (n forms) targets(f term.Form) (all [][]target) {
	if _, leads := n.Vanishes(f); len(leads) > 0 && len(leads) <= 4*maxSums {
		for _, choose := range []func(exact.Interval) exact.Num{
			func(i exact.Interval) exact.Num { return exact.Max(i.Lo, exact.Min(exact.Num{}, i.Hi)) },
			func(i exact.Interval) exact.Num { return exact.Max(i.Lo, exact.Min(exact.One, i.Hi)) },
			func(i exact.Interval) exact.Num { return i.Lo }, func(i exact.Interval) exact.Num { return i.Hi },
		} {
			var targets []target
			for _, lead := range leads {
				targets = append(targets, target{lead.Sum, choose(lead.Within)})
			}
			all = append(all, targets)
		}
	}
	for _, sum := range n.sums(f) {
		step := cmp.Or(n.Grid(sum), exact.One)
		for _, value := range []exact.Num{{}, step, step.Neg(), exact.One, exact.One.Neg(), exact.Inf, exact.Inf.Neg()} {
			all = append(all, []target{{sum, value}})
		}
	}
	return all
}
