package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strconv"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A fingerprint is a value under two random inputs at once. The first takes all decisions.
type fingerprint [2]float64

// tolerance is the relative error up to which two numbers are taken for one.
const tolerance = 1e-10

func near(a, b float64) bool { return math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b)) }

func (f fingerprint) is(other fingerprint) bool { return near(f[0], other[0]) && near(f[1], other[1]) }

// ratio identifies a value whatever it has been scaled by. It is not a number for zero.
func (f fingerprint) ratio() float64 { return f[0] / f[1] }

// A datum is a value, and what gave it: a call in the hardware, or a call or a cast in the IR.
type datum struct {
	fingerprint
	fn    string
	event *event
	cast  *instance
}

// numbers gives data its ideal meaning in floating point, and lets probes listen to a run.
type numbers struct {
	data      []datum
	listeners []func(values []machine.Value) machine.Value
	heard     []machine.Value
}

// A probe is spelt as joins of these two types, as a join hands its operands over untouched.
const probeOperand, probeEnd = "probe operand", "probe end"

// A listener hears the counters, the operands and the result of an expression, and gives its value.
type listener func(counters []int64, operands []machine.Value, result datum) datum

// probe gives an expression that is build(operands), and that tells a listener of each evaluation.
func (n *numbers) probe(counters []string, operands []syntax.Expr, build func([]syntax.Expr) syntax.Expr, hear listener) syntax.Expr {
	var names []syntax.Expr
	for i := range len(operands) + 1 {
		names = append(names, syntax.Ref("probe "+strconv.Itoa(len(n.listeners))+" "+strconv.Itoa(i)))
	}
	e := syntax.Int(0)
	for _, value := range append(refs(counters), names...) {
		e = &syntax.Call{Fn: "join", Type: probeOperand, Args: []syntax.Expr{e, value}}
	}
	e = &syntax.Call{Fn: "join", Type: probeEnd, Args: []syntax.Expr{e, syntax.Int(int64(len(n.listeners)))}}
	for i, value := range slices.Backward(append(slices.Clip(operands), build(names[:len(operands)]))) {
		e = &syntax.Let{Name: names[i].String(), Value: value, Body: e}
	}
	n.listeners = append(n.listeners, func(values []machine.Value) machine.Value {
		last := len(values) - 1
		return n.keep(hear(slices.Clone(values[:len(counters)]), values[len(counters):last], n.data[values[last]]))
	})
	return e
}

// watch is probe for an expression whose operands do not matter.
func (n *numbers) watch(counters []string, e syntax.Expr, hear func(counters []int64, result datum) datum) syntax.Expr {
	return n.probe(counters, nil, func([]syntax.Expr) syntax.Expr { return e },
		func(counters []int64, _ []machine.Value, result datum) datum { return hear(counters, result) })
}

// watchCall is probe for a call of a hardware function. Its integer arguments become data too.
func (n *numbers) watchCall(counters []string, fn *syntax.Fn, args []syntax.Expr, hear func(counters []int64, args []datum, result datum) datum) syntax.Expr {
	call := func(args []syntax.Expr) syntax.Expr { return &syntax.Call{Fn: fn.Name, Args: args} }
	return n.probe(counters, args, call, func(counters []int64, operands []machine.Value, result datum) datum {
		args := make([]datum, len(operands))
		for i, v := range operands {
			if t := hex.ElemType(fn.Args[i].Type); t == hex.Int || t == hex.Bool {
				args[i].fingerprint = fingerprint{float64(v), float64(v)}
			} else {
				args[i] = n.data[v]
			}
		}
		return hear(counters, args, result)
	})
}

// dataFn gives the hardware function that e calls, if that gives data.
func dataFn(m *hex.Model, e syntax.Expr) *syntax.Fn {
	if call, ok := e.(*syntax.Call); ok && m.Fns[call.Fn] != nil && hex.ElemType(m.Fns[call.Fn].Result).IsCode() {
		return m.Fns[call.Fn]
	}
	return nil
}

// The limits of one run on numbers. Steps are many, since a keep may name all of memory.
const (
	maxSteps = 2 * machine.MaxCells
	maxData  = 1 << 20
)

