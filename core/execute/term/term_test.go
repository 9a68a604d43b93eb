package term_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/precision"
	"github.com/bolt-prover/bolt/e2e/golden"
)

const numerics = `
numeric S: bv8 value if code >= 128 then code - 256 else code
numeric U: bv8 value code
numeric W: bv16 value code
numeric F: bv8 value if code == 255 then inf else (code * code) as Real
fn mystery(a: S): S opaque
register out: S
`

// same reports whether two reals are seen to be equal. In them, a and b are integers from -100 to 100,
// x and y are any reals, and p is a real from 1 to 2.
func same(t *testing.T, one, other string) (equal bool, err error) {
	t.Helper()
	const lets = "let a = n[0] in let b = n[1] in let x = r[0] in let y = r[1] in let p = q[0] in "
	model, sizes := golden.Mapping(t, numerics, fmt.Sprintf("input n: Int[2], r: Real[2], q: Real[1] mmio { }\nensure out == (%s%s) as S\nensure out == (%s%s) as S", lets, one, lets, other))
	domains := []*precision.Domain{
		{Interval: exact.Interval{Lo: exact.Int(-100), Hi: exact.Int(100)}, Grid: exact.One},
		precision.Unbounded,
		{Interval: exact.Interval{Lo: exact.One, Hi: exact.Int(2)}, Base: exact.One},
	}
	m := machine.New(t.Context(), model, sizes, machine.Config{})
	err = m.Try(func() {
		store := term.NewStore(m)
		store.Inputs = func(input int, _ int64) *precision.Domain { return domains[input] }
		forms := term.NewNormalizer(store, m.Step)
		m.Reals, m.Input, m.First, m.Holds, m.Span = store, store.Input, store.Stale, forms.Holds, forms.Span
		goals := m.Run(nil)
		equal = forms.Same(m.Want(goals[0]), m.Want(goals[1]))
	})
	return equal, err
}

