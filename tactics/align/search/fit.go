package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/tactics/align/skeleton"
)

// A direction is a vector with an entry for each observation, and its weights: how it is made of
// the constant 1 and then of each hardware counter.
type direction struct{ entries, weights []float64 }

// A basis is orthonormal, and spans the affine functions of the hardware's counters.
type basis []direction

const negligible = 1e-6

func newBasis(rows [][]int64) (b basis) {
	width := len(rows[0]) + 1
	for k := range width {
		d := direction{make([]float64, len(rows)), make([]float64, width)}
		for i, row := range rows {
			if d.entries[i] = 1; k > 0 {
				d.entries[i] = float64(row[k-1])
			}
		}
		d.weights[k] = 1
		if length := b.reduce(d); length > negligible {
			d.add(1/length-1, d)
			b = append(b, d)
		}
	}
	return b
}

func (b basis) rank() int { return len(b) }

func (d direction) add(factor float64, other direction) {
	for i := range d.entries {
		d.entries[i] += factor * other.entries[i]
	}
	for k := range d.weights {
		d.weights[k] += factor * other.weights[k]
	}
}

func (d direction) dot(other direction) (product float64) {
	for i, x := range d.entries {
		product += x * other.entries[i]
	}
	return product
}

// reduce takes out of d what the basis spans, and gives the length of the rest.
func (b basis) reduce(d direction) float64 {
	for _, unit := range b {
		d.add(-d.dot(unit), unit)
	}
	return math.Sqrt(d.dot(d))
}

// A digit is a hardware loop, and the weight of its counter in one of the IR's.
type digit struct {
	loop   *skeleton.Loop
	weight float64
}

// digits say how an IR counter follows from the hardware's, the heaviest first.
type digits []digit

// evidence holds the iterations in which the IR and one site of the hardware compute the same thing.
type evidence struct {
	*site
	counters     []string // the IR's
	ours, theirs [][]int64
	basis        basis // made when first needed
}

// digitsOf gives nil unless an IR counter is a linear function of the hardware's.
func (e *evidence) digitsOf(counter string) (found digits) {
	k := slices.Index(e.counters, counter)
	if k < 0 {
		return nil
	}
	if e.basis == nil {
		e.basis = newBasis(e.theirs)
	}
	d := direction{weights: make([]float64, len(e.loops)+1)}
	for _, row := range e.ours {
		d.entries = append(d.entries, -float64(row[k]))
	}
	if e.basis.reduce(d) > negligible || math.Abs(d.weights[0]) > negligible {
		return nil
	}
	for i, l := range e.loops {
		if weight := math.Round(d.weights[i+1]/negligible) / (1 / negligible); weight != 0 {
			found = append(found, digit{l, weight})
		}
	}
	slices.SortStableFunc(found, func(a, b digit) int { return cmp.Compare(math.Abs(b.weight), math.Abs(a.weight)) })
	return found
}

// tap finds the loop over a window, if the counter is an output's and the hardware walks over inputs.
func (ds digits) tap() *skeleton.Loop {
	if at := slices.IndexFunc(ds, func(d digit) bool { return d.weight < 0 }); at >= 0 {
		return ds[at].loop
	}
	return nil
}

// isRadix reports whether the digits are those of a number, as tiling would give them.
func (ds digits) isRadix() bool { return ds != nil && ds.tap() == nil && ds[len(ds)-1].weight == 1 }

// depth orders IR loops as the hardware nests them. Those that are to be scattered come last.
func (ds digits) depth() int {
	if tap := ds.tap(); tap != nil {
		return math.MaxInt16 + len(tap.Nest())
	}
	return len(ds[0].loop.Nest())
}

func (ds digits) names() (names []string) {
	for _, d := range ds {
		names = append(names, d.loop.Name)
	}
	return names
}
