package sim

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// Bits is data as codes, in bulk. It is a bulk.Algebra.
type Bits struct {
	m       *machine.Machine
	scratch *[2][]int64
}

// NewBits gives the algebra for runs like that of a machine in bits.
func NewBits(like *machine.Machine) Bits {
	return Bits{machine.New(like.Context(), like.Model, like.Sizes, machine.Config{Settings: like.Settings, SettingsOn: like.SettingsOn}), new([2][]int64)}
}

// A bitsOp is a compiled operation. One of a single byte keeps its results, for the integers that it last had.
type bitsOp struct {
	apply    func(...machine.Value) machine.Value
	args     []machine.Value
	isByte   bool
	integers [bulk.MaxIntegers]int64
	table    [256]uint64 // each result plus 1
}

// HasClasses is false: a code says all.
func (Bits) HasClasses() bool { return false }

// Encode gives the code.
func (Bits) Encode(_ string, code int64) (uint64, bulk.Class) { return uint64(code), 0 }

// Decode gives the code.
func (Bits) Decode(_ string, value uint64, _ bulk.Class) (int64, bool) { return int64(value), true }

// Apply runs the operation as the machine would.
func (b Bits) Apply(op *bulk.Op, integers [bulk.MaxIntegers]int64, result bulk.Block, operands []bulk.Block) {
	own, _ := op.Memo.(*bitsOp)
	if own == nil {
		own = &bitsOp{apply: b.m.Function(op.Expr, op.Names, op.Types), args: make([]machine.Value, len(op.Names)), isByte: op.Operands == 1 && b.m.Model.Width(op.Types[0].Elem) <= 8}
		op.Memo = own
	}
	if copy(own.args[op.Operands:], integers[:]); own.isByte {
		own.lookUp(integers, result.Values, operands[0].Values)
		return
	}
	for i := range result.Values {
		for k := range operands {
			own.args[k] = machine.Value(operands[k].Values[i])
		}
		result.Values[i] = uint64(own.apply(own.args...))
	}
}

func (op *bitsOp) lookUp(integers [bulk.MaxIntegers]int64, results, codes []uint64) {
	if op.integers != integers {
		op.integers, op.table = integers, [256]uint64{}
	}
	for i, code := range codes {
		if op.table[uint8(code)] == 0 {
			op.args[0] = machine.Value(code)
			op.table[uint8(code)] = uint64(op.apply(op.args...)) + 1
		}
		results[i] = op.table[uint8(code)] - 1
	}
}

// Adds has the normal form show, for all codes, that a fn's bits are a sum and a product of integers that wrap.
func (b Bits) Adds(op *bulk.Op) (shown bool) {
	model := b.m.Model
	if slices.ContainsFunc(op.Types, func(t hex.Type) bool {
		f := model.Format(t.Elem)
		code, _ := f.Code(exact.Num{})
		return f.Step != exact.One || !f.Range.Has(exact.Num{}) || !f.Range.Lo.IsInt() || code != 0
	}) {
		return false
	}
	sum := syntax.Bin(syntax.Ref(op.Names[0]), syntax.Add, syntax.Bin(syntax.Ref(op.Names[1]), syntax.Mul, syntax.Ref(op.Names[2])))
	m := machine.New(b.m.Context(), model, b.m.Sizes, machine.Config{InBits: func(*syntax.Fn) bool { return true }, MaxSteps: 1 << 20})
	err := m.Try(func() {
		store := term.NewBareStore(model)
		forms := term.NewNormalizer(store, m.Step)
		m.Reals, m.Holds, store.InBits = store, forms.Holds, true
		var args []machine.Value
		for _, t := range op.Types {
			args = append(args, store.Any(precision.Of(model.Format(t.Elem))))
		}
		shown = forms.Same(m.Function(op.Expr, op.Names, op.Types)(args...), m.Function(Wrapped(sum, op.Result), op.Names, op.Types)(args...))
	})
	return shown && err == nil
}

// Wrapped is the value of a type whose code is the low bits of a whole real.
func Wrapped(whole syntax.Expr, t hex.Type) syntax.Expr {
	return &syntax.Call{Fn: syntax.Wrap, Type: t.Elem, Args: []syntax.Expr{&syntax.Cast{X: whole, From: syntax.RealType, To: syntax.IntType}}}
}

// Sum multiplies the codes' values. An int64 wraps as any narrower code does.
func (b Bits) Sum(op *bulk.Op, result bulk.Block, d bulk.Dots) {
	var factors [2][]int64
	for k, codes := range d.Factors {
		f := b.m.Model.Format(op.Types[1+k].Elem)
		least, _ := f.Range.Lo.Int64()
		b.scratch[k] = slices.Grow(b.scratch[k][:0], len(codes.Values))[:len(codes.Values)]
		factors[k] = b.scratch[k]
		for i, code := range codes.Values {
			factors[k][i] = (int64(code)-f.Lowest)&(1<<f.Width-1) + least
		}
	}
	mask := uint64(1)<<b.m.Model.Width(op.Result.Elem) - 1
	for i := range result.Values {
		left, right, total := factors[0][d.Rows[0][i]:][:d.Length], factors[1][d.Rows[1][i]:][:d.Length], int64(0)
		for k, x := range left {
			total += x * right[k]
		}
		result.Values[i] = (d.Start.Values[i] + uint64(total)) & mask
	}
}
