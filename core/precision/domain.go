package precision

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Domain has the values that one element of an input, or one cell, can have. It is never changed.
type Domain struct {
	exact.Interval
	// Grid, unless it is 0, divides them all. Base is one of them: 0 if that is.
	Grid, Base exact.Num
	Holders    []Holder
	// declared is the range that the user stated, if any. A cell must not narrow it silently.
	declared *exact.Interval
}

// A Holder is a cell that holds Factor * x + Offset, and so asks that this have a code.
type Holder struct {
	Format         *hex.Format
	Factor, Offset exact.Num
}

// Unbounded has all reals.
var Unbounded = &Domain{Interval: exact.Everything}

// Of has the finite values of a format.
func Of(f *hex.Format) *Domain {
	_, base, _ := f.Nearest(exact.Num{})
	return &Domain{Interval: f.Range, Grid: f.Grid, Base: base, Holders: []Holder{{f, exact.One, exact.Num{}}}}
}

// Declared has the values that an input's declaration allows at some sizes. It is an error if there are none.
func Declared(m *hex.Model, input *syntax.Input, sizes hex.Sizes) (*Domain, error) {
	d := *Unbounded
	if input.Elem == syntax.IntType {
		d.Grid = exact.One
	} else if input.Elem != syntax.RealType {
		d = *Of(m.Format(input.Elem))
		d.declared = &m.Format(input.Elem).Range
	}
	if input.From == nil {
		return &d, nil
	}
	from, err := m.Number(input.From, sizes)
	to, errTo := m.Number(input.To, sizes)
	if err = cmp.Or(err, errTo); err != nil {
		return nil, err
	}
	d.Interval = d.Meet(exact.Interval{Lo: from, Hi: to}).OnGrid(d.Grid)
	if d.declared = &d.Interval; !d.findBase() {
		return nil, syntax.Errorf(input.At, "%s has no value from %v to %v", input.Name, from, to).WithHelp("widen its range, or rule these sizes out with assume")
	}
	return &d, nil
}

// HeldBy narrows d to what a cell can hold. It fails if no value is found to be left, since a proof
// would then say nothing, or if values that were declared would be lost.
func (d *Domain) HeldBy(h Holder) (*Domain, bool) {
	held := h.Format.Range.Add(exact.Point(h.Offset.Neg())).Times(h.Factor.Inv())
	narrow := &Domain{Grid: exact.Gcd(h.Format.Grid, h.Offset).Div(h.Factor.Abs()), Holders: append(slices.Clip(d.Holders), h), declared: d.declared}
	if h.Format.Grid.Sign() == 0 || narrow.Grid.Sign() == 0 {
		narrow.Grid = d.Grid
	} else if d.Grid.Sign() != 0 {
		narrow.Grid = narrow.Grid.Mul(d.Grid).Div(exact.Gcd(narrow.Grid, d.Grid))
	}
	narrow.Interval = d.Meet(held).OnGrid(narrow.Grid)
	losesValues := d.declared != nil && (!d.declared.Within(held) || d.Grid.Sign() != 0 && d.Grid.Cmp(narrow.Grid) != 0)
	return narrow, !losesValues && narrow.findBase()
}

func (d *Domain) findBase() bool {
	for _, x := range []exact.Num{{}, d.Lo, d.Hi} {
		if d.Base = d.Near(x); d.Has(d.Base) {
			return true
		}
	}
	return false
}

// Near gives a number close to x that d is likely to have.
func (d *Domain) Near(x exact.Num) exact.Num {
	if x = exact.Max(d.Lo, exact.Min(x, d.Hi)); d.Grid.Sign() != 0 {
		x = hex.Round(x.Div(d.Grid)).Mul(d.Grid)
	}
	for _, h := range d.Holders {
		if _, value, codes := h.Format.Nearest(x.Mul(h.Factor).Add(h.Offset)); codes > 0 {
			x = value.Sub(h.Offset).Div(h.Factor)
		}
	}
	return x
}

// Has reports whether x is one of the values.
func (d *Domain) Has(x exact.Num) bool {
	return !x.IsInf() && d.Interval.Has(x) && (d.Grid.Sign() == 0 || x.Div(d.Grid).IsInt()) && !slices.ContainsFunc(d.Holders, func(h Holder) bool {
		_, has := h.Format.Code(x.Mul(h.Factor).Add(h.Offset))
		return !has
	})
}

// String words the values, as in from -128 to 127.
func (d *Domain) String() string {
	text := fmt.Sprintf("from %v to %v", d.Lo, d.Hi)
	switch uneven := slices.IndexFunc(d.Holders, func(h Holder) bool { return !h.Format.Even() }); {
	case uneven >= 0:
		return fmt.Sprintf("from %.6g to %.6g as %s holds it", d.Lo.Float(), d.Hi.Float(), d.Holders[uneven].Format.Name)
	case d.Grid.Sign() == 0 || d.Grid == exact.One:
		return text
	}
	return fmt.Sprintf("%s in steps of %v", text, d.Grid)
}
