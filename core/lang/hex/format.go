package hex

import (
	"cmp"
	"sort"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Format is what is known of all the codes of a numeric type.
type Format struct {
	Name  string
	Width int
	// Range has the finite values, which are all multiples of Grid.
	Range exact.Interval
	Grid  exact.Num
	// Infinite says that some code stands for an infinity. Infinities has the first of each run of those.
	Infinite   bool
	Infinities []int64
	// Step is not 0 for an even format, as integers and fixed point are: its values rise by Step from
	// the code Lowest on, around the end of the codes.
	Step   exact.Num
	Lowest int64

	pieces []Piece
	few    map[exact.Num]codesOf // the values of a format of one byte or less
}

type codesOf struct{ least, count int64 }

// Format describes a numeric type, a byte or a uN. One whose values cannot be listed has all numbers in its range,
// and no code for any.
func (m *Model) Format(numeric string) *Format {
	if known, ok := m.formats.Load(numeric); ok {
		return known.(*Format)
	}
	f := &Format{Name: numeric, Width: m.Width(numeric), Range: exact.Everything}
	if m.Numerics[numeric] == nil {
		f.describe([]Piece{{Last: 1<<f.Width - 1, Step: exact.One}})
	} else if pieces, err := m.pieces(numeric, f.Width, 0); err == nil {
		f.describe(pieces)
	}
	known, _ := m.formats.LoadOrStore(numeric, f)
	return known.(*Format)
}

func (f *Format) describe(pieces []Piece) {
	f.pieces, f.Range = pieces, exact.Interval{Lo: exact.Inf, Hi: exact.Inf.Neg()}
	for _, p := range pieces {
		if p.Base.IsInf() {
			f.Infinite, f.Infinities = true, append(f.Infinities, p.First)
			continue
		}
		f.Range = f.Range.Hull(exact.Point(p.Base)).Hull(exact.Point(p.At(p.Last)))
		f.Grid = exact.Gcd(f.Grid, exact.Gcd(p.Base, p.Step))
	}
	first, last := pieces[0], pieces[len(pieces)-1]
	if even := first.Step.Sign() > 0 && first.Step.Cmp(last.Step) == 0; even && (len(pieces) == 1 || len(pieces) == 2 && last.At(last.Last+1).Cmp(first.Base) == 0) {
		f.Step, f.Lowest = first.Step, last.First
	} else if f.Width <= 8 {
		f.few = map[exact.Num]codesOf{}
		for code := int64(1)<<f.Width - 1; code >= 0; code-- {
			value, _ := f.Value(code)
			f.few[value] = codesOf{code, f.few[value].count + 1}
		}
	}
}

// Even reports whether the values are evenly spaced, with one code each.
func (f *Format) Even() bool { return f.Step.Sign() != 0 }

// Nearest gives the least code whose value is nearest to x, that value, and how many codes have it.
func (f *Format) Nearest(x exact.Num) (code int64, value exact.Num, codes int64) {
	if f.Even() && !x.IsInf() {
		steps, _ := exact.Max(exact.Num{}, exact.Min(Round(x.Sub(f.Range.Lo).Div(f.Step)), exact.Int(1<<f.Width-1))).Int64()
		return (f.Lowest + steps) & (1<<f.Width - 1), f.Range.Lo.Add(f.Step.Mul(exact.Int(steps))), 1
	}
	if known, ok := f.few[x]; ok {
		return known.least, x, known.count
	}
	distance := exact.Inf
	for _, p := range f.pieces {
		if p.Base.IsInf() != x.IsInf() || x.IsInf() && x != p.Base {
			continue
		}
		at, count := p.First, p.Last-p.First+1
		if p.Step.Sign() != 0 {
			at, count = p.nearest(x), 1
		}
		switch v := p.At(at); {
		case codes > 0 && v.Cmp(value) == 0:
			codes += count
		case codes == 0 || v.Sub(x).Abs().Cmp(distance) < 0:
			code, value, codes, distance = at, v, count, v.Sub(x).Abs()
		}
	}
	return code, value, codes
}

// nearest is the code nearest to x in a piece whose values differ. It divides only if x lies among them.
func (p Piece) nearest(x exact.Num) int64 {
	if x.Cmp(p.Base)*p.Step.Sign() <= 0 {
		return p.First
	} else if x.Cmp(p.At(p.Last))*p.Step.Sign() >= 0 {
		return p.Last
	}
	k, _ := Round(x.Sub(p.Base).Div(p.Step)).Int64()
	return p.First + k
}

// Value is the number that a code stands for, unless the values cannot be listed.
func (f *Format) Value(code int64) (exact.Num, bool) {
	at := sort.Search(len(f.pieces), func(i int) bool { return f.pieces[i].Last >= code })
	if at == len(f.pieces) {
		return exact.Num{}, false
	}
	return f.pieces[at].At(code), true
}

// Code gives the least code of a value, if it has one.
func (f *Format) Code(x exact.Num) (int64, bool) {
	code, value, codes := f.Nearest(x)
	return code, codes > 0 && value.Cmp(x) == 0
}

// checkWidening makes sure that zeros put below any code leave its value alone, since widen's ideal
// meaning is the identity.
func (m *Model) checkWidening(from, to string) *syntax.Error {
	width, extra := m.Width(from), m.Width(to)-m.Width(from)
	if extra <= 0 {
		return syntax.Errorf(syntax.Span{}, "%s is no wider than %s", to, from).WithHelp("declare a fn that narrows")
	}
	if _, known := m.widenings.Load([2]string{from, to}); known {
		return nil
	}
	const help = "widen puts zero bits below a code; for any other conversion declare a fn"
	before, err := m.pieces(from, width, 0)
	after, errAfter := m.pieces(to, width, extra)
	if err = cmp.Or(err, errAfter); err != nil {
		return syntax.Errorf(syntax.Span{}, "cannot show that widening %s to %s keeps its value: %v", from, to, err).WithHelp(help)
	}
	// Two lines that agree at both ends of a run agree on all of it.
	for len(before) > 0 {
		a, b := before[0], after[0]
		for _, code := range []int64{max(a.First, b.First), min(a.Last, b.Last)} {
			if a.At(code).Cmp(b.At(code)) != 0 {
				return syntax.Errorf(syntax.Span{}, "widening the %s code %#x to %s does not keep its value", from, code, to).WithHelp(help)
			}
		}
		if a.Last <= b.Last {
			before = before[1:]
		}
		if b.Last <= a.Last {
			after = after[1:]
		}
	}
	m.widenings.Store([2]string{from, to}, true)
	return nil
}
