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

// Witnesses proposes small assignments at which a form is not 0, the simplest first. Values are
// small multiples of each variable's unit where those will do.
func (n forms) Witnesses(f term.Form, unit func(term.Term) exact.Num) iter.Seq[term.Assignment] {
	return func(yield func(term.Assignment) bool) {
		for values := range n.candidates(f, unit) {
			if n.At(f, values).Sign() != 0 && !yield(n.shrink(f, values)) {
				return
			}
		}
	}
}

// shrink sets variables to 0, in ever smaller runs, for as long as the form is not 0.
func (n forms) shrink(f term.Form, values term.Assignment) term.Assignment {
	maps.DeleteFunc(values, func(_ term.Term, x exact.Num) bool { return x.Sign() == 0 })
	for size, tries := len(values), 0; size >= 1; size /= 2 {
		for run := range slices.Chunk(slices.Sorted(maps.Keys(values)), size) {
			smaller := maps.Clone(values)
			for _, v := range run {
				delete(smaller, v)
			}
			if tries++; tries > 200 {
				return values
			} else if n.At(f, smaller).Sign() != 0 {
				values = smaller
			}
		}
	}
	return values
}

// candidates tries nothing; the variables of each simple summand, which is enough for a polynomial;
// the points at which a test or a maximum turns; and last all variables, at growing magnitudes.
func (n forms) candidates(f term.Form, unit func(term.Term) exact.Num) iter.Seq[term.Assignment] {
	random := rand.New(rand.NewPCG(1, 2))
	assign := func(variables []term.Term, round int) term.Assignment {
		values := term.Assignment{}
		for _, v := range variables {
			if values[v] = unit(v); round > 0 {
				values[v] = values[v].Mul(exact.Dyadic(random.Int64N(7)-3, max(round/4-8, 0)*random.IntN(2)))
			}
		}
		return values
	}
	return func(yield func(term.Assignment) bool) {
		more := yield(term.Assignment{})
		simplest := slices.SortedStableFunc(slices.Values(f), func(a, b term.Summand) int {
			return cmp.Compare(len(n.Atoms(a)), len(n.Atoms(b)))
		})
		for i := 0; more && i < 8*min(len(f), 6); i++ {
			more = yield(assign(n.Variables(simplest[i/8:i/8+1]), i%8))
		}
		all, points := n.Variables(f), n.turningPoints(f)
		for i := 0; more && i < 6*len(points); i++ {
			values, point := assign(all[:len(all)*(i%2)], 0), points[i/6]
			values[point.variable] = point.at.Add(exact.Int(int64(i/2%3 - 1)).Mul(unit(point.variable)))
			more = yield(values)
		}
		for round := 0; more && round < 160; round++ {
			more = yield(assign(all, round))
		}
	}
}

type turn struct {
	variable term.Term
	at       exact.Num
}

// turningPoints lists values of one variable at which an atom's argument is 0, if all others are.
func (n forms) turningPoints(f term.Form) (points []turn) {
	n.Walk(f, map[term.Atom]bool{}, func(a term.Atom) {
		if n.Kind(a) == term.Plain || len(points) >= 16 {
			return
		}
		if arg := n.Args(a)[len(n.Args(a))-1]; len(arg) > 1 && len(n.Atoms(arg[0])) == 0 {
			if v, factor, ok := arg[1:2].Multiple(); ok {
				points = append(points, turn{v, arg[0].Factor.Neg().Mul(factor.Inv())})
			}
		}
	})
	return points
}
