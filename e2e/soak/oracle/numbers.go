package oracle

import (
	"fmt"
	"math/big"
	"sync"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A format has what a numeric type's codes stand for, worked out when first needed.
type format struct {
	once  sync.Once
	codes map[string][]int64
}

// formats are shared between machines, since random cases draw from a few types.
var formats sync.Map

func everyDef(*syntax.Def, hex.Type) bool { return true }

// Number is the real that a value stands for.
func (m *Machine) Number(v Value) *big.Rat {
	switch {
	case v.Real != nil:
		return v.Real
	case v.Of == "" || v.Of == syntax.ByteType:
		return big.NewRat(v.Int, 1)
	}
	key := call{name: v.Of, args: [maxArgs]int64{v.Int}}
	number, known := m.calls[key]
	if !known {
		number = m.eval(m.Numerics[v.Of].Value, (*scope)(nil).with("code", Value{Int: v.Int}))
		m.calls[key] = number
	}
	return number.Real
}

// Codes lists the codes of a numeric type that stand for x.
func (m *Machine) Codes(numeric string, x *big.Rat) []int64 {
	n, f := m.Numerics[numeric], m.formats[numeric]
	if f == nil {
		shared, _ := formats.LoadOrStore(fmt.Sprint(n.Width, m.Expand(n.Value, everyDef)), &format{})
		f = shared.(*format)
		m.formats[numeric] = f
	}
	f.once.Do(func() {
		f.codes = map[string][]int64{}
		for code := range int64(1) << n.Width {
			text := m.eval(n.Value, (*scope)(nil).with("code", Value{Int: code})).Real.String()
			f.codes[text] = append(f.codes[text], code)
		}
	})
	return f.codes[x.String()]
}

func (m *Machine) cast(e *syntax.Cast, s *scope) Value {
	v := m.eval(e.X, s)
	x := m.Number(v)
	if len(e.Scale) > 0 {
		panic("a scaled cast")
	}
	if m.Numerics[e.To] == nil {
		return Value{Real: x, Strayed: v.Strayed}
	}
	if !m.Ideal {
		if codes := m.Codes(e.To, x); codes != nil {
			return Value{Int: codes[m.data.Choice%len(codes)], Of: e.To, Strayed: v.Strayed}
		}
	}
	return Value{Real: x, Of: e.To, Strayed: v.Strayed}
}

const maxArgs = 4

// A call is a function on its arguments, or a numeric's value on a code. Their results are remembered.
type call struct {
	name string
	// args has codes and integers, or the numerators of reals, whose denominators are in over.
	args, over [maxArgs]int64
}

func (m *Machine) hardwareFn(fn *syntax.Fn, args []Value) Value {
	key, coded, strayed := call{name: fn.Name}, !m.Ideal, false
	for i, arg := range args {
		if key.args[i], strayed = arg.Int, strayed || arg.Strayed; arg.Real != nil {
			if !arg.Real.Num().IsInt64() || !arg.Real.Denom().IsInt64() {
				panic("a number beyond 63 bits")
			}
			key.args[i], key.over[i], coded = arg.Real.Num().Int64(), arg.Real.Denom().Int64(), false
		}
	}
	result, known := m.calls[key]
	if !known {
		result = m.apply(fn, args, coded)
		m.calls[key] = result
	}
	result.Strayed = result.Strayed || strayed || !coded && !m.Ideal
	return result
}

func (m *Machine) apply(fn *syntax.Fn, args []Value, coded bool) Value {
	var codes, reals *scope
	data := map[string]bool{"ideal": true}
	for i, formal := range fn.Args {
		arg := Value{Int: args[i].Int}
		if codes = codes.with(formal.Name, arg); args[i].Of != "" {
			arg, data[formal.Name] = Value{Real: m.Number(args[i])}, true
		}
		reals = reals.with(formal.Name, arg)
	}
	result := m.eval(fn.Ideal, reals)
	strayed := fn.Within != nil && !m.Ideal && !m.isWithin(fn, reals.with("ideal", result), data)
	if coded {
		result = m.eval(fn.Bits, codes)
	}
	if result.Strayed = strayed; fn.Result == syntax.BoolType {
		return result
	}
	return m.fit(fn.Result, result)
}

// isWithin fails on a part that mentions no data, since that is a duty.
func (m *Machine) isWithin(fn *syntax.Fn, s *scope, data map[string]bool) bool {
	if m.withins[fn] == nil {
		m.withins[fn] = syntax.Operands(m.Expand(fn.Within, everyDef), syntax.And)
	}
	within := true
	for _, part := range m.withins[fn] {
		if m.eval(part, s).Int != 0 {
			continue
		}
		onData := false
		for name := range syntax.FreeNames(part) {
			onData = onData || data[name]
		}
		if within = false; !onData {
			fail("a call of %s breaks %v", fn.Name, part)
		}
	}
	return within
}

// movement is split, join or widen. A number with no code has no bytes, so nothing is known of them.
func (m *Machine) movement(e *syntax.Call, args []Value) Value {
	result := Value{Of: e.Type}
	switch e.Fn {
	case "split":
		result.Int, result.Of = args[0].Int>>(8*args[1].Int)&0xFF, syntax.ByteType
	case "widen":
		result.Int = args[0].Int << (m.Width(e.Type) - m.Width(args[0].Of))
	case "join":
		for k, b := range args {
			result.Int |= b.Int << (8 * k)
		}
	}
	for _, arg := range args {
		result.Strayed = result.Strayed || arg.Strayed || arg.Real != nil
	}
	return result
}

// nearby rounds down, or to the nearest integer with halves to even.
func nearby(x *big.Rat, nearest bool) int64 {
	p, q := x.Num().Int64(), x.Denom().Int64()
	floor, rest := integers(syntax.Div, p, q), integers(syntax.Mod, p, q)
	if nearest && (2*rest > q || 2*rest == q && floor%2 != 0) {
		return floor + 1
	}
	return floor
}
