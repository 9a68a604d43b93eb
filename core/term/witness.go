package term

import (
	"cmp"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/bolt-prover/bolt/core/exact"
	"github.com/bolt-prover/bolt/core/machine"
)

// An Assignment gives variables their values; those that it lacks are 0.
type Assignment map[Term]exact.Num

// At is a form's value. Garbage gets a guess: 0 if all its bytes come from 0, and else something large.
func (n *Normalizer) At(f Form, values Assignment) exact.Num {
	return n.at(f, values, map[atom]exact.Num{})
}

func (n *Normalizer) at(f Form, values Assignment, known map[atom]exact.Num) (sum exact.Num) {
	n.step()
	for _, s := range f {
		product := s.Factor
		for _, a := range n.atoms(s.monomial) {
			product = machine.Bounded(product.Mul(n.atomAt(a, values, known)))
		}
		sum = sum.Add(product)
	}
	return sum
}

func (n *Normalizer) atomAt(a atom, values Assignment, known map[atom]exact.Num) exact.Num {
	if n.kind(a) == variable {
		return values[Term(a)]
	}
	x, ok := known[a]
	if ok {
		return x
	}
	for _, arg := range n.args(a) {
		switch v := n.at(arg, values, known); n.kind(a) {
		case maximum: // the first argument is 0
			x = machine.Max.On(x, v)
		case isPositive:
			x = machine.Less.On(exact.Num{}, v)
		case isZero:
			x = machine.Equal.On(exact.Num{}, v)
		default:
			x = x.Add(v.Abs()).Mul(exact.Int(257))
		}
	}
	known[a] = x
	return x
}

// Witnesses proposes small assignments at which a form is not 0, the simplest first. Values are
// small multiples of each variable's unit where those will do.
func (n *Normalizer) Witnesses(f Form, unit func(Term) exact.Num) iter.Seq[Assignment] {
	return func(yield func(Assignment) bool) {
		for values := range n.candidates(f, unit) {
			if n.At(f, values).Sign() != 0 && !yield(n.shrink(f, values)) {
				return
			}
		}
	}
}

// shrink sets variables to 0, in ever smaller runs, for as long as the form is not 0.
func (n *Normalizer) shrink(f Form, values Assignment) Assignment {
	maps.DeleteFunc(values, func(_ Term, x exact.Num) bool { return x.Sign() == 0 })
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
func (n *Normalizer) candidates(f Form, unit func(Term) exact.Num) iter.Seq[Assignment] {
	random := rand.New(rand.NewPCG(1, 2))
	assign := func(variables []Term, round int) Assignment {
		values := Assignment{}
		for _, v := range variables {
			if values[v] = unit(v); round > 0 {
				values[v] = values[v].Mul(exact.Dyadic(random.Int64N(7)-3, max(round/4-8, 0)*random.IntN(2)))
			}
		}
		return values
	}
	return func(yield func(Assignment) bool) {
		more := yield(Assignment{})
		simplest := slices.SortedStableFunc(slices.Values(f), func(a, b Summand) int {
			return cmp.Compare(len(n.atoms(a.monomial)), len(n.atoms(b.monomial)))
		})
		for i := 0; more && i < 8*min(len(f), 6); i++ {
			more = yield(assign(n.Variables(simplest[i/8:i/8+1]), i%8))
		}
		all, turns := n.Variables(f), n.turningPoints(f)
		for i := 0; more && i < 6*len(turns); i++ {
			values, turn := assign(all[:len(all)*(i%2)], 0), turns[i/6]
			values[turn.term] = turn.factor.Add(exact.Int(int64(i/2%3 - 1)).Mul(unit(turn.term)))
			more = yield(values)
		}
		for round := 0; more && round < 160; round++ {
			more = yield(assign(all, round))
		}
	}
}

// turningPoints lists values of one variable at which an atom's argument is 0, if all others are.
func (n *Normalizer) turningPoints(f Form) (points []scaled) {
	n.walk(f, map[atom]bool{}, func(a atom) {
		if n.kind(a) == variable || len(points) >= 16 {
			return
		}
		if arg := n.args(a)[len(n.args(a))-1]; len(arg) > 1 && arg[0].monomial == 0 {
			if v, factor, ok := arg[1:2].Multiple(); ok {
				points = append(points, scaled{v, arg[0].Factor.Neg().Mul(factor.Inv())})
			}
		}
	})
	return points
}
