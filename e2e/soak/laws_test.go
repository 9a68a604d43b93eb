package soak

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/tactics"
)

const lawsUnit = `numeric N: bv16 value if code >= 32768 then code - 65536 else code
numeric U: bv16 value code
fn add(a, b: N): N ideal a + b
fn sub(a, b: N): N ideal a - b
fn mul(a, b: N): N ideal a * b
fn larger(a, b: N): N ideal max(a, b)
fn smaller(a, b: N): N ideal min(a, b)
fn nonzero(a: N): Bool ideal a != 0
fn num(n: Int): N ideal n as Real
fn over(a: N, n: Int): N ideal a / (n as Real)
fn unsigned(a: N): U ideal a
buffer a, b, out, tmp: Buffer[1024] of N
buffer raw: Buffer[1024] of byte
buffer at: Buffer[64] of u8
register s: N
command go at 0 { n: [7:0], m: [15:8] } {
let n = go.n
let m = go.m
%s
}`

const lawsMapping = `app-params n = 5, m = 3
assume 1 <= n <= 30, 1 <= m <= 30
input x: Real[2 * n + m + 8], w: Real[n + m]
given forall i < 2 * n + m + 8: a[i] == x[i] as N
given forall i < n + m: b[i] == w[i] as N
spec y = map i < n: %s
mmio { hw_call go(n = n, m = m) }
ensure forall i < n: out[i] == y[i] as N`

func each(body string) string { return "for i < n { " + body + " out[i] := s }" }

