package sim

import (
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxWideNumbers bounds the numbers of one run that are not small dyadic fractions.
const MaxWideNumbers = 1 << 23

// Rationals is data as concrete numbers. Where it cannot know a number, as for exp(1) or for the bytes
// of a value that has no code, it invents none: it keeps an interval, and a comparison may stay open.
// A small dyadic number lies in its handle, as odd<<16 | exponent<<1; any other datum has an odd
// handle into a table. It is a machine.Coder.
type Rationals struct {
	model *hex.Model
	boxes []box
	// inBits says that of several codes of a value, the least is meant.
	inBits bool
}

// A box is a wide number, an interval, or a number with more to it.
type box struct {
	within exact.Interval
	// numeric is set for an opaque byte k of whole, or with k at -1, for a value that knows its bytes or its code.
	numeric string
	k       int
	whole   machine.Value
	bytes   []machine.Value
	code    int64
	breach  *Breach
}

// NewRationals makes the numbers for runs of one model.
func NewRationals(m *hex.Model) *Rationals {
	return &Rationals{model: m, boxes: []box{{within: exact.Point(exact.One)}}} // so that machine.True is 1
}

func (r *Rationals) keep(b box) machine.Value {
	if len(r.boxes) >= MaxWideNumbers {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "the run makes over %d wide numbers", MaxWideNumbers))
	}
	r.boxes = append(r.boxes, b)
	return machine.Value(2*len(r.boxes) - 1)
}

func (r *Rationals) box(v machine.Value) box {
	if v&1 == 0 {
		return box{within: exact.Point(r.Number(v))}
	}
	return r.boxes[v/2]
}

// Const is the handle of a number.
func (r *Rationals) Const(x exact.Num) machine.Value {
	if odd, exp, ok := x.Parts(); ok && max(odd, -odd) < 1<<46 && max(exp, -exp) < 1<<13 {
		return odd<<16 | int64(uint16(exp<<1))
	}
	return r.keep(box{within: exact.Point(machine.Bounded(x))})
}

func (r *Rationals) between(i exact.Interval) machine.Value {
	if i.IsPoint() {
		return r.Const(i.Lo)
	}
	return r.keep(box{within: exact.Interval{Lo: machine.Bounded(i.Lo), Hi: machine.Bounded(i.Hi)}})
}

// Number is the number behind a handle, or the least that it may be.
func (r *Rationals) Number(v machine.Value) exact.Num {
	if v&1 == 0 {
		return exact.Dyadic(v>>16, int(int16(v))>>1)
	}
	return r.boxes[v/2].within.Lo
}

// Interval has the number behind a handle.
func (r *Rationals) Interval(v machine.Value) exact.Interval { return r.box(v).within }

// Known gives the number behind a handle, if there is just one.
func (r *Rationals) Known(v machine.Value) (exact.Num, bool) {
	return r.Number(v), v&1 == 0 || r.boxes[v/2].within.IsPoint()
}

// Apply computes exactly, where it can.
func (r *Rationals) Apply(op machine.Op, x, y machine.Value) machine.Value {
	if op == machine.SameByte {
		if op = machine.Equal; r.sameOpaque(x, y) && r.boxes[x/2].k == r.boxes[y/2].k {
			return machine.True
		}
	}
	var result exact.Interval
	if (x|y)&1 == 0 && op < machine.Exp {
		result = exact.Point(op.On(r.Number(x), r.Number(y)))
	} else if result = op.OnIntervals(r.Interval(x), r.Interval(y)); op >= machine.Exp && !r.Interval(x).Within(op.Curve().Domain) {
		panic(machine.Faultf(machine.Undefined, syntax.Span{}, "%s(%v) has no value", op.Curve().Name, r.Number(x)))
	}
	if (op == machine.Less || op == machine.Equal) && result.Lo.Sign() != 0 {
		return machine.True
	}
	return r.between(result)
}

// sameOpaque reports whether two bytes are opaque ones of one value.
func (r *Rationals) sameOpaque(x, y machine.Value) bool {
	if x&y&1 == 0 {
		return false
	}
	a, b := &r.boxes[x/2], &r.boxes[y/2]
	return a.numeric != "" && a.numeric == b.numeric && min(a.k, b.k) >= 0 && (a.whole == b.whole || r.Apply(machine.Equal, a.whole, b.whole) == machine.True)
}

// Select chooses by a condition. If that is open, the result may be either.
func (r *Rationals) Select(cond, x, y machine.Value) machine.Value {
	switch {
	case cond == machine.True || x == y:
		return x
	case cond == machine.False:
		return y
	}
	return r.keep(box{within: r.Interval(x).Hull(r.Interval(y))})
}

// Pick is any of the values.
func (r *Rationals) Pick(_ machine.Value, _ []int64, values []machine.Value) machine.Value {
	hull := r.Interval(values[0])
	for _, v := range values {
		hull = hull.Hull(r.Interval(v))
	}
	return r.between(hull)
}

// Opaque is any number.
func (r *Rationals) Opaque(*syntax.Fn, []machine.Value) machine.Value {
	return r.between(exact.Everything)
}
