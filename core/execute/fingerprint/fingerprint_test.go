package fingerprint_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/refute"
)

const toy = `
def twos(code, width) = if code >= 1 << (width - 1) then code - (1 << width) else code
def wrap16(n: Real) = (n + 0x8000) % 0x10000 - 0x8000
numeric I8: bv8
  value twos(code, 8)
numeric I16: bv16
  value twos(code, 16)
fn mac(s: I16, a, b: I8): I16
  ideal s + a * b
  bits s + twos(a, 8) * twos(b, 8)
  within abs(ideal) < 32768
fn narrow(a: I16, n: Int): I8
  ideal clamp(a >> n, -128, 127) as Real
  bits clamp(twos(a, 16) >> n, -128, 127)
  within 0 <= n < 16
fn extend(a: I8): I16
  ideal a
  bits twos(a, 8)
buffer xs, ws, mid: Buffer[16] of I8
buffer out: Buffer[4] of I16
buffer ram: Buffer[8] of byte
register mode: u1
register wide: u8
register busy: u1 idle 0
command other at 1 { factor: [7:0] as I8 }
`

const operands = `
require bits
input x: Int[16], w: Int[16]
given forall i < 16: xs[i] == x[i] as I8
given forall i < 16: ws[i] == w[i] as I8
spec total = map r < 4: sum k < 4: x[4 * r + k] * w[k]
`

const (
	dots    = "for r < 4 { var s: I16 = 0; for k < 4 { s := mac(s, xs[4 * r + k], ws[k]) }; out[r] := s }\n"
	wrapped = "ensure forall r < 4: out[r] == wrap16(total[r]) as I16\n"
	once    = "mmio { hw_call go() }\n"

	narrowed  = dots + "for r < 4 { mid[r] := narrow(out[r], 3) }\n"
	twoLayers = `spec first = map r < 4: clamp(wrap16(total[r]) >> 3, -128, 127)
stage forall r < 4: mid[r] == first[r] as I8
spec second = wrap16(sum k < 4: first[k] * w[k])
ensure out[0] == second as I16
mmio { hw_call go(); fence; hw_call next() }
`
	next = "}\ncommand next at 2 { var s: I16 = 0; for k < 4 { s := mac(s, mid[k], ws[k]) }; out[0] := s\n"
)

func verdictOf(t *testing.T, body, mapping string, o fingerprint.Options) kernel.Verdict {
	t.Helper()
	m, sizes := golden.Mapping(t, toy+"command go at 0 {\n"+body+"}\n", operands+mapping)
	o.Guide = refute.Guide{}
	v, err := kernel.Fingerprint(t.Context(), m, sizes, o)
	golden.Must(t, err)
	return v
}

