package meaning_test

import (
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/meaning"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
	"github.com/bolt-prover/bolt/e2e/golden"
)

// hold tests a fn with each of its integer arguments between two values.
func hold(t *testing.T, m *hex.Model, sizes hex.Sizes, name string, low, high int64) (precision.Evidence, error) {
	t.Helper()
	fn := m.Fns[name]
	args := make([]exact.Interval, len(fn.Args))
	for i, arg := range fn.Args {
		if arg.Type == syntax.IntType {
			args[i] = exact.Interval{Lo: exact.Int(low), Hi: exact.Int(high)}
		}
	}
	return meaning.Tester(t.Context(), m, sizes)(fn, args)
}

func TestAChangedMeaningContradictsTheBits(t *testing.T) {
	for _, c := range []struct{ model, fn, from, to, want string }{
		{"flexasr", "adpfMax", "ideal max(a, b)", "ideal max(b, a)", ""},
		{"hlscnn", "ActAdd2Psum", "ideal p + q", "ideal q + p", ""},
		{"flexasr", "adpfMax", "ideal max(a, b)", "ideal min(a, b)", "the bits of adpfMax contradict its ideal: adpfMax(a=0x"},
		{"flexasr", "adpfMean", "ideal (a + b) / 2", "ideal a + b", "the bits of adpfMean contradict"},
		{"flexasr", "accShift", "pow2(eW + eX - 14)", "pow2(eW + eW - 14)", "the bits of accShift contradict"},
		{"flexasr", "fixed2adpf", "ideal a * pow2(-eY)", "ideal a * pow2(1 - eY)", "the bits of fixed2adpf contradict"},
		{"flexasr", "adpfAdd", "within abs(ideal) <= 3968", "", "the bits of adpfAdd contradict"},
		{"flexasr", "accBias", "within 0 <= eB < 8 && abs", "within eB < 8 && abs", "cannot test accBias(a=0x"},
		{"hlscnn", "ConvMacPsum2Act", "tolerance pow2(-8)", "", "the bits of ConvMacPsum2Act contradict"},
	} {
		m, sizes := golden.Load(t, c.model, nil, c.from, c.to)
		if _, err := hold(t, m, sizes, c.fn, -1, 7); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v, want %q", c.to, err, c.want)
		}
	}
}

const integers = `def twos(code, n) = if code >= 1 << (n - 1) then code - (1 << n) else code
numeric I8: bv8 value twos(code, 8)
numeric I32: bv32 value twos(code, 32)
numeric F: bv16 value (16 + code % 16) * pow2(code / 16 % 8) * (if code >= 32768 then -1 else 1)
def even(n, k) = let q = n >> k in let r = n % (1 << k) in q + (if 2 * r > 1 << k || 2 * r == 1 << k && q % 2 == 1 then 1 else 0)
numeric G: bv16 value if code == 777 then -inf else code as Real
register r: u8 command go at 0
`

func TestHowBitsAreHeld(t *testing.T) {
	const algebra, samples = "for all codes, by algebra", "on 400 samples"
	for _, c := range []struct {
		fn        string
		low, high int64
		want      precision.Evidence
		wrong     string
	}{
		{"(s: I32, a, b: I8): I32 ideal s + a * b bits s + twos(a, 8) * twos(b, 8) within abs(ideal) < pow2(31)", 0, 0, precision.Evidence{Exact: true, Proved: true, How: algebra}, ""},
		{"(s: I32, a, b: I8): I32 ideal s + a * b bits s + twos(a, 8) * twos(b, 8)", 0, 0, precision.Evidence{}, "contradict"},
		{"(s: I32, a: I8, z: Int): I32 ideal s + a - z bits s + twos(a, 8) - z within abs(ideal) < pow2(31)", -128, 127, precision.Evidence{Exact: true, Proved: true, How: algebra}, ""},
		{"(a: I32, k: Int): I32 ideal a * pow2(-k) bits twos(a, 32) >> k tolerance 1", 0, 31, precision.Evidence{Proved: true, How: algebra}, ""},
		{"(a: I32, k: Int): I32 ideal a * pow2(-k) bits twos(a, 32) >> k tolerance 1", 0, 0, precision.Evidence{Exact: true, Proved: true, How: algebra}, ""},
		{"(a: I32, k: Int): I32 ideal a * pow2(-k) bits twos(a, 32) >> k tolerance 0.5", 2, 2, precision.Evidence{}, "contradict"},
		{"(a: I32, k: Int): I8 ideal clamp(round(a * pow2(-k)), -128, 127) bits max(-128, min(even(twos(a, 32), k), 127))", 0, 12, precision.Evidence{Exact: true, Proved: true, How: algebra}, ""},
		// One code in four billion is wrong.
		{"(a: I32): I32 ideal a bits if a == 0x12345678 then 0 else a", 0, 0, precision.Evidence{}, "f(a=0x12345678"},
		// The bits are wrong at the one setting in use.
		{"(a: I8, k: Int): I8 ideal a bits if k == 1000 then 0 else a", 1000, 1000, precision.Evidence{}, "k=1000"},
		{"(a: F): F ideal a bits a", 0, 0, precision.Evidence{Exact: true, Proved: true, How: "for all codes, one by one"}, ""},
		// An infinity is a value like any other, where the ideal meaning has one.
		{"(a: G): G ideal max(a, 5) bits if a == 777 then 5 else max(a, 5)", 0, 0, precision.Evidence{Exact: true, Proved: true, How: "for all codes, one by one"}, ""},
		{"(a: G): G ideal max(a, 5) bits max(a, 5)", 0, 0, precision.Evidence{}, "gives -inf, but stands for 5"},
		{"(a, b: G): G ideal max(a, b) bits max(a, b)", 0, 0, precision.Evidence{}, "0x309"},
		{"(a, b: G): G ideal a + (b - b) bits a", 0, 0, precision.Evidence{How: samples}, ""},
		{"(a, b: F): F ideal a bits a", 0, 0, precision.Evidence{How: samples}, ""},
		{"(a, b: F): F ideal a bits b within a == 16 && b == 48 * 64", 0, 0, precision.Evidence{Thin: true, How: "on 0 samples"}, ""},
	} {
		m, sizes := golden.Mapping(t, integers+"fn f"+c.fn, "mmio { hw_call go() } ensure r == 0")
		got, err := hold(t, m, sizes, "f", c.low, c.high)
		if got != c.want || (err == nil) != (c.wrong == "") || err != nil && !strings.Contains(err.Error(), c.wrong) {
			t.Errorf("%s: got %+v, %v", c.fn, got, err)
		}
	}
}
