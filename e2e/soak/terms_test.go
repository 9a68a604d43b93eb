package soak

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// A term is a piece of a spec, with the test's own way to compute it.
type term struct {
	text string
	eval func(*valuation) *big.Rat
	// whole says that it is integer data, on which / rounds down.
	whole bool
}

// A valuation has the inputs, the counter over them, and the shift.
type valuation struct {
	x, w []*big.Rat
	i, k int64
}

func (f format) constant(raw int64) term {
	value := f.value(raw)
	return term{f.literal(raw), func(*valuation) *big.Rat { return value }, f.point == 0}
}

func combine(text string, op func(z, x, y *big.Rat) *big.Rat, a, b term) term {
	return term{fmt.Sprintf(text, a.text, b.text), func(v *valuation) *big.Rat { return op(new(big.Rat), a.eval(v), b.eval(v)) }, a.whole && b.whole}
}

func plus(a, b term) term  { return combine("(%s + %s)", (*big.Rat).Add, a, b) }
func minus(a, b term) term { return combine("(%s - %s)", (*big.Rat).Sub, a, b) }
func times(a, b term) term { return combine("(%s * %s)", (*big.Rat).Mul, a, b) }

func greater(a, b term) term {
	return combine("max(%s, %s)", func(_, x, y *big.Rat) *big.Rat { return slices.MaxFunc([]*big.Rat{x, y}, (*big.Rat).Cmp) }, a, b)
}

func lesser(a, b term) term {
	return combine("min(%s, %s)", func(_, x, y *big.Rat) *big.Rat { return slices.MinFunc([]*big.Rat{x, y}, (*big.Rat).Cmp) }, a, b)
}

func (d dice) clamped(a, low, high term) term {
	switch d.below(3) {
	case 0:
		return lesser(greater(a, low), high)
	case 1:
		return greater(lesser(a, high), low)
	}
	t := lesser(greater(a, low), high)
	t.text = fmt.Sprintf("clamp(%s, %s, %s)", a.text, low.text, high.text)
	return t
}

func (a term) then(text string, whole bool, f func(x *big.Rat, v *valuation) *big.Rat) term {
	return term{strings.ReplaceAll(text, "$", a.text), func(v *valuation) *big.Rat { return f(a.eval(v), v) }, whole}
}

// real casts a term with an integer quotient in it, which does not become a real silently.
func (a term) real() term {
	if a.whole && strings.Contains(a.text, "/") {
		a.text, a.whole = "("+a.text+" as Real)", false
	}
	return a
}

// The ways to round, as defs of the hardware that divide v by 2^s.
const roundingDefs = `def down(v, s) = v >> s
def up(v, s) = -((-v) >> s)
def toZero(v, s) = if v < 0 then up(v, s) else down(v, s)
def halfUp(v, s) = (2 * v + (1 << s)) >> (s + 1)
def halfEven(v, s) = let q = halfUp(v, s) in if (2 * v + (1 << s)) % (2 << s) == 0 then q - q % 2 else q
`

var roundings = []string{"down", "down", "up", "toZero", "halfUp", "halfEven"}

func rounded(mode string, x *big.Rat) int64 {
	p, q := x.Num().Int64(), x.Denom().Int64()
	rest := (p%q + q) % q
	floor := (p - rest) / q
	if rest > 0 && map[string]bool{
		"up": true, "toZero": p < 0, "halfUp": 2*rest >= q, "halfEven": 2*rest > q || 2*rest == q && floor%2 != 0,
	}[mode] {
		return floor + 1
	}
	return floor
}

// roundedTo rounds a real to the multiples of 2^-point.
func (a term) roundedTo(mode string, point int) term {
	text := map[string]string{
		"down": "floor(#)", "up": "(-floor(-#))", "toZero": "(if # < 0 then -floor(-#) else floor(#))", "halfUp": "floor(# + 0.5)", "halfEven": "round(#)",
	}[mode]
	if text = strings.ReplaceAll(text, "#", fmt.Sprintf("($ * %d.0)", 1<<point)); point > 0 {
		text = fmt.Sprintf("(%s / %d.0)", text, 1<<point)
	}
	return a.real().then(text, point == 0, func(x *big.Rat, _ *valuation) *big.Rat {
		return big.NewRat(rounded(mode, new(big.Rat).Mul(x, big.NewRat(1<<point, 1))), 1<<point)
	})
}

// halved divides exactly by 2^k.
func (a term) halved() term {
	return a.real().then("($ * pow2(-k))", false, func(x *big.Rat, v *valuation) *big.Rat { return new(big.Rat).Mul(x, big.NewRat(1, 1<<v.k)) })
}

// shifted is integer data over 2^k, rounded as a programmer would spell it.
func (d dice) shifted(a term, mode string) term {
	t := a.halved().roundedTo(mode, 0)
	if text := map[string]string{
		"down": d.oneOf("($ >> k)", "($ / (1 << k))"), "up": "(-((-$) >> k))", "halfUp": "((2 * $ + (1 << k)) >> (k + 1))",
		"toZero": "(if $ < 0 then -(abs($) >> k) else $ >> k)",
	}[mode]; text != "" {
		t.text = strings.ReplaceAll(text, "$", a.text)
	}
	return t
}

// wrapped takes integer data round a linear format.
func (d dice) wrapped(a term, f format) term {
	count, least := 2*f.half(), f.least()
	text := d.oneOf(
		fmt.Sprintf("(($ + %d) %% %d - %[1]d)", -least, count),
		fmt.Sprintf("(bitand($ + %d, %d) - %[1]d)", -least, count-1),
		fmt.Sprintf("floor(wrap(%s, $ + %d) as Real)", f.name, f.codeOf(0)))
	return a.then(text, true, func(x *big.Rat, _ *valuation) *big.Rat {
		return big.NewRat(((x.Num().Int64()-least)%count+count)%count+least, 1)
	})
}