func TestVerdicts(t *testing.T) {
	edit := strings.Replace
	for _, c := range []struct {
		name, body, mapping string
		want                kernel.Outcome
		says                string
	}{
		{"sums that wrap", dots, wrapped + once, kernel.Proved, ""},
		{"a spec that does not wrap", dots, "ensure forall r < 4: out[r] == total[r] as I16\n" + once, kernel.Unproved, "not seen to be right"},
		{"a term short", edit(dots, "k < 4", "k < 3", 1), wrapped + once, kernel.Refuted, "holds"},
		{"a sum of four products is no multiple of 4", dots, edit(wrapped, "total[r]", "4 * (total[r] >> 2)", 1) + once, kernel.Refuted, "holds"},
		{"a coefficient that is 0 modulo 2^61 - 1", dots, edit(wrapped, "wrap16(total[r])", "(wrap16(total[r]) + (pow2(61) - 1) * x[0])", 1) + once, kernel.Refuted, "holds"},
		{"an output that nothing writes", edit(dots, "r < 4", "r < 3", 1), wrapped + once, kernel.Refuted, "out[3]"},
		{"a sum on stale memory", edit(dots, "= 0;", "= out[r];", 1), wrapped + once, kernel.Unproved, "not seen to be right"},
		{"an index out of bounds", edit(dots, "ws[k]", "ws[13 + k]", 1), wrapped + once, kernel.Refuted, "out of bounds"},
		{"a race", dots + "par-for i < 4 { mid[i] := xs[i]; mid[0] := ws[i] }", wrapped + once, kernel.Refuted, "races"},
		{"a race on an integer", dots + "par-for i < 4 { mid[i] := xs[i]; wide := i }", wrapped + once, kernel.Refuted, "races"},
		{"a setting outside a within, on stale data", dots + "mid[0] := narrow(extend(mid[1]), 16)", wrapped + once, kernel.Refuted, "outside its within"},
		{"a register that is left busy", dots + "busy := 1", wrapped + once, kernel.Refuted, "idle"},
		{"right for either value of a bit", "if mode == 0 {" + dots + "} else {" + dots + "}", wrapped + once, kernel.Proved, ""},
		{"right only if a bit starts at 0", "if mode == 0 {" + dots + "}", wrapped + once, kernel.Refuted, "holds"},
		{"right unless a byte starts at 200", "if wide != 200 {" + dots + "}", wrapped + once, kernel.Unproved, "no command has set"},
		{"a numeric field that nothing sets", edit(dots, "= 0;", "= extend(other.factor);", 1), wrapped + once, kernel.Unproved, "no command has set"},
		{"a kept cell that is left alone", dots, wrapped + "keep mid[2]\n" + once, kernel.Proved, ""},
		{"a kept cell that is stored to", dots + "mid[2] := xs[0]", wrapped + "keep mid[2]\n" + once, kernel.Unproved, "to be kept"},
		{"a read that is not allowed", dots, wrapped + "allow read xs[i] where i < 15\n" + once, kernel.Refuted, "does not allow"},
		{"givens that share a cell", dots, "given xs[3] == w[0] as I8\n" + wrapped + once, kernel.Refuted, "share"},
		{"a given with no code", dots, "given mid[0] == 300 as I8\n" + wrapped + once, kernel.Unproved, "to have a code"},
		{"a spec that nothing reads", dots, "spec unread = map i < 17: x[i]\n" + wrapped + once, kernel.Unproved, "out of bounds"},
		{"bytes and back", dots + "ram[0] := split(out[0], 0); ram[1] := split(out[0], 1); out[0] := join(I16, ram[0], ram[1])", wrapped + once, kernel.Proved, ""},
		{"bytes of two values", dots + "ram[0] := split(out[0], 0); ram[1] := split(out[1], 1); out[0] := join(I16, ram[0], ram[1])", wrapped + once, kernel.Refuted, "holds"},
		{"bytes swapped", dots + "ram[1] := split(out[0], 0); ram[0] := split(out[0], 1); out[0] := join(I16, ram[0], ram[1])", wrapped + once, kernel.Refuted, "holds"},
		{"two stages", narrowed + next, twoLayers, kernel.Proved, ""},
		{"a wrong first stage", edit(narrowed, ", 3)", ", 4)", 1) + next, twoLayers, kernel.Refuted, "but first["},
		{"a wrong second layer", narrowed + edit(next, "ws[k]", "ws[k + 1]", 1), twoLayers, kernel.Refuted, "but second"},
		{"a stage that is overwritten after its fence", narrowed + edit(next, "var s", "mid[1] := mid[0]; var s", 1), twoLayers, kernel.Refuted, "but second"},
		{"a stage of a part of its spec", narrowed + next, edit(twoLayers, "stage forall r < 4", "stage forall r < 3", 1), kernel.Unproved, "must name all"},
	} {
		for _, oneByOne := range []bool{false, true} {
			v := verdictOf(t, c.body, c.mapping, fingerprint.Options{Seed: 7, OneByOne: oneByOne})
			if v.Outcome() != c.want || c.says != "" && !strings.Contains(v.Findings[0].Summary, c.says) {
				t.Errorf("%s (one by one: %v): %v %v, want %v with %q", c.name, oneByOne, v.Outcome(), v.Findings, c.want, c.says)
			}
		}
	}
}

func TestMemoryIsLimited(t *testing.T) {
	if v := verdictOf(t, dots, wrapped+once, fingerprint.Options{MaxBytes: 100}); v.Outcome() != kernel.Unproved || !strings.Contains(v.Findings[0].Summary, "MiB of memory") {
		t.Errorf("%v %v", v.Outcome(), v.Findings)
	}
}

func TestUnrollingSaysThatItLeavesStagesOut(t *testing.T) {
	m, sizes := golden.Mapping(t, toy+"command go at 0 {\n"+narrowed+next+"}\n", operands+twoLayers)
	v, err := refute.Decide(t.Context(), m, sizes, refute.Request{Engine: kernel.Unrolling})
	golden.Must(t, err)
	if v.Outcome() != kernel.Proved || !slices.ContainsFunc(v.Claim().Assumptions, func(s string) bool { return strings.Contains(s, "stage clauses are not checked") }) {
		t.Errorf("%v %v", v.Outcome(), v.Claim().Assumptions)
	}
}

// Unrolling is the reference for the precision and the error bound of each shipped mapping.
func TestShippedMappingsGetUnrollingsPrecision(t *testing.T) {
	for _, name := range []string{"flexasr/maxpool", "flexasr/meanpool", "flexasr/addpool", "flexasr/linear", "hlscnn/conv2d", "int8/matmul", "matrix/matmul",
		"gemmini/matmul", "gemmini/resadd", "gemmini/conv2d", "gemmini/depthwise", "vta/gemm", "vta/dense", "vta/conv2d"} {
		m, sizes := golden.Load(t, name, nil)
		var claims []kernel.Claim
		for _, engine := range []kernel.Engine{kernel.Unrolling, kernel.Fingerprints} {
			v, err := refute.Decide(t.Context(), m, sizes, refute.Request{Engine: engine})
			if golden.Must(t, err); v.Outcome() != kernel.Proved || v.Claim().Engine != engine {
				t.Errorf("%s by %s: %v", name, engine, v.Findings)
			}
			claims = append(claims, v.Claim())
		}
		if claims[0].Precision != claims[1].Precision || claims[0].ErrorBound.Cmp(claims[1].ErrorBound) != 0 {
			t.Errorf("%s: %v to %v by unrolling, but %v to %v", name, claims[0].Precision, claims[0].ErrorBound, claims[1].Precision, claims[1].ErrorBound)
		}
	}
}
