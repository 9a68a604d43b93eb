// Package host does what a driver does: it packs tensors of hardware codes into the cells that a
// mapping's givens name, and writes the mapping's commands as a trace.
package host

import (
	"cmp"
	"errors"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// A Layout says what each given cell holds. Its methods panic with a *machine.Fault, so they must
// run under its Try.
type Layout struct {
	*machine.Machine
	Forms    *term.Normalizer
	declared []*precision.Domain
}

// NewLayout takes over a new machine. It must be called under that machine's Try.
func NewLayout(m *machine.Machine) *Layout {
	store := term.NewStore(m)
	l := &Layout{Machine: m, Forms: term.NewNormalizer(store, m.Step)}
	m.Reals, m.Input, m.Holds, m.Span = store, store.Input, l.Forms.Holds, l.Forms.Span
	for _, input := range m.Model.Inputs {
		d, err := precision.Declared(m.Model, input, m.Sizes)
		if mistake, ok := errors.AsType[*syntax.Error](err); ok {
			panic(machine.Faultf(machine.BadInput, mistake.Span, "%s", mistake.Msg))
		}
		l.declared = append(l.declared, d)
	}
	store.Inputs = func(input int, _ int64) *precision.Domain { return l.declared[input] }
	return l
}

// A Cell is a given cell, with what it holds: a value of a numeric type, one byte of such a value,
// or with no Numeric, plain bits.
type Cell struct {
	machine.Given
	Numeric string
	Shift   int // of the cell's bits within the value's code
	Form    term.Form
}

// Each visits the cells of given clauses, in the order of machine.EachGiven.
func (l *Layout) Each(clauses []*syntax.Clause, visit func(Cell)) {
	l.EachGiven(clauses, func(g machine.Given) {
		c, whole := Cell{Given: g}, g.Value
		if numeric, of, k, isSplit := l.Forms.Unsplit(g.Value); isSplit && g.Elem == syntax.ByteType {
			c.Numeric, c.Shift, whole = numeric, 8*k, of
		} else if l.Model.Numerics[g.Elem] != nil {
			c.Numeric = g.Elem
		}
		if hex.ElemType(g.Elem) == hex.Int {
			whole = l.Real(g.Value)
		}
		c.Form = l.Forms.Once(l.Forms.Number(whole))
		visit(c)
	})
}

// Fixed reports whether the cell holds the same for all inputs, as padding does.
func (c Cell) Fixed() bool {
	_, fixed := c.Form.Constant()
	return fixed
}

// Element gives the element of an input that the cell holds, and how.
func (l *Layout) Element(c Cell) (v term.Variable, how precision.Holder, ok bool) {
	t, factor, offset, ok := c.Form.Linear()
	if ok {
		v = l.Forms.Variable(t)
	}
	return v, precision.Holder{Format: l.Format(c), Factor: factor, Offset: offset}, ok
}

// Holding says what a cell is to hold, in the user's names.
func (l *Layout) Holding(c Cell) string { return machine.Quote(l.Instance(c.Clause, c.Counters)) }

// Code gives a cell's bits for inputs of hardware codes, which a Fixed cell does not need.
func (l *Layout) Code(c Cell, inputs Inputs) int64 {
	if x, fixed := c.Form.Constant(); fixed {
		code, _ := l.Nearest(c, x)
		return code
	}
	v, how, ok := l.Element(c)
	if !ok || how.Factor.Sign() < 0 {
		panic(machine.Faultf(machine.BadInput, c.Clause.At, "%v is to hold %s, which is not an element of an input, so it has no code", c.Ref, l.Holding(c)))
	}
	codes, width := inputs[l.Model.Inputs[v.Input].Name], how.Format.Width
	if v.Element >= int64(len(codes)) {
		panic(machine.Faultf(machine.BadInput, l.Model.Inputs[v.Input].At, "the inputs lack %s", l.Holding(c)))
	}
	code := codes[v.Element]
	if code < -1<<(width-1) || code >= 1<<width {
		panic(machine.Faultf(machine.BadInput, syntax.Span{}, "the input %s is %d, which is not a code of %s: that has %d bits", l.Holding(c), code, how.Format.Name, width))
	}
	return code >> c.Shift & (1<<c.Width - 1)
}

// Nearest gives a cell's bits when what it holds is a number, and whether those bits are exact.
func (l *Layout) Nearest(c Cell, x exact.Num) (code int64, isExact bool) {
	code, value, codes := l.Format(c).Nearest(x)
	return code >> c.Shift & (1<<c.Width - 1), codes > 0 && value.Cmp(x) == 0
}

// Format is that of the value which a cell holds, or a byte of.
func (l *Layout) Format(c Cell) *hex.Format { return l.Model.Format(cmp.Or(c.Numeric, c.Elem)) }

// Agrees reports whether two codes mean the same in a cell: a format may have two zeros.
func (l *Layout) Agrees(c Cell, one, other int64) bool {
	return one == other || c.Numeric != "" && l.Model.Width(c.Numeric) == c.Width &&
		machine.CodeValue(l.Model, c.Numeric, one).Cmp(machine.CodeValue(l.Model, c.Numeric, other)) == 0
}
