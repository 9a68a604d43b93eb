package unroll

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A tracer is data that knows only which datum of a trace it is a copy of. It is a machine.Reals.
type tracer struct {
	data  []datum
	joins map[[8]machine.Value]machine.Value
}

// What the hardware makes of no datum is constant. What it makes of data, or cuts into bytes, is lost.
// Neither is true or false, so both sides of a branch on them are taken.
const (
	constant machine.Value = 2
	lost     machine.Value = 3
)

// A datum is a code that the host wrote, or a join of bytes.
type datum struct {
	at    machine.Position
	code  int64
	bytes []machine.Value
	owner int // the given cell that it first filled, from 1
}

func newTracer() *tracer { return &tracer{make([]datum, lost+1), map[[8]machine.Value]machine.Value{}} }

func (t *tracer) add(d datum) machine.Value {
	t.data = append(t.data, d)
	return machine.Value(len(t.data) - 1)
}

func (*tracer) Const(exact.Num) machine.Value { return constant }
func (*tracer) Byte(int64) machine.Value      { return constant }

func (*tracer) Apply(_ machine.Op, x, y machine.Value) machine.Value {
	return max(min(max(x, y), lost), constant)
}

// Select keeps a datum that a branch may replace: the symbolic run will tell if it does.
func (t *tracer) Select(_, x, y machine.Value) machine.Value {
	if min(x, y) <= constant || x == y {
		return max(x, y, constant)
	}
	return lost
}

func (t *tracer) Split(_ string, v machine.Value, k int) machine.Value {
	if k < len(t.data[v].bytes) {
		return t.data[v].bytes[k]
	}
	return min(v, lost)
}

func (t *tracer) Join(_ string, bytes []machine.Value) machine.Value {
	var key [8]machine.Value
	if copy(key[:], bytes); slices.Max(bytes) == constant {
		return constant
	} else if t.joins[key] == 0 {
		t.joins[key] = t.add(datum{bytes: slices.Clone(bytes)})
	}
	return t.joins[key]
}

// The tracer is a machine.Coder too, so that integers can depend on its data.

// ByteCode takes a datum as it is, since the hardware must be able to fetch its instructions.
func (t *tracer) ByteCode(b machine.Value) (int64, bool) {
	if b <= lost {
		return lost, false
	}
	return t.data[b].code, true
}

func (*tracer) Known(machine.Value) (exact.Num, bool)                      { return exact.Num{}, false }
func (*tracer) Encode(*hex.Format, machine.Value) machine.Value            { return lost }
func (*tracer) Decode(_ *hex.Format, code machine.Value) machine.Value     { return min(code, lost) }
func (*tracer) Opaque(*syntax.Fn, []machine.Value) machine.Value           { return lost }
func (*tracer) Pick(machine.Value, []int64, []machine.Value) machine.Value { return lost }
