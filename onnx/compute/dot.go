package compute

import (
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// minDot is the length below which a dot product gains nothing.
const minDot = 3

// innermost compiles the body of a nest of sums, and gives the counters still to be summed over.
// A convolution or a matrix product is mostly `if p then a[..] * b[..] else 0`, where along one
// counter p stays the same and both elements move evenly. That counter goes innermost, as a dot product.
func (c compiler) innermost(body syntax.Expr, counters []counter) (value, []counter) {
	plain, product, guard := c.expr(body), body, syntax.Expr(&syntax.BoolLit{Value: true})
	if choice, ok := body.(*syntax.Ite); ok {
		if zero, ok := choice.Else.(*syntax.RealLit); ok && zero.Value.Sign() == 0 {
			product, guard = choice.Then, choice.Cond
		}
	}
	bounds, isRectangular := fixedBounds(counters)
	factors := syntax.BinaryOf(product, syntax.Mul)
	if !isRectangular || factors == nil || plain.whole || !c.isDenseElement(factors.X) || !c.isDenseElement(factors.Y) {
		return plain, counters
	}
	best := -1
	for i, k := range counters {
		isVisible := c.local(k.name).value.linear.terms[0].slot == k.slot
		if isVisible && bounds[i] >= minDot && (best < 0 || bounds[i] >= bounds[best]) &&
			!syntax.Mentions(guard, k.name) && movesEvenly(factors.X, k.name) && movesEvenly(factors.Y, k.name) {
			best = i
		}
	}
	if best < 0 {
		return plain, counters
	}
	dot := c.dot(factors, counters[best].slot, bounds[best])
	return choice(c.expr(guard).integer, dot, realConstant(0, false)).taking(float64(bounds[best] / 8)), slices.Delete(counters, best, best+1)
}

func (v value) taking(steps float64) value {
	v.steps = steps
	return v
}

func (c compiler) isDenseElement(e syntax.Expr) bool {
	element, ok := e.(*syntax.Index)
	if !ok {
		return false
	}
	name, ok := element.X.(*syntax.Name)
	return ok && c.name(name.Name).dense != nil
}

// movesEvenly reports whether an integer, or each index of an element, is affine in a counter.
func movesEvenly(e syntax.Expr, counter string) bool {
	if element, ok := e.(*syntax.Index); ok {
		return !slices.ContainsFunc(element.Index, func(i syntax.Expr) bool { return !movesEvenly(i, counter) })
	}
	b, ok := e.(*syntax.Binary)
	switch _, isName := e.(*syntax.Name); {
	case isName || !syntax.Mentions(e, counter):
		return true
	case !ok || b.Op != syntax.Add && b.Op != syntax.Sub && b.Op != syntax.Mul:
		return false
	case b.Op == syntax.Mul && syntax.Mentions(b.X, counter) && syntax.Mentions(b.Y, counter):
		return false
	}
	return movesEvenly(b.X, counter) && movesEvenly(b.Y, counter)
}

// dot checks the bounds of the first and the last elements, between which all the others lie.
func (c compiler) dot(product *syntax.Binary, slot int, length int64) value {
	r := c.run
	xs, placeX := c.denseElement(product.X.(*syntax.Index))
	ys, placeY := c.denseElement(product.Y.(*syntax.Index))
	return value{real: func(f *frame) (total float64) {
		r.step(length / 8)
		f.integers[slot] = 0
		x, y := placeX(f), placeY(f)
		f.integers[slot] = length - 1
		strideX, strideY := (placeX(f)-x)/(length-1), (placeY(f)-y)/(length-1)
		for range length {
			total += xs[x] * ys[y]
			x, y = x+strideX, y+strideY
		}
		if math.IsNaN(total) {
			c.doubtful(f, product, total, false)
		}
		return total
	}}
}