// machine makes a machine whose inputs are the same in every run, and lie between 1 and 2.
func (n *numbers) machine(ctx context.Context, m *hex.Model, sizes hex.Sizes) *machine.Machine {
	return machine.New(ctx, m, sizes, machine.Config{Reals: n, MaxSteps: maxSteps, Input: func(input int, element int64) machine.Value {
		var source rand.PCG
		source.Seed(uint64(input), uint64(element))
		draw := func() float64 { return 1 + float64(source.Uint64()>>11)/(1<<53) }
		return n.keep(datum{fingerprint: fingerprint{draw(), draw()}})
	}})
}

func (n *numbers) keep(d datum) machine.Value {
	if len(n.data) == maxData {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "the run makes over %d numbers", maxData))
	}
	n.data = append(n.data, d)
	return machine.Value(len(n.data) - 1)
}

func (n *numbers) Const(x exact.Num) machine.Value {
	f, _ := x.Rat().Float64()
	return n.keep(datum{fingerprint: fingerprint{f, f}})
}

func (n *numbers) Apply(op machine.Op, x, y machine.Value) machine.Value {
	a, b := n.data[x].fingerprint, n.data[y].fingerprint
	switch op {
	case machine.Add:
		a = fingerprint{a[0] + b[0], a[1] + b[1]}
	case machine.Sub:
		a = fingerprint{a[0] - b[0], a[1] - b[1]}
	case machine.Mul:
		a = fingerprint{a[0] * b[0], a[1] * b[1]}
	case machine.Div:
		a = fingerprint{a[0] / b[0], a[1] / b[1]}
	case machine.Max, machine.Min:
		if (a[0] < b[0]) == (op == machine.Max) {
			a = b
		}
	case machine.Mod, machine.BitAnd, machine.Floor, machine.Pow2, machine.BitLen, machine.Exp, machine.Log, machine.Sqrt, machine.Tanh, machine.Erf:
		// These need only give like for like, and keep unlike apart, which rounding would not.
		for i := range a {
			a[i] = 1.5 + math.Sin(float64(op)+math.Asinh(a[i])+math.Asinh(b[i])/7)/2
		}
	default:
		if op == machine.Less && a[0] < b[0] || op != machine.Less && a.is(b) {
			return machine.True
		}
		return machine.False
	}
	return n.keep(datum{fingerprint: a})
}

func (n *numbers) Select(cond, x, y machine.Value) machine.Value {
	if cond == machine.True {
		return x
	}
	return y
}

func (n *numbers) Byte(code int64) machine.Value { return n.Const(exact.Int(code)) }

// Split lets each byte stand for the whole value.
func (n *numbers) Split(_ string, v machine.Value, _ int) machine.Value { return v }

func (n *numbers) Join(numeric string, bytes []machine.Value) machine.Value {
	switch numeric {
	case probeOperand:
		n.heard = append(n.heard, bytes[1])
	case probeEnd:
		values := n.heard
		n.heard = n.heard[:0]
		return n.listeners[bytes[1]](values)
	}
	return bytes[0]
}

// An index finds events by a number.
type index []indexEntry

type indexEntry struct {
	key   float64
	event *event
}

func (x *index) add(key float64, e *event) {
	if !math.IsNaN(key) && !math.IsInf(key, 0) {
		*x = append(*x, indexEntry{key, e})
	}
}

func (x index) sort() { sort.Slice(x, func(i, j int) bool { return x[i].key < x[j].key }) }

// find lists the events with a key, in the order in which they happened.
func (x index) find(key float64) (found []*event) {
	first := sort.Search(len(x), func(i int) bool { return x[i].key > key || near(x[i].key, key) })
	for i := first; i < len(x) && near(x[i].key, key); i++ {
		found = append(found, x[i].event)
	}
	slices.SortFunc(found, func(a, b *event) int { return a.time - b.time })
	return found
}

func refs(names []string) (es []syntax.Expr) {
	for _, name := range names {
		es = append(es, syntax.Ref(name))
	}
	return es
}
