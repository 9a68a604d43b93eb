// Package precision works out how far a proof under the ideal meanings carries over to bits. It is trusted.
//
// It follows, for each datum, an interval that has what the hardware really holds, and how far that can
// be from the ideal value. If the arguments of a call lie where its within holds, its result is within
// its tolerance of its ideal meaning on those arguments. So by induction over the calls, an output that
// carries no doubt is within its error of the spec, and is the spec's value if that error is 0.
package precision

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Range is what is known of a real, an integer, or a truth value as 0 or 1. It is never changed.
// For a tensor it holds of every element.
type Range struct {
	Lo, Hi Bound
	// Grid, unless it is 0, divides the value.
	Grid exact.Num
	// Error bounds the distance from the value under the ideal meanings.
	Error exact.Num
	// Doubts say why Error may not hold. Lo, Hi and Grid hold anyway.
	Doubts []Doubt

	term    exact.Num   // the largest summand, for messages
	size    syntax.Expr // the value, if it depends on the parameters alone
	carried []carry
	blocks  []*block // of a buffer
	isReal  bool     // its / is exact
}

// A Doubt is a reason why bits may be far from the ideal meanings.
type Doubt struct {
	At syntax.Span
	// Fn is the function that may leave its within, if that is the reason.
	Fn   *syntax.Fn
	Text string
}

// Between makes the range of a datum that is as the ideal meanings have it.
func Between(i exact.Interval, grid exact.Num) Range {
	return Range{Lo: number(i.Lo), Hi: number(i.Hi), Grid: grid, term: i.Magnitude()}
}

// Exactly makes the range of a number.
func Exactly(x exact.Num) Range {
	if x.IsInf() {
		return Between(exact.Point(x), exact.Num{})
	}
	return Between(exact.Point(x), x.Abs())
}

// Holding makes the range of any value of a format.
func Holding(f *hex.Format) Range {
	if f.Infinite {
		return Between(exact.Everything, exact.Num{})
	}
	return Between(f.Range, f.Grid)
}

var either = Between(exact.Interval{Hi: exact.One}, exact.One)

func truth(b bool) Range {
	if b {
		return Exactly(exact.One)
	}
	return Exactly(exact.Num{})
}

// Span has the value at all legal sizes.
func (r Range) Span() exact.Interval { return exact.Interval{Lo: r.Lo.span().Lo, Hi: r.Hi.span().Hi} }

// Plain reports whether the value is surely the ideal one.
func (r Range) Plain() bool { return r.Error.Sign() == 0 && len(r.Doubts) == 0 }

func (r Range) is(b bool) bool { return r.Span().IsPoint() && (r.Span().Lo.Sign() != 0) == b }

// Key is the same for two ranges of numbers that say the same.
func (r Range) Key() string {
	key := fmt.Sprint(r.Lo.number, r.Hi.number, r.Grid, r.Error, r.term)
	for _, d := range r.Doubts {
		key += fmt.Sprintf(" %p %v", d.Fn, d.At.Start)
	}
	return key
}

// Doubted is r with more doubts. Of those about one fn, or one place, the first is kept.
func (r Range) Doubted(doubts ...Doubt) Range {
	for _, d := range doubts {
		if !slices.ContainsFunc(r.Doubts, func(known Doubt) bool { return known.Fn == d.Fn && (d.Fn != nil || known.At == d.At) }) {
			r.Doubts = append(slices.Clip(r.Doubts), d)
		}
	}
	return r
}

// From is r for a value that others decide in some way that is not followed: if they can be off, it can be anywhere.
func (r Range) From(others ...Range) Range {
	for _, other := range others {
		if r = r.Doubted(other.Doubts...); other.Error.Sign() != 0 {
			r.Error, r.carried = exact.Inf, nil
		}
	}
	return r
}

// commonGrid divides both. The grid of 0 says nothing, so it is passed over.
func commonGrid(x, y Range) exact.Num {
	if x.Grid.Sign() == 0 && !x.is(false) || y.Grid.Sign() == 0 && !y.is(false) {
		return exact.Num{}
	}
	return exact.Gcd(x.Grid, y.Grid)
}

func (r Range) on(grid exact.Num) bool {
	return r.is(false) || r.Grid.Sign() != 0 && grid.Sign() != 0 && r.Grid.Div(grid).IsInt()
}

// Hull is the range of a value that is one of the two, the same one under the ideal meanings.
func (a *Analysis) Hull(x, y Range) Range {
	r := Range{Lo: a.below(x.Lo, y.Lo), Hi: a.above(x.Hi, y.Hi), Grid: commonGrid(x, y), Error: exact.Max(x.Error, y.Error), Doubts: x.Doubts, term: exact.Max(x.term, y.term)}
	for _, c := range x.carried {
		if other := y.carry(c.owner); other != nil {
			r.carried = append(r.carried, carry{c.owner, a.Hull(c.rest, *other)})
		}
	}
	return r.Doubted(y.Doubts...)
}

// Choose is the range of one of several values. If the choice can be off, so can the value, by all that lies between them.
func (a *Analysis) Choose(choice Range, values ...Range) Range {
	r := values[0]
	for _, other := range values[1:] {
		r = a.Hull(r, other)
	}
	if choice.Error.Sign() != 0 {
		r.Error, r.carried = r.Error.Add(r.Span().Hi.Sub(r.Span().Lo)), nil
	}
	r.size = nil
	return r.Doubted(choice.Doubts...)
}

// inside narrows r to a format, which is known to have the value.
func (r Range) inside(f *hex.Format) Range {
	if r.size = nil; f.Infinite {
		return r
	}
	held := r.Span().OnGrid(f.Grid).Meet(f.Range)
	if r.Lo.isNumber() {
		r.Lo = number(held.Lo)
	}
	if r.Hi.isNumber() {
		r.Hi = number(held.Hi)
	}
	if !r.on(f.Grid) {
		r.Grid = f.Grid
	}
	return r
}

// Fits reports whether every value of r is shown to have a code.
func (a *Analysis) Fits(r Range, f *hex.Format) bool {
	if r.Span().IsPoint() {
		_, has := f.Code(r.Span().Lo)
		return has
	}
	return f.Even() && f.Range.Lo.Div(f.Step).IsInt() && r.on(f.Step) && a.atMost(number(f.Range.Lo), r.Lo) && a.atMost(r.Hi, number(f.Range.Hi))
}
