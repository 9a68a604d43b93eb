package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// tile splits a loop between two of its digits, or pads a sum that has just one.
func (s *searcher) tile(at *state, l *syntax.Loop, ds digits) *state {
	last := len(ds) - 1
	bound := ds[last].loop.Bound
	if last == 0 {
		if l.Kind == syntax.Sum && s.differ(l.Bound, bound) {
			return s.pad(at, l, bound)
		}
		return nil
	}
	if tiled := s.cut(at, s.factorise(at, l, ds[:last], bound), l, ds, last); tiled != nil {
		return tiled
	}
	// A flattened loop comes apart at its own factors, before a part is padded or cut short.
	for k := last; k > 0; k-- {
		for _, size := range partialProducts(l.Bound) {
			if !s.hasValue(size, ds[k-1].weight) {
				continue
			}
			if tiled := s.cut(at, s.factorise(at, l, ds[:k], size), l, ds, k); tiled != nil {
				return tiled
			}
		}
	}
	if l.Kind == syntax.Sum && isStatic(s.model, bound) {
		whole := syntax.Bin(s.tileCount(l.Bound, ds[:last], bound), syntax.Mul, bound)
		if tiled := s.cut(at, s.pad(at, l, whole), l, ds, last); tiled != nil {
			return tiled
		}
	}
	if size := s.tileSize(bound, ds[last-1].weight); size != nil {
		return s.cut(at, at, l, ds, last, size)
	}
	return nil
}

// cut tiles a loop before its kth digit, once it is prepared. It gives nil if the parts would fit worse.
func (s *searcher) cut(at, prepared *state, l *syntax.Loop, ds digits, k int, by ...syntax.Expr) *state {
	if prepared == nil {
		return nil
	}
	names := s.namer(at, l.Var)
	step := rewrite.Step{Rule: "tile", Place: l.Var, By: by, Into: []string{names.counter(ds[:k], l.Var), names.counter(ds[k:], l.Var)}}
	tiled := s.try(prepared, fmt.Sprintf("the hardware runs %s as the loops %s", l.Var, strings.Join(ds.names(), ", ")), step)
	if tiled == nil || s.countMisfits(tiled, l.Kind) > s.countMisfits(at, l.Kind) {
		return nil
	}
	return s.simplify(tiled, l.Kind, step.Into[0])
}

// simplify tidies the indices in a sum, as scatter reads them.
func (s *searcher) simplify(at *state, kind syntax.LoopKind, counter string) *state {
	if kind != syntax.Sum {
		return at
	}
	return s.also(at, "the indices follow the new counters", rewrite.Step{Rule: "simplify", Place: counter})
}

// partialProducts lists the products of some factors of a bound that lie side by side, but not of all.
func partialProducts(bound syntax.Expr) (products []syntax.Expr) {
	factors := syntax.Operands(bound, syntax.Mul)
	for length := 1; length < len(factors); length++ {
		for first := len(factors) - length; first >= 0; first-- {
			products = append(products, syntax.Join(syntax.Mul, factors[first:first+length], nil))
		}
	}
	return products
}

func (s *searcher) hasValue(e syntax.Expr, value float64) bool {
	v, err := s.model.Eval(e, s.samples[0].sizes)
	return err == nil && float64(v) == value
}

// differ reports whether two bounds can be compared, and are not shown to be equal.
func (s *searcher) differ(a, b syntax.Expr) bool {
	return isStatic(s.model, a) && isStatic(s.model, b) && !s.equal(a, b)
}

// tileSize finds an expression for the size of a whole tile, best of all in the bound of a short one.
func (s *searcher) tileSize(bound syntax.Expr, value float64) syntax.Expr {
	var candidates []syntax.Expr
	for _, p := range (path{bound}).paths() {
		candidates = append(candidates, p.last())
	}
	for _, p := range s.model.Params {
		candidates = append(candidates, syntax.Ref(p.Name))
	}
	if at := slices.IndexFunc(candidates, func(e syntax.Expr) bool { return s.hasValue(e, value) }); at >= 0 {
		return candidates[at]
	}
	return nil
}

// factorise writes a loop's bound as a product that ends in size, or gives nil.
func (s *searcher) factorise(at *state, l *syntax.Loop, heavier digits, size syntax.Expr) *state {
	endsInSize := func(bound syntax.Expr) bool {
		product := syntax.BinaryOf(bound, syntax.Mul)
		return product != nil && s.equal(product.Y, size)
	}
	if !isStatic(s.model, size) {
		return nil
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
	others := syntax.Operands(l.Bound, syntax.Mul)
	for _, factor := range syntax.Operands(size, syntax.Mul) {
		if at := slices.IndexFunc(others, func(e syntax.Expr) bool { return s.equal(e, factor) }); at >= 0 {
			others = slices.Delete(others, at, at+1)
		}
	}
	for _, count := range []syntax.Expr{syntax.Join(syntax.Mul, others, syntax.Int(1)), s.tileCount(l.Bound, heavier, size)} {
		if whole := syntax.Bin(count, syntax.Mul, size); s.equal(whole, l.Bound) {
			return s.try(at, why, rewrite.Step{Rule: "resize", Place: l.Var, To: []syntax.Expr{whole}})
		}
	}
	return nil
}

// tileCount is how many tiles the hardware runs or, if that is no plain product, how many it needs.
func (s *searcher) tileCount(bound syntax.Expr, heavier digits, size syntax.Expr) syntax.Expr {
	var bounds []syntax.Expr
	for _, d := range heavier {
		bounds = append(bounds, d.loop.Bound)
	}
	if product := syntax.Join(syntax.Mul, bounds, nil); isStatic(s.model, product) {
		return product
	}
	return syntax.Bin(syntax.Bin(syntax.Bin(bound, syntax.Add, size), syntax.Sub, syntax.Int(1)), syntax.Div, size)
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
