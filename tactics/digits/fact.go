package digits

import "slices"

// A fact says that a polynomial is not negative.
type fact struct {
	value polynomial
	// factors are what it is the product of, if it is one. because has the facts that it follows from.
	factors []polynomial
	because []*fact
	// pooled says that it is a product which a tableau may drop, and get again.
	pooled bool
	age    int // its place among those that have entered a tableau
}

func productOf(r *ring, a, b *fact) *fact {
	parts := func(f *fact) []polynomial {
		if f.factors == nil {
			return []polynomial{f.value}
		}
		return f.factors
	}
	return &fact{value: r.times(a.value, b.value), factors: slices.Concat(parts(a), parts(b)), because: slices.Concat(a.because, b.because)}
}

// vanishing stands for zero * other being 0, whatever the sign of other.
func vanishing(zero, other polynomial) (facts []*fact) {
	for _, a := range []polynomial{zero, zero.negated()} {
		for _, b := range []polynomial{other, other.negated()} {
			facts = append(facts, &fact{factors: []polynomial{a, b}})
		}
	}
	return facts
}

// products lists the factors of each product that facts rest on.
func products(facts []*fact) (all [][]polynomial) {
	seen := map[*fact]bool{}
	for facts = slices.Clone(facts); len(facts) > 0; facts = facts[1:] {
		if f := facts[0]; f != nil && !seen[f] {
			seen[f], facts = true, append(facts, f.because...)
			if f.factors != nil {
				all = append(all, f.factors)
			}
		}
	}
	return all
}
