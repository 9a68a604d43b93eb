// Package host does what a driver does: it packs tensors of hardware codes into the cells that a
// mapping's givens name, and writes the mapping's commands as a trace.
package host

import (
	"slices"
	"sort"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Layout says what each given cell holds. Its methods panic with a *machine.Fault, so they must
// run under its Try.
type Layout struct {
	*machine.Machine
	forms *term.Normalizer
	codes map[encoding]int64
}

// NewLayout takes over a new machine. It must be called under that machine's Try.
func NewLayout(m *machine.Machine) *Layout {
	store := term.NewStore(m)
	m.Reals, m.Input = store, store.Input
	return &Layout{m, term.NewNormalizer(store, m.Step), map[encoding]int64{}}
}

// A Cell is a given cell, with what it holds: a value of a numeric type, one byte of such a value,
// or with no Numeric, plain bits.
type Cell struct {
	machine.Given
	Numeric string
	Shift   int // of the cell's bits within the value's code
	form    term.Form
}

// Each visits the cells of given clauses, in the order of machine.EachGiven.
func (l *Layout) Each(clauses []*syntax.Clause, visit func(Cell)) {
	l.EachGiven(clauses, func(g machine.Given) {
		c, whole := Cell{Given: g}, g.Value
		if numeric, of, k, isSplit := l.forms.Unsplit(g.Value); isSplit && g.Elem == syntax.ByteType {
			c.Numeric, c.Shift, whole = numeric, 8*k, of
		} else if l.Model.Numerics[g.Elem] != nil {
			c.Numeric = g.Elem
		}
		if hex.ElemType(g.Elem) == hex.Int {
			whole = l.forms.Const(exact.Int(g.Value))
		}
		c.form = l.forms.Once(l.forms.Number(whole))
		visit(c)
	})
}

// Fixed reports whether the cell holds the same for all inputs, as padding does.
func (c Cell) Fixed() bool {
	_, fixed := c.form.Constant()
	return fixed
}

// Element gives the element of an input that the cell holds, times the factor of its scale.
func (l *Layout) Element(c Cell) (v term.Variable, factor exact.Num, ok bool) {
	t, factor, ok := c.form.Multiple()
	if ok {
		v = l.forms.Variable(t)
	}
	return v, factor, ok
}

// Holding says what a cell is to hold, in the user's names.
func (l *Layout) Holding(c Cell) string { return machine.Quote(l.Instance(c.Clause, c.Counters)) }

// Code gives a cell's bits for inputs of hardware codes, which a Fixed cell does not need.
func (l *Layout) Code(c Cell, inputs Inputs) int64 {
	if c.Fixed() {
		code, _ := l.CodeAt(c, nil)
		return code
	}
	v, factor, ok := l.Element(c)
	if !ok || factor.Sign() < 0 || c.Numeric == "" {
		panic(machine.Faultf(machine.BadInput, c.Clause.At, "%v is to hold %s, which is not an element of an input, so it has no code", c.Ref, l.Holding(c)))
	}
	codes, width := inputs[l.Model.Inputs[v.Input].Name], l.Model.Width(c.Numeric)
	if v.Element >= int64(len(codes)) {
		panic(machine.Faultf(machine.BadInput, l.Model.Inputs[v.Input].At, "the inputs lack %s", l.Holding(c)))
	}
	code := codes[v.Element]
	if code < -1<<(width-1) || code >= 1<<width {
		panic(machine.Faultf(machine.BadInput, syntax.Span{}, "the input %s is %d, which is not a code of %s: that has %d bits", l.Holding(c), code, c.Numeric, width))
	}
	return code >> c.Shift & (1<<c.Width - 1)
}

// CodeAt gives a cell's bits for inputs that are reals, and whether those bits are exact.
func (l *Layout) CodeAt(c Cell, values term.Assignment) (code int64, isExact bool) {
	code, isExact = l.Encode(c.Numeric, l.forms.At(c.form, values))
	return code >> c.Shift & (1<<c.Width - 1), isExact
}

// Agrees reports whether two codes mean the same in a cell: a format may have two zeros.
func (l *Layout) Agrees(c Cell, one, other int64) bool {
	return one == other || c.Numeric != "" && l.Model.Width(c.Numeric) == c.Width &&
		machine.CodeValue(l.Model, c.Numeric, one).Cmp(machine.CodeValue(l.Model, c.Numeric, other)) == 0
}

type encoding struct {
	numeric string
	value   exact.Num
}

// Encode finds the code nearest to a number, and says whether it is exact. It takes each half of the
// codes to be in order, as in every usual format, and failing that tries all of a narrow one.
// Without a numeric, the code is the integer.
func (l *Layout) Encode(numeric string, x exact.Num) (code int64, isExact bool) {
	if numeric == "" {
		return x.Rat().Num().Int64(), x.Rat().IsInt()
	}
	if code, known := l.codes[encoding{numeric, x}]; known {
		return code, true
	}
	value := func(code int64) exact.Num { return machine.CodeValue(l.Model, numeric, code) }
	half := int64(1) << (l.Model.Width(numeric) - 1)
	nearest := func(codes []int64) int64 {
		return slices.MinFunc(codes, func(a, b int64) int { return value(a).Sub(x).Abs().Cmp(value(b).Sub(x).Abs()) })
	}
	var codes []int64
	for _, start := range []int64{0, half} {
		direction := value(start + half - 1).Cmp(value(start))
		at := int64(sort.Search(int(half-1), func(i int) bool { return value(start+int64(i)).Cmp(x)*direction >= 0 }))
		codes = append(codes, start+max(at-1, 0), start+at)
	}
	if value(nearest(codes)).Cmp(x) != 0 && half <= 128 {
		for code := range 2 * half {
			codes = append(codes, code)
		}
	}
	if code = nearest(codes); value(code).Cmp(x) != 0 {
		return code, false
	}
	l.codes[encoding{numeric, x}] = code
	return code, true
}

// Unit is the power of two nearest to 1 whose small multiples, times a factor, all have codes.
func (l *Layout) Unit(numeric string, factor exact.Num) exact.Num {
	for i := range 64 {
		unit := exact.Dyadic(1, (i+1)/2*(1-i%2*2))
		if !slices.ContainsFunc([]int64{1, 3, -3}, func(k int64) bool {
			_, isExact := l.Encode(numeric, unit.Mul(factor).Mul(exact.Int(k)))
			return !isExact
		}) {
			return unit
		}
	}
	return exact.One
}
