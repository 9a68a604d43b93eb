package precision_test

import (
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/meaning"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/precision"
	"github.com/bolt-prover/bolt/e2e/golden"
)

const unit = `
def twos(code, width) = if code >= 1 << (width - 1) then code - (1 << width) else code
numeric S: bv4 value twos(code, 4)
numeric W: bv12 value twos(code, 12)
fn mac(s: W, a, b: S): W ideal s + a * b bits s + twos(a, 4) * twos(b, 4) within -2048 <= ideal <= 2047
fn add(a, b: W): W ideal a + b bits a + b within -2048 <= ideal <= 2047
fn half(a: W): W ideal a / 2 bits twos(a, 12) >> 1 tolerance 0.5
fn up(a: S, n: Int): W ideal a * pow2(n) bits twos(a, 4) << n within 0 <= n <= 15 && -2048 <= ideal <= 2047
fn less(a, b: S): Bool ideal a < b bits twos(a, 4) < twos(b, 4)
buffer v: Buffer[256] of S
buffer wide: Buffer[256] of W
register out, other: W
register amount: u4
`

// Each program reaches a precision for all n from 1 to 31 with the one text for $, and less with the other.
func TestAProgramsPrecision(t *testing.T) {
	const dot, narrow = "for k < $ { out := mac(out, v[k], v[k + 32]) }", "given forall i < n: wide[i] == x[i] as W"
	for _, c := range []struct {
		name, body, givens string
		reaches, misses    string
		want               hex.Precision
	}{
		{"a sum of 31 products fits", "out := 0 " + dot, "", "go.n", "go.n + 1", hex.Bits},
		{"from where it starts", "out := W($) for k < go.n { out := mac(out, v[k], v[k + 32]) }", "", "63", "64", hex.Bits},
		{"if it is cleared", "$ for k < go.n { out := mac(out, v[0], v[1]) }", "", "out := 0", "", hex.Bits},
		{"on both ways", "if less(v[0], v[1]) { out := 0 } else { $ := 0 } out := mac(out, v[0], v[1])", "", "out", "other", hex.Bits},
		{"nested sums", "out := 0 for j < $ { for k < 3 { out := mac(out, v[j], v[k]) } }", "", "10", "11", hex.Bits},
		{"a sum that is cleared inside", "out := 0 for j < 20 { $ for k < 3 { out := mac(out, v[j], v[k]) } }", "", "out := 0", "", hex.Bits},
		{"a sum that skips terms", "out := 0 for k < $ { if less(v[k], v[0]) { out := mac(out, v[k], v[0]) } }", "", "31", "32", hex.Bits},
		{"a sum that doubles is none", "out := W(1) other := W(1) for k < 12 { out := add(out, $) }", "", "W(1)", "out", hex.Bits},
		{"nor one that feeds another", "out := W(1) other := W(1) for k < 12 { out := add(out, $) other := out }", "", "W(1)", "other", hex.Bits},
		{"a setting in a register", "amount := $ out := up(v[0], amount)", "", "8", "9", hex.Bits},
		{"one that a loop changes", "amount := 8 for k < 2 { out := up(v[0], amount) $ }", "", "", "amount := 9", hex.Bits},

		{"a given's range", "for k < go.n { out := add(wide[$], wide[0]) }", narrow, "k", "k + 1", hex.Bits},
		{"with no gaps", "out := add(wide[0], wide[go.n - 1])", "given forall i < n: wide[$ * i] == x[i] as W", "1", "2", hex.Bits},
		{"and no where", "out := add(wide[0], wide[0])", "given forall i < n $: wide[i] == x[i] as W", "", "where i > 0", hex.Bits},
		{"that nothing stores to", "for k < 2 { out := add(wide[0], wide[0]) wide[go.n - $] := out }", narrow, "0", "1", hex.Bits},
		{"an assert on what rounds", "out := half(wide[0]) assert $", narrow, "go.n > 0", "!less(v[0], v[0])", hex.Rounding},
		{"a rounding", "out := $", narrow, "half(wide[0])", "add(half(wide[99]), wide[98])", hex.Rounding},
	} {
		t.Run(c.name, func(t *testing.T) {
			proof := func(text string) precision.Proof {
				fill := strings.NewReplacer("$", text).Replace
				m, sizes := golden.Mapping(t, fill(unit+"command go at 0 { n: [4:0] } { "+c.body+" }"),
					fill("app-params n = 2 assume 1 <= n <= 31 input x: Int[n] from -1000 to 1000\n"+c.givens+"\nmmio { hw_call go(n = n) } ensure out == 0 as W"))
				a := precision.New(m, sizes, nil, meaning.Tester(t.Context(), m, sizes))
				var summary precision.Summary
				a.Program(m.Inline(), &summary)
				golden.Must(t, a.Contradiction)
				return summary.Proof(a.Uses(), hex.Bits)
			}
			if p := proof(c.reaches); p.Precision != c.want {
				t.Errorf("with %q: %v, since %v", c.reaches, p.Precision, p.Doubts)
			}
			if p := proof(c.misses); p.Precision != hex.Ideal {
				t.Errorf("with %q: %v", c.misses, p.Precision)
			}
		})
	}
}

func analysis(t *testing.T, mapping string) *precision.Analysis {
	m, sizes := golden.Mapping(t, unit, "app-params n = 2 assume 2 <= n <= 31 "+mapping+" mmio { } ensure out == 0 as W")
	return precision.New(m, sizes, nil, nil)
}

func TestCellsNarrowAnInputOnlyIfTheyHoldAllOfIt(t *testing.T) {
	for given, narrows := range map[string]bool{
		"forall j < 3, i < n: v[3 * i + j] == x[i, j] as S":                        true,
		"forall j < 3, i < n - 1: v[3 * i + j] == x[i, j] as S":                    false,
		"forall j < 3, i < n where i > 0: v[3 * i + j] == x[i, j] as S":            false,
		"forall j < 3, i < n: v[3 * i + j] == x[i, 0] as S":                        false,
		"forall j < 3, i < n: v[3 * i + j] == (if j > 0 then x[i, j] else 0) as S": false,
	} {
		if got := analysis(t, "input x: Real[n, 3] given "+given).InputRanges()["x"]; got.Hi.IsInf() == narrows {
			t.Errorf("after %s, x lies in %v", given, got)
		}
	}
}

func TestARangeMustHaveAValueAtAllSizes(t *testing.T) {
	for limits, empty := range map[string]bool{"0 to n - 2": false, "n to 2 * n": false, "2 to 4 - n": true, "n / 4.0 to n / 2.0 - 0.25": true} {
		if got := analysis(t, "input x: Int[n] from "+limits).Empty(); (got != nil) != empty {
			t.Errorf("from %s: got %v", limits, got)
		}
	}
}
