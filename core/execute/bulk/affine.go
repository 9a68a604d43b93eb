package bulk

import (
	"cmp"
	"math/bits"
	"sort"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxAxes bounds the loops that run at once.
const maxAxes = 4

// The limits of an integer that varies. Under them no sum over a box overflows.
const (
	maxExtent = 1 << 20
	maxStep   = 1 << 36
	maxBase   = 1 << 60
)

// A shape has, for each axis, how many iterations run at once. A value that does not vary along an axis has 1 there.
type shape [maxAxes]int

var point = shape{1, 1, 1, 1}

func (s shape) size() int { return s[0] * s[1] * s[2] * s[3] }

func (s shape) union(t shape) shape {
	for axis := range s {
		s[axis] = max(s[axis], t[axis])
	}
	return s
}

// dense is the place of each element in a block of this shape, with the last axis innermost.
func (s shape) dense() (place affine) {
	size := int64(1)
	for axis := maxAxes - 1; axis >= 0; axis-- {
		if s[axis] > 1 {
			place.step[axis], size = size, size*int64(s[axis])
		}
	}
	return place
}

// runs visits a box in order, as runs along its innermost axis. At is a run's place in a dense block.
func (s shape) runs(place affine, visit func(at int, start, stride int64, count int)) {
	var extent shape
	var step [maxAxes]int64
	inner := maxAxes - 1
	for axis := maxAxes - 1; axis >= 0; axis-- {
		if s[axis] > 1 {
			extent[inner], step[inner], inner = s[axis], place.step[axis], inner-1
		}
	}
	for ; inner >= 0; inner-- {
		extent[inner] = 1
	}
	if step[2] == step[3]*int64(extent[3]) { // the runs lie end to end
		extent[2], extent[3] = 1, extent[2]*extent[3]
	}
	at := 0
	for i := range int64(extent[0]) {
		for j := range int64(extent[1]) {
			for k := range int64(extent[2]) {
				visit(at, place.base+i*step[0]+j*step[1]+k*step[2], step[3], extent[3])
				at += extent[3]
			}
		}
	}
}

// An affine is an integer in each iteration of a box: its base, plus a step for each one along an axis. A truth value has no steps.
type affine struct {
	base int64
	step [maxAxes]int64
}

func (x *affine) varies() bool { return x.step[0]|x.step[1]|x.step[2]|x.step[3] != 0 }

func (x *affine) plus(k int64, y *affine) affine {
	return affine{x.base + k*y.base, [maxAxes]int64{x.step[0] + k*y.step[0], x.step[1] + k*y.step[1], x.step[2] + k*y.step[2], x.step[3] + k*y.step[3]}}
}

// isSmall reports whether k times x is inside the limits.
func (x *affine) isSmall(k int64) bool {
	widest := int64(0)
	for _, step := range x.step {
		widest |= max(step, -step)
	}
	factor := bits.Len64(uint64(max(k, -k)) - 1)
	return k == 0 || uint64(max(x.base, -x.base)) < maxBase>>factor && widest < maxStep>>factor
}

// span gives the least and the greatest value in a box.
func (x *affine) span(box *shape) (least, greatest int64) {
	least, greatest = x.base, x.base
	for axis, step := range x.step {
		reach := step * int64(box[axis]-1)
		least, greatest = least+min(reach, 0), greatest+max(reach, 0)
	}
	return least, greatest
}

func (x *affine) shape(box *shape) shape {
	own := point
	for axis, step := range x.step {
		if step != 0 {
			own[axis] = box[axis]
		}
	}
	return own
}

// splitAlong asks for the box to be cut where x, which varies, first passes a limit. If x varies along several axes,
// it asks for the first iteration of the shortest, which in the end leaves one.
func (p *plan) splitAlong(x *affine, passes func(int64) bool) {
	axis, several := -1, false
	for a, step := range x.step {
		if step != 0 {
			if several = axis >= 0; !several || p.box[a] <= p.box[axis] {
				axis = a
			}
		}
	}
	if several {
		p.split(axis, 1)
		return
	}
	at := sort.Search(p.box[axis], func(i int) bool { return passes(x.base + int64(i)*x.step[axis]) })
	p.split(axis, min(max(at, 1), p.box[axis]-1))
}

// number is x, which must not vary.
func (p *plan) number(x affine) int64 {
	if x.varies() {
		p.splitAlong(&x, func(int64) bool { return true })
	}
	return x.base
}

// compare is x op 0, which must be the same throughout the box.
func (p *plan) compare(op syntax.Op, x affine) bool {
	least, greatest := x.span(&p.box)
	low, high, first := cmp.Compare(least, 0), cmp.Compare(greatest, 0), hex.Holds(op, cmp.Compare(x.base, 0))
	for sign := low; sign <= high; sign++ {
		if hex.Holds(op, sign) != first {
			p.splitAlong(&x, func(n int64) bool {
				return cmp.Compare(n, 0) != cmp.Compare(x.base, 0) && (hex.Holds(op, cmp.Compare(n, 0)) != first || op == syntax.Eq || op == syntax.Ne)
			})
			break
		}
	}
	return first
}

// quotient is x / d, for a positive d. The steps that d does not divide must not change it.
func (p *plan) quotient(x affine, d int64) (q affine) {
	rest := affine{base: x.base}
	for axis, step := range x.step {
		if step%d == 0 {
			q.step[axis] = step / d
		} else {
			rest.step[axis] = step
		}
	}
	floor := func(n int64) int64 { return (n - (n%d+d)%d) / d }
	q.base = floor(x.base)
	if least, greatest := rest.span(&p.box); floor(least) != floor(greatest) {
		p.splitAlong(&rest, func(n int64) bool { return floor(n) != q.base })
	}
	return q
}

// arithmetic is x op y. It is not ok if that has no value, or is too large to vary.
func (p *plan) arithmetic(op syntax.Op, x, y affine) (z affine, ok bool) {
	if !x.varies() && !y.varies() {
		n, err := hex.Arith(op, x.base, y.base)
		return affine{base: n}, err == nil && !machine.IsData(n)
	}
	if op == syntax.Mul && y.varies() {
		x, y = y, x
	}
	switch op {
	case syntax.Add:
		return x.plus(1, &y), x.isSmall(2) && y.isSmall(2)
	case syntax.Sub:
		return x.plus(-1, &y), x.isSmall(2) && y.isSmall(2)
	}
	k := p.number(y)
	if op == syntax.Shl || op == syntax.Shr {
		if k < 0 || k > 32 {
			return z, false
		}
		k, op = 1<<k, map[bool]syntax.Op{true: syntax.Mul, false: syntax.Div}[op == syntax.Shl]
	}
	if op == syntax.Mul {
		return z.plus(k, &x), x.isSmall(k)
	} else if k <= 0 || k > maxBase {
		return z, false
	} else if z = p.quotient(x, k); op == syntax.Mod {
		z = x.plus(-k, &z)
	}
	return z, true
}
