package soak

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// A format is a small numeric type. A code stands for its raw integer over 2^point.
type format struct {
	name, kind   string
	width, point int
}

func (f format) half() int64 { return 1 << (f.width - 1) }

// isLinear reports whether the raw integers follow the codes round a circle, so that a sum can wrap.
func (f format) isLinear() bool { return f.kind != "magnitude" && f.kind != "float" }

func (f format) raw(code int64) int64 {
	sign, rest := 1-2*(code/f.half()), code%f.half()
	switch f.kind {
	case "signed":
		return code - code/f.half()*2*f.half()
	case "offset":
		return code - f.half() + 1
	case "magnitude":
		return sign * rest
	case "float":
		if rest >= 2 {
			return sign * (2 + rest%2) << (rest/2 - 1)
		}
		return sign * rest
	}
	return code
}

// raws lists the raw integers that have a code, in order.
func (f format) raws() (all []int64) {
	for code := range 2 * f.half() {
		all = append(all, f.raw(code))
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (f format) codeOf(raw int64) (code int64) {
	for f.raw(code) != raw {
		code++
	}
	return code
}

func (f format) value(raw int64) *big.Rat { return big.NewRat(raw, 1<<f.point) }

func (f format) least() int64 { return f.raws()[0] }
func (f format) most() int64  { return slices.Max(f.raws()) }

// gap is the widest distance between two neighbouring raw integers.
func (f format) gap() int64 {
	raws := f.raws()
	return raws[len(raws)-1] - raws[len(raws)-2]
}

// literal spells a raw integer's value.
func (f format) literal(raw int64) string {
	if raw < 0 {
		return "(" + f.value(raw).FloatString(f.point) + ")"
	}
	return f.value(raw).FloatString(f.point)
}

// String declares the type, and the defs that take a code to its raw integer, and any integer to a code.
func (f format) String() string {
	sign := fmt.Sprintf("(if c >= %d then -1 else 1) * ", f.half())
	raw := map[string]string{
		"unsigned":  "c",
		"signed":    fmt.Sprintf("if c >= %d then c - %d else c", f.half(), 2*f.half()),
		"offset":    fmt.Sprintf("c - %d", f.half()-1),
		"magnitude": fmt.Sprintf("%s(c %% %d)", sign, f.half()),
		"float":     fmt.Sprintf("let m = c %% %d in %s(if m < 2 then m else (2 + m %% 2) << (m / 2 - 1))", f.half(), sign),
	}[f.kind]
	code := fmt.Sprintf("r + %d", f.codeOf(0))
	if !f.isLinear() { // down to a neighbour, and no further than the ends
		var steps []string
		for _, raw := range slices.Backward(f.raws()[1:]) {
			steps = append(steps, fmt.Sprintf("if r >= %d then %d else ", raw, f.codeOf(raw)))
		}
		code = fmt.Sprint(strings.Join(steps, ""), f.codeOf(f.least()))
	}
	return fmt.Sprintf("def raw%s(c) = %s\ndef code%[1]s(r) = %[3]s\nnumeric %[1]s: bv%[4]d value raw%[1]s(code) / %[5]d.0\n", f.name, raw, code, f.width, 1<<f.point)
}
