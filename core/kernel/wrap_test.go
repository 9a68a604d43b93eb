package kernel_test

import (
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/e2e/induced"
)

const wrappingUnit = `
def twos(code, width) = if code >= 1 << (width - 1) then code - (1 << width) else code
def wrap8(n: Real) = (n + 128) % 256 - 128
numeric I8: bv8 value twos(code, 8)
fn add(a, b: I8): I8 ideal wrap8(a + b) bits a + b
fn addLow(a, b: I8): I8 ideal (a + b) % 16 bits (a + b) % 16
fn double(a: I8): I8 ideal wrap8(2 * a) bits 2 * a
fn relu(a: I8): I8 ideal max(a, 0) bits max(twos(a, 8), 0)
fn table(a: I8, n: Int): I8 ideal a tolerance 256 bits a * a + n
fn half(a: I8): I8 ideal a / 2 tolerance 0.5 bits twos(a, 8) / 2
buffer mem: Buffer[256] of I8
register s: I8
command go at 0 { n: [7:0] } { BODY }
`

// Induction alone judges these, so that unrolling cannot cover for a law that is wrong.
func TestSumsThatWrap(t *testing.T) {
	const total = "wrap8(sum k < n: x[k])"
	for _, c := range []struct {
		body, spec string
		right      bool
	}{
		{"s := 0 for k < go.n { s := add(s, mem[k]) }", total, true},
		{"s := 0 for k < go.n { s := add(mem[go.n - 1 - k], s) }", total, true},
		{"s := 0 for t < (go.n + 3) / 4 { for k < 4 { if 4 * t + k < go.n { s := add(s, mem[4 * t + k]) } } }", total, true},
		{"for k < go.n { s := add(if k == 0 then 0 else s, mem[k]) }", total, true},
		{"s := 0 for k < go.n { s := addLow(s, mem[k]) }", "(sum k < n: x[k]) % 16", true},
		{"s := 0 for k < go.n { s := add(s, mem[k]) } s := table(s, 3)", "table(" + total + " as I8, 3) as Real", true},

		{"s := 0 for k < go.n { s := add(s, mem[k]) }", "sum k < n: x[k]", false},
		{"s := 0 for k < go.n { s := add(s, mem[k]) }", "(sum k < n: x[k]) % 256", false},
		{"s := 0 for k < go.n - 1 { s := add(s, mem[k]) }", total, false},
		{"for k < go.n { s := add(s, mem[k]) }", total, false},
		{"s := 0 for k < go.n { s := add(double(s), mem[k]) }", total, false},
		{"s := 0 for k < go.n { s := add(relu(s), mem[k]) }", total, false},
		{"s := 0 for k < go.n { s := if k == 50 then addLow(s, mem[k]) else add(s, mem[k]) }", total, false},
		{"s := 0 for k < go.n { s := add(addLow(s, 0), mem[k]) }", total, false},
		{"s := 0 for k < go.n { s := addLow(s, mem[k]) }", total, false},
		{"s := 0 for k < go.n { s := add(s, mem[k]) } s := table(s, 2)", "table(" + total + " as I8, 3) as Real", false},
		{"s := table(half(mem[0]), 3)", "table((x[0] / 2.0) as I8, 3) as Real", false},
	} {
		m := induced.Load(t, strings.Replace(wrappingUnit, "BODY", c.body, 1), `app-params n = 4 assume 1 <= n <= 200 require bits
			input x: Int[n] given forall k < n: mem[k] == x[k] as I8 mmio { hw_call go(n = n) } ensure s == (`+c.spec+") as I8")
		derivation, err := kernel.Start(m)
		golden.Must(t, err)
		verdict, _, err := kernel.Induct(t.Context(), kernel.Attempt{Derivation: derivation, Symbolic: []string{"n"}, Ideal: true, Options: induced.Options(t)})
		if err != nil || (verdict.Outcome() == kernel.Proved) != c.right {
			t.Errorf("%s\nagainst %s: %v, %v %v", c.body, c.spec, verdict.Outcome(), verdict.Findings, err)
		}
	}
}
