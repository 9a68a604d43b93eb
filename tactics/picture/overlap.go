package picture

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// surveyed is how many of a buffer's cells are listed one by one, in search of overlaps.
const surveyed = 1 << 12

// clashes reports whether two placements claim one cell for the same time, before the run or after it.
func (p placement) clashes(other placement) bool {
	one, another := p.clause.Kind, other.clause.Kind
	return (one == syntax.Given) == (another == syntax.Given) && (one != syntax.Keep || another != syntax.Keep)
}

// replaces reports whether p is an output in the place of an input.
func (p placement) replaces(other placement) bool {
	return p.clause.Kind == syntax.Ensure && other.clause.Kind == syntax.Given
}

// findOverlaps notes, for each region, one cell that it shares with another. It looks at the first
// instances of each, and then at their landmarks.
func (b *Buffer) findOverlaps(limit *budget) {
	type finding struct {
		*region
		isClash bool
	}
	noted := map[finding]bool{}
	meet := func(cell int64, p, other placement) {
		f := finding{p.region, p.clashes(other)}
		if !f.isClash && !p.replaces(other) || noted[f] {
			return
		}
		noted[f], p.landmarks = true, slices.Insert(p.landmarks, 1, cell)
		if f.isClash {
			// Two givens refute a mapping; two claims about the end may both be true.
			p.note(p.clause.Kind == syntax.Given, "overlap: %s is to hold both %v and %v", b.cellName(cell), other, p)
		} else {
			p.note(false, "in place: %v replaces %v in %s", p, other, b.cellName(cell))
		}
	}
	held := map[int64][]placement{}
	place := func(cell int64, p placement) {
		if slices.ContainsFunc(held[cell], p.is) {
			return
		}
		for _, other := range held[cell] {
			meet(cell, p, other)
			meet(cell, other, p)
		}
		if len(held[cell]) < 8 {
			held[cell] = append(held[cell], p)
		}
	}
	for _, r := range b.regions {
		if r.lowest != nil {
			r.firstInstances(surveyed/len(b.regions), place)
		}
	}
	for _, r := range b.regions {
		for _, cell := range slices.Clone(r.landmarks) {
			found, _ := b.contents(point(cell), limit)
			for _, p := range found[cell] {
				place(cell, p)
			}
		}
	}
}

func (p placement) is(other placement) bool {
	return p.region == other.region && p.byte == other.byte && slices.Equal(p.at, other.at)
}

// firstInstances visits about so many cells, in the order of the counters.
func (r *region) firstInstances(left int, visit func(cell int64, p placement)) {
	at := make(box, len(r.counters))
	var nest func(depth int)
	nest = func(depth int) {
		if depth < len(at) {
			for i, n := int64(0), r.bounds[depth](at).low; i < n && left > 0; i++ {
				at[depth] = point(i)
				left -= len(r.parts)
				nest(depth + 1)
			}
			return
		}
		for _, p := range r.parts {
			if cell, ok := r.cell(p, at); ok {
				visit(cell, placement{r, slices.Clone(at), p.byte})
			}
		}
	}
	nest(0)
}
