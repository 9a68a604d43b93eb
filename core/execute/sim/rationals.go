package sim

import (
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxWideNumbers bounds the numbers of one run that are not small dyadic fractions.
const MaxWideNumbers = 1 << 23

// Rationals gives data its ideal meaning on concrete numbers. A small dyadic number lies in its
// handle, as odd<<16 | exponent<<1; any other datum has an odd handle into a table.
type Rationals struct {
	model  *hex.Model
	boxes  []box
	splits map[part]machine.Value
	joins  map[joint]machine.Value
}

// A box is a wide number, a byte of a number, or a number that remembers the bytes that made it.
type box struct {
	number exact.Num
	part
	bytes [8]machine.Value
}

type part struct {
	numeric string
	whole   machine.Value
	k       int // -1 for a join
}

type joint struct {
	numeric string
	bytes   [8]machine.Value
}

// NewRationals makes the numbers for runs of one model.
func NewRationals(m *hex.Model) *Rationals {
	return &Rationals{model: m, splits: map[part]machine.Value{}, joins: map[joint]machine.Value{}}
}

func (r *Rationals) keep(b box) machine.Value {
	if len(r.boxes) >= MaxWideNumbers {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "the run makes over %d wide numbers", MaxWideNumbers))
	}
	r.boxes = append(r.boxes, b)
	return machine.Value(2*len(r.boxes) - 1)
}

// Const is the handle of a number.
func (r *Rationals) Const(x exact.Num) machine.Value {
	if odd, exp, ok := x.Parts(); ok && max(odd, -odd) < 1<<46 && max(exp, -exp) < 1<<13 {
		return odd<<16 | int64(uint16(exp<<1))
	}
	return r.keep(box{number: machine.Bounded(x)})
}

// Number is the number behind a handle.
func (r *Rationals) Number(v machine.Value) exact.Num {
	if v&1 == 0 {
		return exact.Dyadic(v>>16, int(int16(v))>>1)
	}
	return r.boxes[v/2].number
}

// Apply computes exactly.
func (r *Rationals) Apply(op machine.Op, x, y machine.Value) machine.Value {
	var holds bool
	switch op {
	case machine.SameByte:
		holds = x == y || x&y&1 == 1 && r.boxes[x/2].k == r.boxes[y/2].k && r.sameWhole(x, y)
	case machine.Less, machine.Equal:
		holds = op.On(r.Number(x), r.Number(y)).Sign() != 0
	default:
		return r.Const(op.On(r.Number(x), r.Number(y)))
	}
	if holds {
		return machine.True
	}
	return machine.False
}

func (r *Rationals) sameWhole(x, y machine.Value) bool {
	a, b := &r.boxes[x/2], &r.boxes[y/2]
	return a.numeric == b.numeric && a.number.Cmp(b.number) == 0
}

// Select chooses by a condition, which is always known.
func (r *Rationals) Select(cond, x, y machine.Value) machine.Value {
	if cond == machine.True {
		return x
	}
	return y
}

// Byte is a byte of known bits, which reads as the number that is its code.
func (r *Rationals) Byte(code int64) machine.Value { return r.Const(exact.Int(code)) }

// Split is an opaque byte of a number, or the byte that it was joined from.
func (r *Rationals) Split(numeric string, v machine.Value, k int) machine.Value {
	if v&1 == 1 && r.boxes[v/2].k < 0 && r.boxes[v/2].numeric == numeric {
		return r.boxes[v/2].bytes[k]
	}
	p := part{numeric, v, k}
	if r.splits[p] == 0 {
		r.splits[p] = r.keep(box{number: r.Number(v), part: p})
	}
	return r.splits[p]
}

// Join undoes Split. Bytes of known bits give their code's value, and any others a number that is
// unlikely to be the right one.
func (r *Rationals) Join(numeric string, bytes []machine.Value) machine.Value {
	whole, literal := true, true
	for k, b := range bytes {
		literal = literal && b&1 == 0
		whole = whole && b&1 == 1 && r.boxes[b/2].k == k && r.boxes[b/2].numeric == numeric && r.sameWhole(b, bytes[0])
	}
	if whole {
		return r.boxes[bytes[0]/2].whole
	}
	j := joint{numeric: numeric}
	copy(j.bytes[:], bytes)
	if r.joins[j] == 0 {
		var number exact.Num
		var codes []int64
		for _, b := range bytes {
			odd, exp, _ := r.Number(b).Parts()
			number, codes = number.Mul(exact.Int(257)).Add(r.Number(b)).Add(exact.Int(1009)), append(codes, odd<<max(exp, 0))
		}
		if literal {
			number = machine.CodeValue(r.model, numeric, machine.LittleEndian(codes))
		}
		r.joins[j] = r.keep(box{number, part{numeric: numeric, k: -1}, j.bytes})
	}
	return r.joins[j]
}
