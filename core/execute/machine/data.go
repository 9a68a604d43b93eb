package machine

import (
	"math"
	"math/bits"
	"strconv"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An integer that depends on tensor data is a real's handle, kept among the lowest values of an int64.
const firstData, firstInteger = math.MinInt64, math.MinInt64 + 1<<31

// maxChoices bounds the cells that an address which is data may reach.
const maxChoices = 1 << 12

// IsData reports whether an integer is not a number, as it depends on tensor data.
func IsData(n Value) bool { return n < firstInteger }

func (m *Machine) coder() Coder {
	coder, ok := m.Reals.(Coder)
	if !ok {
		panic(Faultf(Undecided, syntax.Span{}, "an integer or a code depends on tensor data"))
	}
	return coder
}

// Real is an integer as a real.
func (m *Machine) Real(n Value) Value {
	if IsData(n) {
		return n - firstData
	}
	return m.Reals.Const(exact.Int(n))
}

// Integer is a real as an integer, which it must be.
func (m *Machine) Integer(v Value) Value {
	x, known := m.coder().Known(v)
	if !known {
		return firstData + v
	}
	n, fits := x.Int64()
	if !fits || IsData(n) {
		panic(Faultf(Limit, syntax.Span{}, "the integer %v needs more than 63 bits", x))
	}
	return n
}

// demand ends the run with a fault, unless a condition holds wherever the present code runs.
func (m *Machine) demand(holds Value, fault func() *Fault) {
	if holds != True && (!open(holds) && m.path == True || m.Holds == nil || !m.Holds(m.Reals.Select(m.path, holds, True))) {
		failure := fault()
		failure.When = m.not(holds)
		panic(failure)
	}
}

func (m *Machine) demandIndex(i Value, length int64, fault func() *Fault) {
	below := m.Reals.Apply(Less, m.Real(i), m.Real(length))
	m.demand(m.Reals.Select(m.Reals.Apply(Less, m.Real(i), m.Real(0)), False, below), fault)
}

// arithmetic is x op y for integers of which one is data.
func (m *Machine) arithmetic(op syntax.Op, x, y Value, fault func(error) *Fault) Value {
	reals, a, b := m.Reals, m.Real(x), m.Real(y)
	switch op {
	case syntax.Div, syntax.Mod:
		if m.demand(reals.Apply(Less, m.Real(0), b), func() *Fault { return fault(hex.ErrDivisor) }); y <= 0 && !IsData(y) {
			return 0 // this code never runs
		} else if op == syntax.Mod {
			return m.Integer(reals.Apply(Mod, a, b))
		}
		return m.Integer(m.floor(reals.Apply(Div, a, b)))
	case syntax.Shl:
		return m.Integer(reals.Apply(Mul, a, m.shiftFactor(y, false, fault)))
	case syntax.Shr:
		return m.Integer(m.floor(reals.Apply(Mul, a, m.shiftFactor(y, true, fault))))
	}
	return m.Integer(reals.Apply(realOps[op], a, b))
}

func (m *Machine) floor(v Value) Value { return m.Reals.Apply(Floor, v, v) }

func (m *Machine) shiftFactor(shift Value, right bool, fault func(error) *Fault) Value {
	exponent := m.Real(shift)
	if shift < 0 {
		m.demand(m.Reals.Apply(Less, m.Real(-1), exponent), func() *Fault { return fault(hex.ErrShift) })
	}
	switch {
	case !IsData(shift) && right:
		return m.Reals.Const(Pow2.On(exact.Int(-shift), exact.Num{}))
	case !IsData(shift):
		return m.Reals.Const(Pow2.On(exact.Int(shift), exact.Num{}))
	case right:
		exponent = m.Reals.Apply(Sub, m.Real(0), exponent)
	}
	return m.Reals.Apply(Pow2, exponent, exponent)
}

// builtin is hex.IntBuiltin for integers of which one is data.
func (m *Machine) builtin(fn string, x, y Value) Value {
	reals, a, b := m.Reals, m.Real(x), m.Real(y)
	switch fn {
	case "min":
		return m.Integer(reals.Apply(Min, a, b))
	case "max":
		return m.Integer(reals.Apply(Max, a, b))
	case "abs":
		return m.Integer(reals.Apply(Max, a, reals.Apply(Sub, m.Real(0), a)))
	case "bitlen":
		return m.Integer(reals.Apply(BitLen, a, a))
	}
	both := m.bitAnd(min(x, y), max(x, y))
	if fn == "bitand" {
		return m.Integer(both)
	}
	either := reals.Apply(Sub, reals.Apply(Add, a, b), both)
	if fn == "bitxor" {
		either = reals.Apply(Sub, either, both)
	}
	return m.Integer(either)
}

// bitAnd gives a real. Each run of ones in a known mask is a difference of two remainders.
func (m *Machine) bitAnd(data, mask Value) Value {
	reals, v := m.Reals, m.Real(data)
	switch {
	case IsData(mask):
		return reals.Apply(BitAnd, v, m.Real(mask))
	case mask < 0:
		return reals.Apply(Sub, v, m.bitAnd(data, ^mask))
	}
	sum := m.Real(0)
	for edges := uint64(mask) ^ uint64(mask)<<1; edges != 0; edges &= edges - 1 {
		bit := bits.TrailingZeros64(edges)
		sum = reals.Apply([...]Op{Add, Sub}[mask>>bit&1], sum, reals.Apply(Mod, v, reals.Const(exact.Dyadic(1, bit))))
	}
	return sum
}

// lowBits cuts an integer to a width.
func (m *Machine) lowBits(n Value, width int) Value {
	if IsData(n) {
		return m.Integer(m.Reals.Apply(Mod, m.Real(n), m.Real(1<<width)))
	}
	return n & (1<<width - 1)
}

// places lists those below a size that an address which is data may be.
func (m *Machine) places(at syntax.Span, address Value, size int64) (places []int64) {
	if m.Span == nil {
		panic(Faultf(Undecided, at, "this address depends on tensor data"))
	}
	span, step := m.Span(m.Real(address))
	if span.Lo.Sign() < 0 {
		span.Lo, step = exact.Num{}, exact.One
	}
	first, _ := exact.Min(span.Lo.Ceil(), exact.Int(size)).Int64()
	last, _ := exact.Max(exact.Min(span.Hi.Floor(), exact.Int(size-1)), exact.Int(-1)).Int64()
	stride, fits := step.Int64()
	if !fits || stride < 1 {
		stride = 1
	}
	if (last-first)/stride >= maxChoices {
		panic(Faultf(Undecided, at, "this address depends on tensor data, and may reach over %d places", maxChoices))
	}
	for place := first; place <= last; place += stride {
		m.Step()
		places = append(places, place)
	}
	return places
}

// pick reads at an address that is data, and that has been seen to be in bounds wherever this runs.
func (m *Machine) pick(at syntax.Span, address Value, size int64, t hex.Type, read func(place int64) Value) Value {
	places := m.places(at, address, size)
	if len(places) == 0 {
		panic(Faultf(Undecided, at, "this address depends on tensor data, and is never in bounds"))
	}
	values := make([]Value, len(places))
	for k, place := range places {
		values[k] = m.assuming(m.Reals.Apply(Equal, m.Real(address), m.Real(place)), nil, func(*frame) Value { return read(place) })
		if t == hex.Int {
			values[k] = m.Real(values[k])
		}
	}
	switch t {
	case hex.Int:
		return m.Integer(m.coder().Pick(m.Real(address), places, values))
	case hex.Byte:
		chosen := values[0]
		for k := 1; k < len(places); k++ {
			chosen = m.Reals.Select(m.Reals.Apply(Equal, m.Real(address), m.Real(places[k])), values[k], chosen)
		}
		return chosen
	}
	return m.coder().Pick(m.Real(address), places, values)
}

// bound compiles a loop's bound, which cannot be data.
func (c compiler) bound(e syntax.Expr) eval {
	s, value := c.site(e.Span()), c.expr(e).eval
	return func(f *frame) Value {
		n := value(f)
		if IsData(n) {
			panic(s.fault(f, Undecided, "the bound %s depends on tensor data", Quote(e)))
		}
		return n
	}
}

// shown prints an integer.
func shown(n Value) string {
	if IsData(n) {
		return "data"
	}
	return strconv.FormatInt(n, 10)
}
