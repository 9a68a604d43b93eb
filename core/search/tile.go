package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/rewrite"
	"github.com/bolt-prover/bolt/core/syntax"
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

// tile splits the lightest digit off a loop, or pads a sum that has just one.
func (s *searcher) tile(at *state, l *syntax.Loop, ds digits) *state {
	rest, inner := ds[:len(ds)-1], ds[len(ds)-1].loop
	if len(rest) == 0 {
		if l.Kind == syntax.Sum && s.differ(l.Bound, inner.Bound) {
			return s.pad(at, l, inner.Bound)
		}
		return nil
	}
	why := fmt.Sprintf("the hardware runs %s as the loops %s", l.Var, strings.Join(ds.names(), ", "))
	names := s.namer(at, l.Var)
	step := rewrite.Step{Rule: "tile", Place: l.Var, Into: []string{names.counter(rest, l.Var), names.counter(ds[len(rest):], l.Var)}}
	var tiled *state
	if isStatic(s.model, inner.Bound) {
		tiled = s.try(s.factorise(at, l, rest, inner.Bound), why, step)
	}
	if size := s.tileSize(ds); tiled == nil && size != nil {
		step.By = []syntax.Expr{size}
		tiled = s.try(at, why, step)
	}
	if tiled == nil || l.Kind != syntax.Sum {
		return tiled
	}
	return s.also(tiled, "the indices follow the new counters", rewrite.Step{Rule: "simplify", Place: step.Into[0]})
}

// differ reports whether two bounds can be compared, and are not shown to be equal.
func (s *searcher) differ(a, b syntax.Expr) bool {
	return isStatic(s.model, a) && isStatic(s.model, b) && !s.equal(a, b)
}

// tileSize finds an expression for the ratio of the two lightest digits, best of all in the bound.
func (s *searcher) tileSize(ds digits) syntax.Expr {
	var candidates []syntax.Expr
	bound := ds[len(ds)-1].loop.Bound
	if call, ok := bound.(*syntax.Call); ok {
		candidates = call.Args
	}
	for _, p := range (path{bound}).paths() {
		candidates = append(slices.Clip(candidates), p.last())
	}
	for _, p := range s.model.Params {
		candidates = append(candidates, syntax.Ref(p.Name))
	}
	for _, e := range candidates {
		if v, err := s.model.Eval(e, s.samples[0].sizes); err == nil && float64(v) == ds[len(ds)-2].weight {
			return e
		}
	}
	return nil
}

// factorise writes a loop's bound as a product that ends in size, or gives nil.
func (s *searcher) factorise(at *state, l *syntax.Loop, rest digits, size syntax.Expr) *state {
	endsInSize := func(bound syntax.Expr) bool {
		product := binary(bound, syntax.Mul)
		return product != nil && s.equal(product.Y, size)
	}
	if endsInSize(l.Bound) {
		return at
	}
	why := fmt.Sprintf("%s runs over whole tiles of %v", l.Var, size)
	if name, ok := l.Bound.(*syntax.Name); ok {
		if next := s.try(at, why, rewrite.Step{Rule: name.Name, Place: l.Var}); next != nil && endsInSize(boundOf(next.goal, l.Var)) {
			return next
		}
	}
	counts := s.tileCounts(l.Bound, rest, size)
	for _, count := range counts {
		if whole := syntax.Bin(count, syntax.Mul, size); s.equal(whole, l.Bound) {
			return s.try(at, why, rewrite.Step{Rule: "resize", Place: l.Var, To: []syntax.Expr{whole}})
		}
	}
	if l.Kind != syntax.Sum {
		return nil
	}
	// Of a nest that is padded at its top, only the inner part is a product.
	return s.pad(at, l, syntax.Bin(counts[len(counts)-1], syntax.Mul, size))
}

// tileCounts lists what the number of tiles may be. The last is what the hardware has.
func (s *searcher) tileCounts(bound syntax.Expr, rest digits, size syntax.Expr) (counts []syntax.Expr) {
	factors := operands(bound, syntax.Mul)
	if at := slices.IndexFunc(factors, func(e syntax.Expr) bool { return s.equal(e, size) }); at >= 0 {
		counts = append(counts, syntax.Join(syntax.Mul, slices.Delete(factors, at, at+1), syntax.Int(1)))
	}
	var bounds []syntax.Expr
	for _, d := range rest {
		bounds = append(bounds, d.loop.Bound)
	}
	if product := syntax.Join(syntax.Mul, bounds, nil); isStatic(s.model, product) {
		return append(counts, product)
	}
	return append(counts, syntax.Bin(syntax.Bin(syntax.Bin(bound, syntax.Add, size), syntax.Sub, syntax.Int(1)), syntax.Div, size))
}

func boundOf(goal syntax.Expr, counter string) (bound syntax.Expr) {
	syntax.Inspect(goal, func(e syntax.Expr) bool {
		if l, ok := e.(*syntax.Loop); ok && l.Var == counter && l.Kind != syntax.Forall {
			bound = l.Bound
		}
		return bound == nil
	})
	return bound
}

func (s *searcher) pad(at *state, l *syntax.Loop, to syntax.Expr) *state {
	padded := s.try(at, fmt.Sprintf("the hardware runs %s on, over zeros", l.Var), rewrite.Step{Rule: "pad", Place: l.Var, To: []syntax.Expr{to}})
	return s.also(padded, "the zeros are in the factors", rewrite.Step{Rule: "guard-factors", Place: l.Var})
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
				merged = append(merged, s.also(next, why, rewrite.Step{Rule: "simplify", Place: outer.Var}))
			}
		}
	}
	return merged
}

// countMisfits counts those among all loops of a kind.
func (s *searcher) countMisfits(at *state, kind syntax.LoopKind) (count int) {
	for _, p := range nests(at.goal, kind) {
		nest := nestOf(p.last(), kind)
		count += len(s.misfits(nest, s.read(at).of(nest)))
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
func (r *reading) of(nest []*syntax.Loop) *evidence {
	if innermost := nest[len(nest)-1]; innermost.Kind == syntax.Sum {
		return r.evidence[innermost]
	}
	return r.principal(nest[0])
}

// shapeSums makes the sums add up what the hardware does, in its order.
func (s *searcher) shapeSums(at *state) *state {
	const why = "the hardware adds up other terms"
	sums := nests(at.goal, syntax.Sum)
	for _, p := range sums {
		nest := nestOf(p.last(), syntax.Sum)
		misfits := s.misfits(nest, s.read(at).of(nest))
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
		if seen := s.read(at).of(nest); seen != nil {
			if next := s.shape(at, nest, seen); next != nil {
				return next
			}
		}
	}
	return nil
}