// Each right program needs one of the laws. Its twin has the first text replaced by the second, and would
// be proved if that law's guard were missing.
var laws = []struct {
	name, spec, body, script string
	twin                     [2]string
}{
	{name: "one writer", spec: "x[2 * i + 1]", body: "for k < 2 * n { out[k / 2] := a[k] }", twin: [2]string{"a[k]", "a[k + 1]"}},
	{name: "the last writer", spec: "x[i]", body: each("for k < m { if k == 0 || k < 0 { s := a[i + k] } }"), twin: [2]string{"k < 0", "k % 2 == 1"}},
	{name: "the later of two writes", spec: "if i == 0 then x[0] else w[i - 1]",
		body: "out[0] := a[0] for k < n { out[k + 1] := b[k] out[k + 2] := a[k] }", twin: [2]string{"out[k + 2]", "out[k]"}},
	{name: "a ring", spec: "x[i] + x[i + 1]", body: "tmp[0] := a[0] " + each("tmp[(i + 1) % 2] := a[i + 1] s := add(tmp[0], tmp[1])"),
		twin: [2]string{"(i + 1) % 2", "i % 2"}},
	{name: "a cell that no given covers", spec: "x[i + 1]", body: each("s := a[i + 1]"), twin: [2]string{"s := a[i + 1]", "s := add(a[i + 1], sub(a[1000], a[1001]))"}},
	{name: "a sum keeps its old value once", spec: "sum k < m: x[i + k]", body: each("s := 0 for k < m { s := add(s, a[i + k]) }"),
		twin: [2]string{"add(s, ", "add(add(s, s), "}},
	{name: "a sum keeps its own cell", spec: "sum k < m: x[i + k]",
		body: each("tmp[0] := 0 tmp[1] := 0 for k < m { tmp[0] := add(tmp[0], a[i + k]) } s := tmp[0]"), twin: [2]string{"add(tmp[0]", "add(tmp[1]"}},
	{name: "a reset", spec: "sum k < m: x[i + k]", body: each("for k < m { s := add(if k == 0 then N(0) else s, a[i + k]) }"), twin: [2]string{"k == 0", "k <= 1"}},
	{name: "no reset", spec: "sum k < m: x[i + k]", body: each("s := b[0] for k < m { s := add(if k == 0 then N(0) else s, a[i + k]) }"), twin: [2]string{"k == 0", "k == m"}},
	{name: "one odd step", spec: "max(sum k < m: x[i + k], 0)",
		body: each("s := 0 for k < m { s := add(s, a[i + k]) if k >= m - 1 { s := larger(s, N(0)) } }"), twin: [2]string{"m - 1", "m - 2"}},
	{name: "only one odd step", spec: "max((sum k < m - 2: x[i + k]) + w[0], 0)",
		body: each("s := 0 for k < m { if k < m - 2 { s := add(s, a[i + k]) } if k >= m - 1 { s := larger(add(s, b[0]), N(0)) } }"), twin: [2]string{"k >= m - 1", "k >= m - 2"}},
	{name: "each term once", spec: "sum k < m: x[i + k]", body: each("s := 0 for k < 2 * m { if k % 2 == 0 { s := add(s, a[i + k / 2]) } }"),
		twin: [2]string{"k % 2 == 0", "true"}},
	{name: "tiles", spec: "sum k < m: x[i + k] * w[k]",
		body: each("s := 0 for t < (m + 1) / 2 { for u < min(2, m - 2 * t) { s := add(s, mul(b[2 * t + u], a[i + 2 * t + u])) } }"), twin: [2]string{"(m + 1) / 2", "m / 2"}},
	{name: "a rotation", spec: "sum k < m: x[k] * w[k]", body: each("s := 0 for t < m { let k = (i + t) % m s := add(s, mul(a[k], b[k])) }"),
		twin: [2]string{"(i + t) % m", "(i * t) % m"}},
	{name: "terms that cancel", spec: "sum k < m: if k <= i then x[i - k] else 0",
		body: "s := 0 " + each("s := add(s, a[i]) if i >= m { s := sub(s, a[i - m]) }"), twin: [2]string{"i >= m", "i > m"}},
	{name: "terms that are zero", spec: "sum k < m: x[i + k] * w[k]",
		body: each("s := 0 for k < m { if nonzero(b[k]) { s := add(s, mul(a[i + k], b[k])) } }"), twin: [2]string{"nonzero(b[k])", "nonzero(b[0])"}},
	{name: "equal terms", spec: "sum k < m: if k >= 1 then x[i] else 0", body: each("s := mul(a[i], num(m - 1))"), twin: [2]string{"m - 1", "m"}},
	{name: "equal terms over a range", spec: "x[i] * (m as Real)", body: each("s := 0 for k < m { if k % 1 == 0 { s := add(s, a[i]) } }"), twin: [2]string{"% 1", "% 2"}},
	{name: "a sum times itself", spec: "sum k < m, l < m: x[k] * x[l]", body: each("s := 0 for k < m { s := add(s, a[k]) } s := mul(s, s)"),
		twin: [2]string{"a[k]) } s := mul(s, s)", "mul(a[k], a[k])) }"}},
	{name: "an integer and its inverse", spec: "x[i]", body: each("s := over(mul(a[i], num(m)), m)"), twin: [2]string{"num(m)", "num(n)"}},
	{name: "a maximum in any order", spec: "reduce k < m (best = x[i]): max(best, x[i + k])",
		body: each("s := a[i + m - 1] for k < m - 1 { s := larger(a[i + k], s) }"), twin: [2]string{"k < m - 1", "k < m - 2"}},
	{name: "a minimum", spec: "reduce k < m (best = x[i]): min(best, x[i + k])", body: each("s := a[i] for k < m { s := smaller(s, a[i + k]) }"),
		twin: [2]string{"smaller", "larger"}},
	{name: "a maximum that may be of nothing", spec: "reduce k < m - 1 (best = w[0]): max(best, x[k])",
		body: each("s := b[0] for k < m - 1 { s := larger(s, a[k]) }"), twin: [2]string{"s := b[0]", "s := larger(b[0], a[m - 1])"}},
	{name: "a scale through a maximum", spec: "reduce k < m (best = 2 * x[i]): max(best, 2 * x[i + k])",
		body: each("s := a[i] for k < m { s := larger(s, a[i + k]) } s := mul(s, num(2))"), twin: [2]string{"larger(s, a[i + k]) } s := mul(s, num(2))", "larger(s, a[i + k]) } s := mul(s, num(-2))"}},
	{name: "an input's range", spec: "reduce k < m (best = x[i]): max(best, x[i + k])",
		body: each("s := num(-32768) for k < m { s := larger(s, a[i + k]) }"), twin: [2]string{"-32768", "-32767"}},
	{name: "a recurrence in tiles", spec: "reduce k < m (h = w[0]): h * w[1] + x[i + k]",
		body: each("s := b[0] for t < (m + 1) / 2 { for u < min(2, m - 2 * t) { s := add(mul(s, b[1]), a[i + 2 * t + u]) } }"), twin: [2]string{"s := b[0]", "s := b[1]"}},
	{name: "a recurrence's steps", spec: "reduce k < m (h = w[0]): h * w[1] + x[i + k]", body: each("s := b[0] for k < m { s := add(mul(s, b[1]), a[i + k]) }"),
		twin: [2]string{"mul(s, b[1])", "mul(s, b[0])"}},
	{name: "a recurrence's count", spec: "reduce k < m (h = w[0]): h * w[1] + x[i + k]", body: each("s := b[0] for k < m { s := add(mul(s, b[1]), a[i + k]) }"),
		twin: [2]string{"k < m", "k < m - 1"}},
	{name: "a shift register", spec: "sum k < m: if k <= i then w[k] * x[i - k] else 0",
		body: "for k < m + 1 { tmp[k] := 0 } " + each("for k < m { tmp[k] := add(tmp[k + 1], mul(a[i], b[k])) } s := tmp[0]"), twin: [2]string{"k < m + 1", "k < m"}},
	{name: "a scan in place", spec: "sum k < i + 1: x[k]", body: "out[0] := a[0] for k < n - 1 { out[k + 1] := add(out[k], a[k + 1]) }",
		twin: [2]string{"add(out[k]", "add(out[max(k - 1, 0)]"}},
	{name: "a short loop written out", spec: "sum k < 8: x[i + k]",
		body: each("for k < 8 { tmp[k] := a[i + k] } for l < 3 { for k < 4 >> l { tmp[k] := add(tmp[k], tmp[k + (4 >> l)]) } } s := tmp[0]"), twin: [2]string{"l < 3", "l < 2"}},
	{name: "a table of addresses", spec: "x[i + 1]", body: "par-for k < n { at[k] := k + 1 at[k + 32] := k } " + each("s := a[at[i]]"), twin: [2]string{"at[i]", "at[i + 32]"}},
	{name: "bytes in order", spec: "x[i]", body: each("raw[0] := split(a[i], 0) raw[1] := split(a[i], 1) s := join(N, raw[0], raw[1])"),
		twin: [2]string{"raw[0], raw[1]", "raw[1], raw[0]"}},
	{name: "bytes of one value", spec: "x[i]", body: each("for k < 2 { raw[k] := if k == 0 then split(a[i], 0) else split(a[i], 1) } s := join(N, raw[0], raw[1])"),
		twin: [2]string{"split(a[i], 1)", "split(a[i + 1], 1)"}},
	{name: "bytes of one type", spec: "x[i]", body: each("let v = a[i] raw[0] := split(v, 0) raw[1] := split(v, 1) s := join(N, raw[0], raw[1])"),
		twin: [2]string{"v = a[i]", "v = unsigned(a[i])"}},
	{name: "an invariant", spec: "(sum k < m: x[i + k]) / (m as Real)", body: each("s := 0 for k < m { s := over(add(mul(s, num(k)), a[i + k]), k + 1) }"),
		script: "invariant k: s == ((sum j < k: x[i + j]) / (k as Real)) as N", twin: [2]string{"num(k)", "num(k + 1)"}},
	{name: "a divisor that is not zero", spec: "0 * x[i]", body: each("s := over(N(0), m)"), twin: [2]string{"N(0), m", "N(0), m - 3"}},
}

func TestLawsOfSums(t *testing.T) {
	l := newLab(t)
	l.timeout = tactics.DefaultTimeout
	for _, law := range laws {
		t.Run(law.name, func(t *testing.T) {
			if !strings.Contains(law.body, law.twin[0]) {
				t.Fatalf("the program has no %q", law.twin[0])
			}
			for body, want := range map[string]bool{law.body: true, strings.Replace(law.body, law.twin[0], law.twin[1], 1): false} {
				c := trial{accelerator: fmt.Sprintf(lawsUnit, body), mapping: fmt.Sprintf(lawsMapping, law.spec), script: law.script, allSizes: true}
				p, err := l.proofOf(c)
				if p.ideal = true; err != nil {
					t.Fatal(err)
				}
				truth, _, errTruth := l.truth(p.Model, nil)
				verdict, err := l.induct(p)
				if err = cmp.Or(err, errTruth); err != nil || (verdict.Outcome() == kernel.Proved) != want || truth == map[bool]kernel.Outcome{true: kernel.Refuted, false: kernel.Proved}[want] {
					t.Errorf("%s\nis %v by induction and %v by unrolling: %v %v", body, verdict.Outcome(), truth, verdict.Findings, err)
				}
			}
		})
	}
}
