package sim

import (
	"cmp"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Byte is a byte of known bits, which reads as the number that is its code.
func (r *Rationals) Byte(code int64) machine.Value { return r.Const(exact.Int(code)) }

// ByteCode gives a byte's bits, or else the byte, which reads as any code.
func (r *Rationals) ByteCode(b machine.Value) (int64, bool) {
	x, known := r.Known(b)
	if code, _ := x.Int64(); known {
		return code, true
	}
	return b, false
}

// CodeOf gives the code that a value has, unless it has none, or several of which none is meant.
func (r *Rationals) CodeOf(f *hex.Format, v machine.Value) (code int64, known bool) {
	b := r.box(v)
	if b.numeric == f.Name && b.k < 0 && b.bytes == nil {
		return b.code, true
	}
	code, value, codes := f.Nearest(b.within.Lo)
	return code, b.within.IsPoint() && (codes == 1 || codes > 1 && r.inBits) && value.Cmp(b.within.Lo) == 0
}

// Encode gives a value's code, or any code.
func (r *Rationals) Encode(f *hex.Format, v machine.Value) machine.Value {
	if code, known := r.CodeOf(f, v); known {
		return r.Const(exact.Int(code))
	} else if x, known := r.Known(v); known {
		if _, has := f.Code(x); !has {
			panic(machine.Faultf(machine.Undefined, syntax.Span{}, "%v has no code in %s", x, f.Name))
		}
	}
	return r.between(exact.Interval{Hi: exact.Int(1<<f.Width - 1)})
}

// Decode gives a code's value, which remembers the code if another has that value too.
func (r *Rationals) Decode(f *hex.Format, code machine.Value) machine.Value {
	k, known := r.Known(code)
	if !known {
		return r.between(exact.Everything)
	}
	bits, _ := k.Int64()
	value := machine.CodeValue(r.model, f.Name, bits)
	if f.Even() {
		return r.Const(value)
	} else if _, _, codes := f.Nearest(value); codes == 1 {
		return r.Const(value)
	}
	return r.keep(box{within: exact.Point(value), numeric: f.Name, k: -1, code: bits})
}

// Split is a byte of a value's code. Without a code it is opaque, or the byte that the value was joined from.
func (r *Rationals) Split(numeric string, v machine.Value, k int) machine.Value {
	b := r.box(v)
	if b.numeric == numeric && b.bytes != nil {
		return b.bytes[k]
	} else if code, known := r.CodeOf(r.model.Format(numeric), v); known {
		return r.breached(r.Byte(code>>(8*k)&0xFF), b.breach)
	}
	return r.keep(box{within: exact.Interval{Hi: exact.Int(0xFF)}, numeric: numeric, k: k, whole: v})
}

// Join undoes Split. Bytes of known bits give their code's value, and any others give any number.
func (r *Rationals) Join(numeric string, bytes []machine.Value) machine.Value {
	whole, literal := true, true
	var code int64
	var breach *Breach
	for k, b := range bytes {
		x, known := r.Known(b)
		bits, _ := x.Int64()
		literal, code, breach = literal && known, code|bits<<(8*k), cmp.Or(breach, r.box(b).breach)
		whole = whole && r.sameOpaque(b, bytes[0]) && r.boxes[b/2].k == k && r.boxes[b/2].numeric == numeric
	}
	switch {
	case literal:
		return r.breached(r.Decode(r.model.Format(numeric), r.Const(exact.Int(code))), breach)
	case whole:
		return r.boxes[bytes[0]/2].whole
	}
	return r.keep(box{within: exact.Everything, numeric: numeric, k: -1, bytes: slices.Clone(bytes)})
}