// Each law has a twin that breaks its side condition, and is false for some data.
func TestEachLawAndItsTwin(t *testing.T) {
	for _, law := range []struct{ name, left, right, wrong string }{
		{"polynomials", "(x + y) * (x - y)", "x * x - y * y", "x * x + y * y"},
		{"a sum passes a maximum", "max(x, y) + p", "max(y + p, p + x)", "max(y + p, x)"},
		{"only a positive factor does", "2 * max(x, y) * -1", "min(-2 * x, -2 * y)", "max(-2 * x, -2 * y)"},
		{"a clip that cannot bind", "a", "min(a, 100)", "min(a, 99)"},
		{"either order of a clip", "min(max(x, -3), 5)", "max(min(x, 5), -3)", "max(min(x, -3), 5)"},
		{"a test that the range decides", "x", "if p > 0.5 then x else y", "if p > 1 then x else y"},
		{"a test at equality", "if a < b then a else b", "if a <= b then a else b", "if a <= b + 1 then a else b"},
		{"a zero that is skipped", "x * y", "if y == 0 then 0 else x * y", "if y == 1 then 0 else x * y"},

		{"the floor of an integer", "floor(a * b + 0.5)", "a * b", "a * b + 0.5"},
		{"a real is no integer", "floor(x) + 3", "floor(x + 3)", "floor(x + 0.5) + 2.5"},
		{"two shifts", "(a >> 2) >> 1", "a >> 3", "a >> 2"},
		{"a shift by no integer", "floor(floor(x) / 2.0)", "floor(x / 2)", "floor(floor(x / 1.5) * 0.75)"},
		{"a shift and back", "(a >> 2) * 4 + a % 4", "a", "(a >> 2) * 4"},
		{"a negated quotient", "-(a >> 2)", "(3 - a) >> 2", "(-a) >> 2"},
		{"two roundings", "(a + 4) >> 3", "((a >> 2) + 1) >> 1", "(((a + 2) >> 2) + 1) >> 1"},
		{"half to even", "round(a / 2.0)", "(a + (a >> 1) % 2) >> 1", "(a + 1) >> 1"},
		{"a clip before a shift", "min(a * b >> 4, 7)", "min(a * b, 127) >> 4", "min(a * b, 111) >> 4"},
		{"inner remainders", "(a * b + a) % 16", "((a * b) % 32 + a % 16) % 16", "((a * b) % 8 + a % 16) % 16"},
		{"a remainder that changes nothing", "a + 100", "(a + 100) % 201", "(a + 100) % 200"},
		{"a wrap that changes nothing", "a + 27", "wrap(S, a + 27) as Real", "wrap(S, a + 28) as Real - 1"},
		{"a mask", "a % 8", "bitand(a, 7)", "bitand(a, 6)"},

		{"exponentials", "exp(x) * exp(y)", "exp(x + y)", "exp(x * y)"},
		{"an exponential is positive", "max(exp(x), 0)", "exp(x)", "max(exp(x), 0.001)"},
		{"a log undoes it", "x", "log(exp(x))", "exp(log(x))"},
		{"odd curves", "tanh(-x) + erf(-y)", "-tanh(x) - erf(y)", "tanh(x) + erf(y)"},
		{"sqrt is not odd", "sqrt(p)", "sqrt(2 * p - p)", "-sqrt(-p)"},
		{"a divisor that is never 0", "x", "x * (exp(x) + exp(y)) / (exp(y) + exp(x))", "x * y / y"},
		{"the infinities", "x", "max(-inf, min(x, inf)) + exp(-inf)", "max(-1000000, x)"},
		{"an opaque fn", "mystery((a + b) as S) as Real", "mystery((b + a) as S) as Real", "mystery((a - b) as S) as Real"},

		{"a join undoes a split", "x", "join(W, split(x as W, 0), split(x as W, 1)) as Real", "join(W, split(x as W, 1), split(x as W, 0)) as Real"},
		{"only of one value", "x + y", "join(W, split((x + y) as W, 0), split((y + x) as W, 1)) as Real", "join(W, split((x + y) as W, 0), split(x as W, 1)) as Real"},
		{"only of one type", "x", "join(S, split(x as S, 0)) as Real", "join(S, split(x as U, 0)) as Real"},
	} {
		t.Run(law.name, func(t *testing.T) {
			if equal, err := same(t, law.left, law.right); !equal || err != nil {
				t.Errorf("%s is not seen to be %s (%v)", law.left, law.right, err)
			}
			if equal, err := same(t, law.left, law.wrong); equal || err != nil {
				t.Errorf("%s is taken for %s (%v)", law.left, law.wrong, err)
			}
		})
	}
}

func TestGuards(t *testing.T) {
	for _, guard := range []struct {
		name, real, bad, good string
		kind                  machine.Kind
		says                  string
	}{
		{"factors", "reduce i < $ (s = x): s * s", "11", "10", machine.Limit, "over 1024 factors"},
		{"summands", "let s = sum i < $: exp(i * x) * tanh(i * y) in s * s", "3000", "30", machine.Limit, "grows past"},
		{"depth", "reduce i < $ (s = x): tanh(s)", "300000", "30", machine.Limit, "nested over"},
		{"a curve's domain", "log(x - x + $)", "0", "1", machine.Undefined, "has no value"},
		{"infinity times data", "x * $", "inf", "2", machine.Undefined, "its sign depends on tensor data"},
		{"infinite for some data", "if x < y then $ else x", "inf", "y", machine.Undecided, "depends on tensor data"},
		{"a code that may be infinite", "wrap($, a) as Real", "F", "U", machine.Undecided, "is infinite depends on tensor data"},
		{"a value with no code", "code($ as F)", "2.0", "4.0", machine.Undefined, "2 has no code in F"},
	} {
		t.Run(guard.name, func(t *testing.T) {
			_, err := same(t, strings.ReplaceAll(guard.real, "$", guard.bad), "x")
			if fault := machine.AsFault(err); fault == nil || fault.Kind != guard.kind || !strings.Contains(fault.Msg, guard.says) {
				t.Errorf("with %s: got %#v", guard.bad, err)
			}
			if _, err := same(t, strings.ReplaceAll(guard.real, "$", guard.good), "x"); err != nil {
				t.Errorf("with %s: %v", guard.good, err)
			}
		})
	}
}
