package soak

import (
	"fmt"
	"math/big"
	"strings"
)

// An operation is what a function does before it rounds and overflows.
type operation struct {
	// ideal is over the arguments a, b and c, and raw over their raw integers A, B and C, with this point.
	ideal, raw string
	point      int
	shifts     bool
	low, high  float64
}

// A function is an operation with a result.
type function struct {
	operation
	name, rounding     string
	result             format
	saturates, clamped bool // clamped: its ideal meaning saturates too
}

func (b *builder) function(op operation, result format, args ...format) function {
	b.count++
	f := function{operation: op, name: fmt.Sprint("f", b.count), rounding: b.oneOf(roundings...), result: result}
	f.saturates = !result.isLinear() || b.chance(45)
	f.clamped = f.saturates && b.chance(35)
	var formals, variables, casts []string
	for i, arg := range args {
		name := string(rune('a' + i))
		formals, variables, casts = append(formals, name+": "+arg.name), append(variables, name), append(casts, name+" as "+arg.name)
		op.raw = strings.ReplaceAll(op.raw, strings.ToUpper(name), fmt.Sprintf("raw%s(%s)", arg.name, name))
	}
	pattern, shift, within := strings.Join(variables, ", ")+": Real", fmt.Sprint(op.point), []string{}
	if op.shifts {
		formals, casts, pattern, shift, within = append(formals, "k: Int"), append(casts, "k"), pattern+", k: Int", shift+" + k", []string{"0 <= k <= 3"}
	}
	low, high := result.least(), result.most()
	bits := fmt.Sprintf("%s((%s) << %d, %s)", f.rounding, op.raw, result.point, shift)
	if f.saturates {
		bits = fmt.Sprintf("min(max(%s, %d), %d)", bits, low, high)
	}
	rounds := op.shifts || op.point > result.point
	if rounds && b.faithful && b.chance(50) { // its ideal meaning rounds too
		op.ideal, rounds = term{text: "(" + op.ideal + ")"}.roundedTo(f.rounding, result.point).text, false
	}
	if f.clamped {
		op.ideal = fmt.Sprintf("min(max(%s, %s), %s)", op.ideal, result.literal(low), result.literal(high))
	} else if slack := map[int]int64{0: 1, 1: 99, 2: -1}[b.below(25)]; slack < 99 { // at times too wide, missing, or too narrow
		within = append(within, fmt.Sprintf("%s <= ideal <= %s", result.literal(low), result.literal(high+slack)))
	}
	tolerance := new(big.Rat)
	if rounds || result.gap() > 1 {
		tolerance = result.value(result.gap())
		if strings.HasPrefix(f.rounding, "half") && result.gap() == 1 || b.chance(5) { // at times too little
			tolerance.Quo(tolerance, big.NewRat(2, 1))
		}
	}
	fmt.Fprintf(&b.declarations, "fn %s(%s): %s\n  ideal %s\n  bits code%[3]s(%[5]s)\n  tolerance %s\n  within %s\n",
		f.name, strings.Join(formals, ", "), result.name, op.ideal, bits, tolerance.FloatString(6), strings.Join(append(within, "true"), " && "))
	fmt.Fprintf(&b.declarations, "rule use-%s(%s): (%s) as %s => %[1]s(%[5]s)\n", f.name, pattern, op.ideal, result.name, strings.Join(casts, ", "))
	return f
}

// finish is the spec's account of a function's result, from that of its operation. A faithful one is
// at times mistaken, or leaves out what may not matter.
func (b *builder) finish(f function, spec term) term {
	low, high, rounding := f.result.constant(f.result.least()), f.result.constant(f.result.most()), f.rounding
	if b.chance(10) {
		rounding = b.oneOf(roundings...)
	}
	switch {
	case f.shifts && b.faithful && spec.whole:
		spec = b.shifted(spec, rounding)
	case f.shifts:
		spec = spec.halved()
	}
	if b.faithful && !spec.whole && (f.shifts || f.point > f.result.point) {
		spec = spec.roundedTo(rounding, f.result.point)
	}
	switch mimics := b.faithful && b.chance(70); {
	case !b.faithful && f.clamped && b.chance(90):
		return lesser(greater(spec, low), high)
	case mimics && f.saturates != b.chance(8):
		return b.clamped(spec, low, high)
	case mimics && spec.whole && f.result.isLinear():
		return b.wrapped(spec, f.result)
	}
	return spec
}

func (b *builder) apply(op operation, widest int, spec term, args ...flow) flow {
	var formats []format
	var values []string
	for _, arg := range args {
		formats, values = append(formats, arg.format), append(values, arg.hardware)
	}
	if op.shifts {
		values = append(values, "go.k")
	}
	f := b.function(op, b.fitting(op.low, op.high, op.point, widest), formats...)
	return flow{f.result, fmt.Sprintf("%s(%s)", f.name, strings.Join(values, ", ")), b.finish(f, spec), op.low, op.high}
}
