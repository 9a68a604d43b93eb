package soak

import "testing"

const (
	toyNumbers = "numeric N: bv16 value code\nfn f(a, b: N): N ideal a + b\nregister p, q: N\nregister r: u62\nbuffer d, e: Buffer[4] of N\n"
	toyInputs  = "app-params n = 3\ninput x: Real[4]\ngiven p == x[0] as N\ngiven forall i < 4: e[i] == x[i] as N\nmmio { hw_call go() }\n"
)

// Each case is a fault that the engines once had, or the twin that shows the case to be sharp.
func TestKnownFaults(t *testing.T) {
	const (
		nestedFolds = "(reduce i < 2 (a = x[0] as N): reduce j < 1 (b = x[0] as N): f(a, a))"
		plainFolds  = "(let once = reduce j < 1 (b = x[0] as N): f(b, b) in reduce i < 2 (a = x[0] as N): once)"
		guarded     = "def pick(on: Bool, a: Real) = if on then a else 0\n"
	)
	l := newLab(t)
	for _, c := range []struct{ name, fns, body, claims, want string }{
		{name: "a counter named earlier", body: "for earlier < 4 { d[earlier] := e[earlier] }", claims: "keep d[1] ensure p == x[0] as N", want: refuted},
		{name: "a counter named earlier, rightly", body: "for earlier < 4 { d[earlier] := e[earlier] }", claims: "ensure d[1] == x[1] as N", want: rightProved},
		{name: "an outer counter named earlier", body: "for earlier < 1 { for k < 4 { d[k] := e[k - earlier] } }", claims: "ensure d[1] == x[0] as N", want: refuted},
		{name: "folds that differ in whose accumulator they use", body: "q := f(p, p)",
			claims: "ensure q == (if " + nestedFolds + " == " + plainFolds + " then f(x[0] as N, x[0] as N) else N(0))", want: refuted},
		{name: "an argument of a def that is out of bounds but not used", body: "q := 0", claims: guarded + "ensure q == pick(false, x[4]) as N", want: refuted},
		{name: "an argument of a def that is in bounds", body: "q := 0", claims: guarded + "ensure q == pick(false, x[3]) as N", want: rightProved},
		{name: "an integer beyond 63 bits", body: "r := 1 << 61 r := r * r", claims: "ensure p == x[0] as N", want: undecided},
		{name: "an ideal meaning that divides by zero", fns: "fn over(a: N, k: Int): N ideal a / k\n", body: "q := over(p, 0)",
			claims: "ensure p == x[0] as N", want: onlyInduced},
		{name: "an ideal meaning with a negative shift", fns: "fn shifted(a: N, k: Int): N ideal a * (1 << k)\n", body: "q := shifted(p, -1)",
			claims: "ensure p == x[0] as N", want: onlyInduced},
		{name: "a negative shift in a function's argument", fns: "fn shifted(a: N, k: Int): N ideal a * k\n", body: "q := shifted(p, 1 << -1)",
			claims: "ensure p == x[0] as N", want: refuted},
		{name: "a scale that divides by zero", fns: "numeric M: bv8 value code scale(k) = pow2(4 / k)\nregister m: M\n", body: "q := p",
			claims: "given m == x[1] as M(n - 3) ensure p == x[0] as N", want: onlyInduced},
	} {
		got, err := l.try(trial{accelerator: toyNumbers + c.fns + "command go at 0 { " + c.body + " }", mapping: toyInputs + c.claims})
		if err != nil || got != c.want {
			t.Errorf("%s: got %q, want %q: %v", c.name, got, c.want, err)
		}
	}
}
