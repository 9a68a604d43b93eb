package soak

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// An operand is an input tensor, in cells of one format.
type operand struct {
	format
	// codes has those that it ranges over.
	codes []int64
}

// A pipeline takes one or two tensors through a few small functions: element by element, or after
// a reduction. Its spec is their ideal meanings, or tries to spell their bits.
type pipeline struct {
	trial
	x, w operand
	out  format
	spec term
	// n and k are the present length and shift, and mostN and mostK the greatest that are legal.
	n, k, mostN, mostK int64
	reduces            bool
	require            string
}

// A flow is a value on its way through a pipeline.
type flow struct {
	format
	hardware string
	spec     term
	// low and high bound its ideal value roughly, so that the next format can be a tight fit.
	low, high float64
}

// A builder writes a pipeline's declarations.
type builder struct {
	dice
	pipeline
	declarations strings.Builder
	count        int
	// integral pipelines have no fractions, and the spec of a faithful one rounds and overflows too.
	integral, faithful bool
}

func (b *builder) declare(f format) format {
	b.count++
	f.name = fmt.Sprint("T", b.count)
	b.declarations.WriteString(f.String())
	return f
}

func (b *builder) smallFormat(width int) format {
	f := format{kind: b.oneOf("signed", "signed", "signed", "unsigned", "unsigned", "offset", "magnitude", "float"), width: width}
	if f.kind == "float" && width < 3 {
		f.kind = "signed"
	}
	if !b.integral {
		f.point = b.below(3)
	}
	return f
}

// fitting gives a format that just holds a range, or is a bit too narrow for it.
func (b *builder) fitting(low, high float64, point, widest int) format {
	f := b.smallFormat(3)
	if widest > 4 && !f.isLinear() || f.kind == "unsigned" && low < 0 && b.chance(85) {
		f.kind = "signed"
	}
	if b.chance(75) || b.integral {
		f.point = point
	}
	holds := func() bool {
		return float64(f.least()) <= math.Ldexp(low, f.point) && math.Ldexp(high, f.point) <= float64(f.most())
	}
	for f.width < widest && !holds() {
		f.width++
	}
	if b.chance(25) && f.kind != "float" {
		f.width--
	}
	return b.declare(f)
}

func (b *builder) input(name string, width int, of func(*valuation) []*big.Rat) (operand, flow) {
	f := b.declare(b.smallFormat(width))
	raws, elem, within := f.raws(), "Real", ""
	if b.chance(35) {
		first := b.below(len(raws) - 1)
		raws = raws[first : first+2+b.below(len(raws)-first-1)]
		within = fmt.Sprintf(" from %s to %s", f.literal(raws[0]), f.literal(slices.Max(raws)))
	}
	if b.integral && (b.faithful || b.chance(30)) {
		elem = "Int"
	} else if within == "" && b.chance(20) {
		elem = f.name
	}
	o := operand{format: f}
	for code := range 2 * f.half() {
		if slices.Contains(raws, f.raw(code)) {
			o.codes = append(o.codes, code)
		}
	}
	fmt.Fprintf(&b.declarations, "buffer %ss: Buffer[40] of %s\n", name, f.name)
	value, held := name+"[i]", name+"[i] as "+f.name
	if elem == f.name {
		value, held = "("+name+"[i] as Real)", name+"[i]"
	}
	b.mapping += fmt.Sprintf("input %s: %s[n]%s\ngiven forall i < n: %[1]ss[i] == %[4]s\n", name, elem, within, held)
	spec := term{value, func(v *valuation) *big.Rat { return of(v)[v.i] }, elem == "Int"}
	return o, flow{f, name + "s[i]", spec, math.Ldexp(float64(raws[0]), -f.point), math.Ldexp(float64(slices.Max(raws)), -f.point)}
}

// pair joins two values.
func (d dice) pair(kind string, x, y flow) (operation, term) {
	point := max(x.point, y.point)
	a, b := fmt.Sprintf("(A << %d)", point-x.point), fmt.Sprintf("(B << %d)", point-y.point)
	switch kind {
	case "+":
		return operation{ideal: "a + b", raw: a + " + " + b, point: point, low: x.low + y.low, high: x.high + y.high}, plus(x.spec, y.spec)
	case "-":
		return operation{ideal: "a - b", raw: a + " - " + b, point: point, low: x.low - y.high, high: x.high - y.low}, minus(x.spec, y.spec)
	case "max":
		return operation{ideal: "max(a, b)", raw: "max(" + a + ", " + b + ")", point: point, low: max(x.low, y.low), high: max(x.high, y.high)}, greater(x.spec, y.spec)
	}
	corners := []float64{x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high}
	return operation{ideal: "a * b", raw: "A * B", point: x.point + y.point, low: slices.Min(corners), high: slices.Max(corners)}, times(x.spec, y.spec)
}

