// Package oracle runs checked Hex as the hardware would: each cell holds a code, a byte is eight of
// its bits, and a command is a write on the bus. It is slow and plain, and shares only the parser and
// the type checker with the engines, so it sees a fault in their common model of bytes and numbers.
// It knows as much of Hex as the campaigns write, and panics on the rest.
package oracle

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Value is an integer, a truth value, a real, a code or a tensor.
type Value struct {
	Int int64
	// Real is a real or, with Of, a number that stands in for a code: under the ideal meanings, or
	// since it has none.
	Real *big.Rat
	// Of is the numeric type of a code, or byte.
	Of    string
	Elems []Value
	// Strayed says that the value depends on a call outside its within, of which nothing is promised.
	Strayed bool
}

// A Cell is a cell of the hardware, or an element of an input.
type Cell struct {
	Name  string
	Rank  int
	Index [2]int64
}

// At names a cell.
func At(name string, index ...int64) Cell {
	c := Cell{Name: name, Rank: len(index)}
	copy(c.Index[:len(index)], index)
	return c
}

func (c Cell) String() string {
	if c.Rank == 0 {
		return c.Name
	}
	return c.Name + strings.ReplaceAll(fmt.Sprint(c.Index[:c.Rank]), " ", ", ")
}

// Data are what one run starts from.
type Data struct {
	Input func(element Cell) Value
	// Stale gives what a cell holds before anything sets it.
	Stale func(cell Cell, elem string) Value
	// Choice picks among codes of one value, as 0 and -0.
	Choice int
}

// A Fault is a duty that a run has broken.
type Fault string

func (f Fault) Error() string { return string(f) }

func fail(format string, args ...any) { panic(Fault(fmt.Sprintf(format, args...))) }

// A Machine runs one mapping at one set of sizes, on any number of data.
type Machine struct {
	*hex.Model
	// Ideal has functions and casts mean exact operations on reals. Bytes then mean nothing. Set it before any run.
	Ideal bool

	sizes   hex.Sizes
	formats map[string]*format
	calls   map[call]Value
	withins map[*syntax.Fn][]syntax.Expr
	slots   map[*syntax.Command][]hex.Slot

	data    Data
	cells   map[Cell]Value
	tensors map[string]Value
	// inHardware is set while a command runs, and lost once one has branched on a strayed value.
	inHardware, lost bool
}

// New makes a machine. The sizes must come from Model.Sizes.
func New(m *hex.Model, sizes hex.Sizes) *Machine {
	machine := &Machine{
		Model: m, sizes: sizes, formats: map[string]*format{}, calls: map[call]Value{},
		withins: map[*syntax.Fn][]syntax.Expr{}, slots: map[*syntax.Command][]hex.Slot{},
	}
	for _, command := range m.Commands {
		machine.slots[command] = m.Slots(command)
	}
	return machine
}

// Try runs f from a fresh state, and gives the Fault that ended it, or nil.
func (m *Machine) Try(data Data, f func()) (err error) {
	m.data, m.cells, m.tensors, m.inHardware, m.lost = data, map[Cell]Value{}, map[string]Value{}, false, false
	defer func() {
		switch r := recover().(type) {
		case nil:
		case Fault:
			err = r
		default:
			panic(r)
		}
	}()
	f()
	return nil
}

// Get reads a cell.
func (m *Machine) Get(cell Cell) Value {
	v, set := m.cells[cell]
	if !set {
		v = m.data.Stale(cell, m.State(cell.Name).Elem)
	}
	v.Strayed = v.Strayed || m.lost
	return v
}

// fit cuts an integer to the width of a cell.
func (m *Machine) fit(elem string, v Value) Value {
	if v.Real == nil {
		v.Int &= 1<<m.Width(elem) - 1
	}
	if hex.ElemType(elem).IsCode() {
		v.Of = elem
	}
	return v
}

// Code is the value of a cell of type elem that has the low bits of an integer.
func (m *Machine) Code(elem string, bits int64) Value { return m.fit(elem, Value{Int: bits}) }
