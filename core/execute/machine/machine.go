// Package machine executes Hex and the tensor IR at fixed sizes. Loop bounds are always
// concrete; data is bit patterns, or whatever a Reals makes of it. It keeps every safety duty on
// the way, and leaves it to its callers to compare results: package sim does so on numbers, and
// package unroll on terms.
package machine

import (
	"context"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// The limits of one run.
const (
	// MaxSteps bounds the loop iterations and tensor elements.
	MaxSteps = 2_000_000_000
	// MaxCells bounds the cells of memory in use, and the cells that one clause names.
	MaxCells = 1 << 25
	// MaxCommands bounds the commands that an mmio block issues.
	MaxCommands = 1 << 22
	// MaxNumberBits bounds the numerator and the denominator of a real, together.
	MaxNumberBits = 1 << 16
)

// A Value is an integer, a truth value, a bit pattern, or a Reals' handle on a real or a byte.
type Value = int64

// The two known truth values. A Reals that leaves a condition open gives some other handle.
const (
	False Value = 0
	True  Value = 1
)

// A Config says what data is, and where it comes from.
type Config struct {
	// Reals is nil for a run in bits.
	Reals Reals
	// Input gives an element of an input, by the input's place in the model and row-major.
	Input func(input int, element int64) Value
	// First gives what a cell without an idle value holds at the start, the same every time. If it
	// is nil, all hold the code 0.
	First func(Ref) Value
	// Holds reports whether an open condition is true for all data.
	Holds func(cond Value) bool
	// Span gives an interval that has an integer for all data, with ends and a stride that reach all its values.
	Span func(Value) (within exact.Interval, stride exact.Num)
	// InBits, if not nil, chooses the fns that run by their bits although data are reals.
	InBits func(*syntax.Fn) bool
	// Atoms names fns that stand for their bits, of which only the type is looked at.
	Atoms map[string]bool
	// ExactCasts asks that each value cast to a numeric type have a code, but for an ensure's whole right side.
	ExactCasts bool
	// Settings makes a duty of the parts of a within that mention no data.
	Settings bool
	// SettingsOn gives a run in bits the reals that those need.
	SettingsOn Reals
	// Call hears of each call of a fn on reals, and gives its result. It must not keep the slice.
	Call func(site *Call, args []Value, result Value) Value
	// Bulk, if not nil, has the data.
	Bulk Bulk
	// Fenced is called after each fence of the host.
	Fenced func()
	// Stated gives a spec that is not to be computed, as its shape and its elements, or nil.
	Stated func(spec string) (shape []int64, element func(place int64) Value)
	// Eager computes every element of a map, needed or not.
	Eager bool
	// Invariants asks that loop invariants be checked.
	Invariants bool
	// Blame asks that each cell remember the commands that its contents depend on.
	Blame bool
	// MaxSteps, if not 0, takes the place of the limit of that name.
	MaxSteps int64
	// Progress is called now and then with the steps so far.
	Progress func(steps int64)
	// Stored is called for each store to a buffer or a register.
	Stored func(Ref, Value)
	// Loaded is called for each cell that a command reads.
	Loaded func(Ref)
}

// A Machine is a model's state during one run. Its methods panic with a *Fault, which Try catches.
type Machine struct {
	Config
	Model *hex.Model
	Sizes hex.Sizes
	// Issued lists what the host has done so far, and the instructions that the hardware has fetched.
	Issued []Issue
	// Called says of a fn whether it has been evaluated under its ideal meaning.
	Called map[string]*bool

	ctx             context.Context
	steps, nextPoll int64
	nodes           int // compiled, to bound the expansion of defs
	depth           int // of the elements being computed
	allocated       int64

	memories map[string]*Memory
	commands map[*syntax.Command]*command
	specs    map[string]compiled
	clauses  map[*syntax.Clause]*clause
	codes    map[code]Value
	writers  []syntax.Span // the statements that store, from 1

	dry         bool          // commands store their fields, but do not run
	prepared    map[Ref]Value // what a trace stores before its first command, or nil
	inHardware  bool          // it is not the host that reads and writes
	record      int32         // the present command of a trace, from 0
	lastCommand int32         // in Issued, from 1
	fetched     int64         // the instructions since the host last acted
	rested      bool          // the first contents have been held against the resting clauses
	units       *units        // nil for a model with none
	races
	speculation
	guesses
	blame
}

// New makes a machine in its first state. The sizes must come from Model.Sizes or Model.Derive.
func New(ctx context.Context, model *hex.Model, sizes hex.Sizes, config Config) *Machine {
	if config.MaxSteps <= 0 {
		config.MaxSteps = MaxSteps
	}
	return &Machine{
		units:  newUnits(model),
		Config: config, Model: model, Sizes: sizes, Called: map[string]*bool{}, ctx: ctx,
		memories: map[string]*Memory{}, commands: map[*syntax.Command]*command{}, specs: map[string]compiled{},
		clauses: map[*syntax.Clause]*clause{}, codes: map[code]Value{}, writers: make([]syntax.Span, 1),
		speculation: speculation{path: True},
	}
}

// Steps counts the loop iterations and tensor elements so far.
func (m *Machine) Steps() int64 { return m.steps }

// Step counts a unit of work, and ends the run at its limit or once its context is done.
func (m *Machine) Step() {
	if m.steps++; m.steps > m.nextPoll {
		m.poll()
	}
}

// forecastAfter is how many steps a loop gets to show a fault before its length is judged.
const forecastAfter = 1 << 22

// forecast ends a run early if, at its pace so far, a loop alone would go far past the limit.
func (m *Machine) forecast(loop *syntax.For, steps, done, all int64) {
	if expected := float64(steps) / float64(done+1) * float64(all); expected > 2*float64(m.MaxSteps) {
		panic(Faultf(Limit, loop.At, "this loop of %d iterations would take the run over %d steps", all, m.MaxSteps))
	}
}

func (m *Machine) poll() {
	if err := m.ctx.Err(); err != nil {
		panic(stopped{err})
	}
	if m.steps > m.MaxSteps {
		panic(Faultf(Limit, syntax.Span{}, "the run takes over %d steps", m.MaxSteps))
	}
	if m.Progress != nil {
		m.Progress(m.steps)
	}
	m.nextPoll = min(m.steps+1<<16, m.MaxSteps)
}

type code struct {
	elem string
	bits int64
}

// Code is the value of a bit pattern in a cell of type elem.
func (m *Machine) Code(elem string, bits int64) Value {
	switch {
	case m.Reals == nil || m.Model.Numerics[elem] == nil && elem != syntax.ByteType:
		return bits
	case elem == syntax.ByteType:
		return m.Reals.Byte(bits)
	}
	v, known := m.codes[code{elem, bits}]
	if !known {
		if v = m.Reals.Const(CodeValue(m.Model, elem, bits)); m.InBits != nil && !m.Model.Format(elem).Even() {
			v = m.coder().Decode(m.Model.Format(elem), m.Real(bits))
		}
		m.codes[code{elem, bits}] = v
	}
	return v
}

// CodeValue is the number that a code stands for. It panics with a *Fault if there is none.
func CodeValue(model *hex.Model, numeric string, bits int64) exact.Num {
	if value, listed := model.Format(numeric).Value(bits); listed {
		return value
	}
	value, err := model.Value(numeric, bits)
	if err != nil {
		panic(Faultf(BadInput, model.Numerics[numeric].At, "the %s code %#x has no value: %v", numeric, bits, err))
	}
	return value
}

// Bounded is x, unless that has outgrown MaxNumberBits; then it panics with a *Fault.
func Bounded(x exact.Num) exact.Num {
	if x.Bits() > MaxNumberBits {
		panic(Faultf(Limit, syntax.Span{}, "a number grows past %d bits", MaxNumberBits))
	}
	return x
}

// Same says whether two values from cells of type elem are equal.
func (m *Machine) Same(elem string, x, y Value) Value {
	switch {
	case x == y:
		return True
	case IsData(x) && hex.ElemType(elem) == hex.Int || IsData(y) && hex.ElemType(elem) == hex.Int:
		return m.Reals.Apply(Equal, m.Real(x), m.Real(y))
	case m.Reals == nil || !hex.ElemType(elem).IsCode() && elem != syntax.RealType:
		return False
	case elem == syntax.ByteType:
		return m.Reals.Apply(SameByte, x, y)
	}
	return m.Reals.Apply(Equal, x, y)
}

func truth(b bool) Value {
	if b {
		return True
	}
	return False
}

// Context is the one that ends the run.
func (m *Machine) Context() context.Context { return m.ctx }
