package search

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// shape brings a nest of loops one move nearer to the hardware's: a loop for each digit, in its order.
func (s *searcher) shape(at *state, nest []*syntax.Loop, seen *evidence) *state {
	for _, l := range nest {
		if ds := seen.digitsOf(l.Var); ds.isRadix() {
			if next := s.tile(at, l, ds); next != nil {
				return next
			}
		}
	}
	return s.order(at, nest, seen)
}

// order nests loops as the hardware does.
func (s *searcher) order(at *state, nest []*syntax.Loop, seen *evidence) *state {
	var names []string
	depths := map[string]int{}
	for _, l := range nest {
		ds := seen.digitsOf(l.Var)
		if ds == nil || l.Kind == syntax.Reduce {
			return nil
		}
		names, depths[l.Var] = append(names, l.Var), ds.depth()
	}
	sorted := slices.SortedStableFunc(slices.Values(names), func(a, b string) int { return depths[a] - depths[b] })
	for len(names) > 0 && names[0] == sorted[0] {
		names, sorted = names[1:], sorted[1:]
	}
	if len(names) == 0 {
		return nil
	}
	for last := len(names) - 1; names[last] == sorted[last]; last-- {
		sorted = sorted[:last]
	}
	step := rewrite.Step{Rule: "interchange", Place: names[0]}
	if len(sorted) > 2 {
		step.Into = sorted
	}
	return s.try(at, "the hardware nests them as "+strings.Join(sorted, ", "), step)
}

// misfits lists the loops of a nest that no tiling turns into the hardware's.
func (s *searcher) misfits(nest []*syntax.Loop, seen *evidence) []*syntax.Loop {
	return slices.DeleteFunc(slices.Clone(nest), func(l *syntax.Loop) bool {
		if seen == nil {
			return false
		}
		ds := seen.digitsOf(l.Var)
		if len(ds) == 1 && s.differ(l.Bound, ds[0].loop.Bound) {
			return l.Kind == syntax.Sum && s.holdForAllSizes([]syntax.Claim{{Cond: syntax.Bin(l.Bound, syntax.Le, ds[0].loop.Bound)}})
		}
		return ds.isRadix() || ds.tap() != nil && l.Kind == syntax.Map
	})
}

// merges lists the ways to make one loop of two in a nest, of which one is a misfit.
func (s *searcher) merges(at *state, nest, misfits []*syntax.Loop) (merged []*state) {
	const why = "the hardware cuts these loops up otherwise"
	for _, swapped := range []bool{false, true} {
		for i, outer := range nest[:len(nest)-1] {
			inner, from := nest[i+1], at
			if !slices.Contains(misfits, outer) && !slices.Contains(misfits, inner) {
				continue
			}
			if swapped {
				from, outer = s.try(at, why, rewrite.Step{Rule: "interchange", Place: outer.Var}), inner
			}
			if next := s.try(from, why, rewrite.Step{Rule: "tile", Backward: true, Place: outer.Var, Into: []string{outer.Var}}); next != nil {
				merged = append(merged, s.simplify(next, outer.Kind, outer.Var))
			}
		}
	}
	return merged
}

// countMisfits counts those among all loops of a kind.
func (s *searcher) countMisfits(at *state, kind syntax.LoopKind) (count int) {
	for _, p := range nests(at.goal, kind) {
		nest := nestOf(p.last(), kind)
		count += len(s.misfits(nest, s.compare(at).of(nest)))
	}
	return count
}

// fewerMisfits picks the candidate with the fewest, if it has fewer than there are now.
func (s *searcher) fewerMisfits(at *state, kind syntax.LoopKind, candidates []*state) (best *state) {
	fewest := s.countMisfits(at, kind)
	for _, next := range candidates {
		if next == nil {
			continue
		}
		if count := s.countMisfits(next, kind); count < fewest {
			best, fewest = next, count
		}
	}
	return best
}

// of gives the evidence for a nest of loops, or nil.
func (c *comparison) of(nest []*syntax.Loop) *evidence {
	if innermost := nest[len(nest)-1]; innermost.Kind == syntax.Sum {
		return c.evidence[innermost]
	}
	return c.principal(nest[0])
}

// shapeSums makes the sums add up what the hardware does, in its order.
func (s *searcher) shapeSums(at *state) *state {
	const why = "the hardware adds up other terms"
	sums := nests(at.goal, syntax.Sum)
	for _, p := range sums {
		nest := nestOf(p.last(), syntax.Sum)
		misfits := s.misfits(nest, s.compare(at).of(nest))
		if len(misfits) == 0 {
			continue
		}
		candidates := s.merges(at, nest, misfits)
		for _, part := range p.paths() {
			l := loopOf(part.last(), syntax.Sum)
			for _, rule := range []string{"split", "split-terms", "factor"} {
				if l != nil {
					candidates = append(candidates,
						s.try(at, why, rewrite.Step{Rule: rule, Backward: true, Place: l.Var}), s.try(at, why, rewrite.Step{Rule: rule, Place: l.Var}))
				}
			}
		}
		if next := s.fewerMisfits(at, syntax.Sum, candidates); next != nil {
			return next
		}
	}
	for _, p := range sums {
		nest := nestOf(p.last(), syntax.Sum)
		if seen := s.compare(at).of(nest); seen != nil {
			if next := s.shape(at, nest, seen); next != nil {
				return next
			}
		}
	}
	return nil
}
