package fingerprint

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// Adds is shown by the normal form: for all codes in a proof in bits, and else for all reals.
func (a *algebra) Adds(op *bulk.Op) bool {
	a.Lock()
	defer a.Unlock()
	w := a.newWorking()
	if a.inBits {
		return !slices.ContainsFunc(op.Fns(a.model), func(fn *syntax.Fn) bool { return a.atoms[fn.Name] }) && sim.NewBits(w.m).Adds(op)
	}
	s, x, y := w.forms.Any(precision.Unbounded), w.forms.Any(precision.Unbounded), w.forms.Any(precision.Unbounded)
	return w.forms.Same(w.apply(op, []machine.Value{s, x, y}), w.forms.Apply(machine.Add, s, w.forms.Apply(machine.Mul, x, y)))
}

// factors has the classes that occur in each factor of some sums, if they are few.
type factors struct {
	classes [2][4]bulk.Class
	length  int
}

// Sum takes the products of each sum as one polynomial, where their factors are polynomials.
func (a *algebra) Sum(op *bulk.Op, result bulk.Block, d bulk.Dots) {
	own, dots := memoOf(op), poison
	if key := (factors{length: d.Length}); list(key.classes[0][:], d.Factors[0].Classes) && list(key.classes[1][:], d.Factors[1].Classes) {
		var known bool
		if dots, known = own.dots[key]; !known {
			dots = a.dotClass(op, key)
			own.dots[key] = dots
		}
	}
	if dots == poison {
		a.stepByStep(op, result, d)
		return
	}
	products := a.block(0, len(result.Values))
	fill(products.Classes, dots)
	for i := range products.Values {
		products.Values[i] = a.field.Dot(d.Factors[0].Values[d.Rows[0][i]:][:d.Length], d.Factors[1].Values[d.Rows[1][i]:][:d.Length])
	}
	if own.finish == nil {
		own.finish = &bulk.Op{Expr: syntax.Bin(syntax.Ref("?0"), syntax.Add, syntax.Ref("?1")), Names: op.Names[:2], Types: []hex.Type{op.Types[0], hex.Real}, Operands: 2, Result: op.Result}
		if a.inBits && op.Result.IsCode() {
			own.finish.Expr = sim.Wrapped(own.finish.Expr, op.Result)
		}
	}
	a.Apply(own.finish, [bulk.MaxIntegers]int64{}, result, []bulk.Block{d.Start, products})
}

// list reports whether the classes fit in a short list, and none is poison.
func list(distinct, classes []bulk.Class) bool {
	for count := 0; len(classes) > 0; classes = classes[runOf(classes):] {
		if classes[0] == poison {
			return false
		} else if !slices.Contains(distinct, classes[0]) {
			if count == len(distinct) {
				return false
			}
			distinct[count], count = classes[0], count+1
		}
	}
	return true
}

func (a *algebra) block(number, size int) bulk.Block {
	if len(a.room[number].Values) < size {
		a.room[number] = bulk.NewBlock(size, true)
	}
	return a.room[number].Slice(0, size)
}

func (a *algebra) stepByStep(op *bulk.Op, result bulk.Block, d bulk.Dots) {
	size := len(result.Values)
	blocks := []bulk.Block{a.block(1, size), a.block(2, size), a.block(3, size)}
	for k, total := uint64(0), d.Start; k < uint64(d.Length); k, total = k+1, result {
		copy(blocks[0].Values, total.Values)
		copy(blocks[0].Classes, total.Classes)
		for side, factor := range d.Factors {
			for i, row := range d.Rows[side][:size] {
				blocks[1+side].Values[i], blocks[1+side].Classes[i] = factor.Values[row+k], factor.Classes[row+k]
			}
		}
		a.Apply(op, [bulk.MaxIntegers]int64{}, result, blocks)
	}
}

// dotClass gives the class of the dot product of some values, or poison if those are not each factor's fingerprints, times one number.
func (t *table) dotClass(op *bulk.Op, of factors) bulk.Class {
	t.Lock()
	defer t.Unlock()
	product, scale, bothHaveNumbers := numberLeaf(exact.Int(int64(of.length))), exact.One, true
	product.grid = exact.One // a sum of so many products is no multiple of their number
	s := &series{op: op, length: of.length}
	for side, classes := range of.classes {
		var hull leaf
		var common exact.Num
		hasNumbers := false
		for i, number := range slices.DeleteFunc(classes[:], func(c bulk.Class) bool { return c == poison }) {
			c := t.classes[number]
			factor, offset, isAffine := c.shape.affine()
			own := numberLeaf(offset)
			if len(c.leaves) > 0 {
				own = c.leaves[0]
			} else if offset.Sign() != 0 {
				factor, hasNumbers = exact.One, true
			}
			if values := own.times(numberLeaf(factor)); !isAffine || c.isByte || len(c.leaves) > 0 && offset.Sign() != 0 || common.Sign()*factor.Sign() != 0 && common.Cmp(factor) != 0 ||
				t.inBits && op.Types[1+side].IsCode() && !hasCodes(t.model.Format(op.Types[1+side].Elem), values.Interval, values.grid) {
				return poison
			} else if factor.Sign() != 0 {
				common = factor
			}
			if i > 0 {
				own, c.held = own.or(hull), t.analysis.Hull(c.held, s.factors[side])
			}
			hull, s.factors[side] = own, c.held
		}
		if product, bothHaveNumbers = product.times(hull), bothHaveNumbers && hasNumbers; common.Sign() != 0 {
			scale = scale.Mul(common)
		}
	}
	if bothHaveNumbers { // a leaf has no constant term, so that both sides of a proof find the same leaves
		return poison
	}
	if t.inBits || !op.Result.IsCode() {
		return t.intern(class{shape: scaledLeaf(scale), leaves: []leaf{product}})
	}
	dots := t.intern(class{shape: scaledLeaf(scale), leaves: []leaf{product}, note: fmt.Sprint(op.Expr, op.Expr.Span(), of)})
	t.series[dots] = s
	return dots
}