// step is a shift, a clip, a zero point, a factor or a change of format.
func (b *builder) step(v flow, widest int) flow {
	raws := v.raws()
	first := b.below(len(raws) - 1)
	low, high := raws[first], raws[first+1+b.below(len(raws)-first-1)]
	op, spec := operation{ideal: "a", raw: "A", point: v.point, low: v.low, high: v.high}, v.spec
	real := func(raw int64) float64 { return math.Ldexp(float64(raw), -v.point) }
	switch slip := int64(b.below(14) / 13); b.below(8) {
	case 0, 1, 2:
		op.ideal, op.shifts, op.low, op.high = "a * pow2(-k)", true, math.Ldexp(v.low, -int(b.k)), math.Ldexp(v.high, -int(b.k))
	case 3, 4:
		op.ideal, op.raw = fmt.Sprintf("min(max(a, %s), %s)", v.literal(low), v.literal(high)), fmt.Sprintf("min(max(A, %d), %d)", low, high)
		op.low, op.high, spec = real(low), real(high), b.clamped(spec, v.constant(low), v.constant(high+slip))
	case 5:
		zero := int64(1 + b.below(3))
		op.ideal, op.raw = "a - "+v.literal(zero), fmt.Sprint("A - ", zero)
		op.low, op.high, spec = v.low-real(zero), v.high-real(zero), minus(spec, v.constant(zero+slip))
	case 6:
		op.ideal, op.raw, op.low, op.high, spec = "a * 3", "A * 3", 3*v.low, 3*v.high, times(spec, format{}.constant(3))
	}
	return b.apply(op, widest, spec, v)
}

// reduction sums a value, or takes its maximum, in an accumulator that is at times not cleared.
func (b *builder) reduction(v flow) (result flow, statements string) {
	kind, count := b.oneOf("+", "+", "+", "max"), float64(b.n)
	if b.allSizes && b.chance(70) {
		count = float64(b.mostN)
	}
	low, high := min(v.low*count, 0), max(v.high*count, 0)
	if kind == "max" {
		low, high = v.low, v.high
	}
	acc := flow{format: b.fitting(low, high, v.point, 10), hardware: "acc", spec: v.spec, low: low, high: high}
	op, _ := b.pair(kind, acc, v)
	f, start := b.function(op, acc.format, acc.format, v.format), int64(0)
	text := "(sum i < n: " + v.spec.text + ")"
	if kind == "max" {
		start = acc.least() * int64(min(b.below(5), 1))
		text = fmt.Sprintf("(reduce i < n (m = %s): max(m, %s))", acc.literal(start), v.spec.text)
	}
	first := acc.value(start)
	acc.spec = b.finish(f, term{text, func(at *valuation) *big.Rat {
		total, inner := new(big.Rat).Set(first), *at
		for inner.i = 0; inner.i < int64(len(at.x)); inner.i++ {
			if element := v.spec.eval(&inner); kind == "+" {
				total.Add(total, element)
			} else if element.Cmp(total) > 0 {
				total.Set(element)
			}
		}
		return total
	}, v.spec.whole})
	fmt.Fprintf(&b.declarations, "register acc: %s\n", acc.name)
	if b.chance(95) {
		statements = fmt.Sprintf("acc := %d\n  ", acc.codeOf(start))
	}
	return acc, statements + fmt.Sprintf("for i < go.n { acc := %s(acc, %s) }\n  ", f.name, v.hardware)
}

var pipelines = rapid.Custom(func(t *rapid.T) pipeline {
	b := &builder{dice: dice{t}}
	b.integral, b.reduces, b.allSizes = b.chance(55), b.chance(50), b.chance(35)
	b.faithful = b.chance(map[bool]int{true: 65, false: 20}[b.integral])
	b.k = int64(b.below(3))
	b.mostK = b.k + int64(b.below(2))

	// All the inputs together have at most maxInputBits.
	var v flow
	b.x, v = b.input("x", 2+b.below(3), func(v *valuation) []*big.Rat { return v.x })
	if b.chance(55) {
		var w flow
		b.w, w = b.input("w", 2+b.below(3), func(v *valuation) []*big.Rat { return v.w })
		op, spec := b.pair(b.oneOf("*", "*", "+", "-", "max"), v, w)
		v = b.apply(op, 8, spec, v, w)
	}
	b.n = int64(1 + b.below(min(maxInputBits/(b.x.width+b.w.width), 4)))
	if b.reduces {
		b.n = max(b.n, int64(min(maxInputBits/(b.x.width+b.w.width), 2)))
	}
	b.mostN = b.n + []int64{0, 1, 2, 5, 30}[b.below(5)]
	body, store := "", "for i < go.n { out[i] := %s }"
	if b.reduces {
		v, body = b.reduction(v)
		store = "out[0] := %s"
	}
	for range b.below(3) {
		v = b.step(v, 8)
	}
	if v.width > 4 || !strings.Contains(body+v.hardware, "f") || b.chance(30) {
		v = b.step(v, 4+b.below(2)*4)
	}
	b.out, b.spec, b.require = v.format, v.spec, b.oneOf("", "", "", "bits", "rounding")
	b.accelerator = fmt.Sprintf("%s%sbuffer out: Buffer[40] of %s\ncommand go at 0 { n: [5:0], k: [9:8] } {\n  %s%s\n}\n",
		roundingDefs, &b.declarations, v.name, body, fmt.Sprintf(store, v.hardware))
	claim := "spec y = map i < n: %s\nensure forall i < n: out[i] == y[i] as %s\n"
	if b.reduces {
		claim = "spec y = %s\nensure out[0] == y as %s\n"
	}
	sizes := fmt.Sprintf("app-params n = %d\nderiving k = %d\nassume 1 <= n <= %d\n", b.n, b.k, b.mostN)
	if b.mostK > b.k {
		sizes = fmt.Sprintf("app-params n = %d, k = %d\nassume 1 <= n <= %d, 0 <= k <= %d\n", b.n, b.k, b.mostN, b.mostK)
	}
	b.mapping = sizes + b.mapping + "mmio { hw_call go(n = n, k = k) }\n" + fmt.Sprintf(claim, v.spec.text, v.name)
	if b.require != "" {
		b.mapping += "require " + b.require + "\n"
	}
	return b.pipeline
})
