package kernel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/e2e/induced"
	"github.com/bolt-prover/bolt/tactics/refute"
)

const bench = `
numeric N: bv8 value code
fn is_big(a: N): Bool ideal a > 7 bits a > 7
buffer mem, spad: Buffer[8] of N
buffer words: Buffer[16] of u16
buffer bytes: Buffer[32] of byte
register r, s: u62
bus word = 2
window words at 0x100 read write
window bytes at 0x200 read write
window mem at 0x300 read write
`

const loaded = "input x: Real[2]\ngiven forall k < 2: mem[k] == x[k] as N\n"

// A pair is a right mapping and its wrong twin, which differ at «right|wrong».
type pair struct {
	accelerator, mapping string
	// refutation is in what unrolling says of the twin; refusal, if induction cannot take the right one, in what that says.
	refutation, refusal string
}

func bothEngines(t *testing.T, options vc.Options, accelerator, mapping string) (unrolled, inducted kernel.Verdict) {
	t.Helper()
	m, sizes := golden.Mapping(t, bench+accelerator, loaded+mapping)
	unrolled, err := kernel.Verify(t.Context(), m, sizes, unroll.Options{Guide: refute.Guide{}})
	golden.Must(t, err)
	derivation, err := kernel.Start(m)
	golden.Must(t, err)
	inducted, _, err = kernel.Induct(t.Context(), kernel.Attempt{Derivation: derivation, Options: options})
	golden.Must(t, err)
	return unrolled, inducted
}

func expect(t *testing.T, v kernel.Verdict, outcome kernel.Outcome, says string) {
	t.Helper()
	if v.Outcome() != outcome || !strings.Contains(fmt.Sprint(v.Findings), says) {
		t.Errorf("%s: %v, want %v with %q: %v", v.Claim().Engine, v.Outcome(), outcome, says, v.Findings)
	}
}

func tryPairs(t *testing.T, pairs map[string]pair) {
	options := induced.Options(t)
	for name, p := range pairs {
		t.Run(name, func(t *testing.T) {
			unrolled, inducted := bothEngines(t, options, induced.Twin(p.accelerator, 0), induced.Twin(p.mapping, 0))
			expect(t, unrolled, kernel.Proved, "")
			expect(t, inducted, map[bool]kernel.Outcome{true: kernel.Proved, false: kernel.Unproved}[p.refusal == ""], p.refusal)
			unrolled, inducted = bothEngines(t, options, induced.Twin(p.accelerator, 1), induced.Twin(p.mapping, 1))
			expect(t, unrolled, kernel.Refuted, p.refutation)
			expect(t, inducted, kernel.Unproved, "")
		})
	}
}

const (
	go1    = "mmio { hw_call c() } "
	noByte = "cannot take bytes for integers"
)

func TestFieldsAndWords(t *testing.T) {
	const signed = "command c at 0 { n: [11:4] signed } { r := c.n + 1000 }"
	tryPairs(t, map[string]pair{
		"a signed field":           {signed, "mmio { hw_call c(n = «-128|127») } ensure r == 872", "in r, is wrong", ""},
		"its least value":          {signed, "mmio { hw_call c(n = «-128|-129») } ensure r == «872|1127»", "from -128 to 127", ""},
		"its greatest value":       {signed, "mmio { hw_call c(n = «127|128») } ensure r == «1127|872»", "from -128 to 127", ""},
		"an array of them":         {"command c at 0 { n[k < 2]: [4 * k + 3:4 * k] signed } { r := c.n[0] * c.n[1] }", "mmio { hw_call c(n[0] = -8, n[1] = «-3|5») } ensure r == 24", "in r, is wrong", ""},
		"64 bits":                  {"command c rocc 1 { n: rs2[63:0] } { r := c.n }", "mmio { hw_call c(n = «(1 << 62) - 1|-1») } ensure r == (1 << 62) - 1", "does not fit", ""},
		"64 signed bits":           {"command c rocc 1 { n: [63:0] signed } { r := -c.n }", "mmio { hw_call c(n = «-|»(1 << 60)) } ensure r == 1 << 60", "in r, is wrong", ""},
		"a signed field's copy":    {"unit u command c at 0 { n: [3:0] signed } { on u { r := r + c.n } } command z at 1 { r := 9 }", "mmio { hw_call z() hw_call c(n = -2) hw_call c(n = «-3|5») fence } ensure r == 4", "in r, is wrong", ""},
		"a fixed field":            {"command c at 0 { k: [1:0] = «2|1» } { r := c.k }", go1 + "ensure r == 2", "in r, is wrong", ""},
		"an integer's fields":      {"format W: bv16 { a: [3:0], b: [11:4] signed } command c at 0 { let w: W = «0xffe3|0x07e3» r := 10 * w.a + w.b }", go1 + "ensure r == 28", "in r, is wrong", ""},
		"its fixed fields":         {"format W: bv8 { k: [1:0] = 2 } command c at 0 { let w: W = «6|7» r := 1 }", go1 + "ensure r == 1", "the word is not a W", ""},
		"a field named bits":       {"format W: bv8 { bits: [3:0], b: [7:4] } command c at 0 { let w: W = 0x53 r := w.b }", go1 + "ensure r == «5|0»", "in r, is wrong", ""},
		"a field named part":       {"format W: bv16 { part: [3:0], b: [7:4] } command c at 0 { fetch w at words[0] { W { r := w.b } } }", "mmio { words[0] := 0x53 hw_call c() } ensure r == «5|0»", "in r, is wrong", ""},
		"a word in two cells":      {"format W: bv32 { a: [7:0], b: [23:8] signed }", "mmio { words[1] := W(a = 1, b = «-2|254») } ensure words[1] == 0xfe01 ensure words[2] == 0xff", "in words[2], is wrong", ""},
		"a word's field fits":      {"format W: bv16 { a: [3:0], b: [7:4] }", "mmio { words[0] := W(«b = 1|a = 16») } ensure words[0] == 16", "the field W.a has 4 bits", ""},
		"a format in a format":     {"format A: bv8 { a: [3:0] } format W: bv8 { A, b: [7:4] } proc p(v: A) { r := v.a } command c at 0 { let w: W = «0x53|0x35» p(w) }", go1 + "ensure r == 3", "in r, is wrong", ""},
		"a word of no format":      {"format A: bv16 { k: [1:0] = 0 } format B: bv16 { k: [1:0] = 1 } command c at 0 { fetch i at words[3] { A { r := 0 } B { r := 1 } } }", "mmio { words[3] := «B()|2» hw_call c() } ensure r == 1", "none of these formats", ""},
		"a word past the end":      {"format W: bv32 { a: [3:0] }", "mmio { words[«14|15»] := W() words[0] := 0 } ensure words[0] == 0", "out of bounds", ""},
		"64 bits across bytes":     {"format W: bv128 { a: [66:3] signed } command c at 0 { fetch i at bytes[1] { W { r := -i.a } } }", "mmio { bytes[1] := W(a = -(1 << 50) - «1|2») hw_call c() } ensure r == (1 << 50) + 1", "in r, is wrong", noByte},
		"bytes as an integer":      {"command c at 0 { r := join(u16, bytes[0], bytes[1]) + code(bytes[1]) }", "mmio { bytes[«0|1»] := 7 bytes[«1|0»] := wrap(byte, 257) hw_call c() } ensure r == 264", "in r, is wrong", noByte},
		"a built-in that's hidden": {"buffer code: Buffer[2] of byte def wrap(n) = 0 format W: bv8 { a: [7:0] } command c at 0 { code[0] := W(a = «9|8») fetch i at code[0] { W { r := i.a } } }", go1 + "ensure r == 9", "in r, is wrong", noByte},
	})
}

func TestProceduresAndTheHost(t *testing.T) {
	tryPairs(t, map[string]pair{
		"arguments are values":         {"proc p(n) { r := 5; s := n } command c at 0 { r := 1; p(r) }", go1 + "ensure s == «1|5»", "in s, is wrong", ""},
		"a caller's names":             {"proc p() { s := r } command c at 0 { r := 1; let r = 2; p() }", go1 + "ensure s == «1|2»", "in s, is wrong", ""},
		"a var in each call":           {"proc p(n) { var v: u8 = n; v := v + 1; r := r + v } command c at 0 { r := 0; p(1); p(255) }", go1 + "ensure r == «2|258»", "in r, is wrong", ""},
		"a call with no values":        {"def two() = 2 command c at 0 { r := two() s := two() + r }", go1 + "ensure s == «4|2»", "in s, is wrong", ""},
		"the host's var":               {"command c at 0 { n: [7:0] } { r := c.n }", "var v: u4 = 14 proc bump() { v := v + 1 } mmio { bump() bump() hw_call c(n = v) } ensure r == «0|16»", "in r, is wrong", ""},
		"the host reads":               {"command c at 0 { words[0] := 3 } command d at 1 { n: [15:0] } { r := d.n }", "mmio { words[0] := 1 «hw_call c()|» hw_call d(n = words[0]) } ensure r == 3", "in r, is wrong", ""},
		"it reads before it issues":    {"command c[k < 2] at k { words[0] := 1; r := k }", "def next() = words[0] mmio { words[0] := 0; hw_call c[next()]() } ensure r == «0|1»", "in r, is wrong", ""},
		"and before it stores a field": {"command c at 0 { a: [15:0], b: [31:16] } { r := c.b } window c.a at 0x400 read write", "mmio { c.a := 1; hw_call c(a = 2, b = c.a) } ensure r == «1|2»", "in r, is wrong", ""},
		"the host writes a kept cell":  {"", "mmio { mem[«2|1»] := mem[0] } ensure mem[0] == x[0] as N keep mem[1]", "mem[1]", ""},
		"a while ends in time":         {"command c at 0 { r := 0; while r < 3 at most «3|2» { r := r + 1 } }", go1 + "ensure r == «3|2»", "must end within 2 rounds", ""},
		"allow read":                   {"command c at 0 { spad[0] := mem[«1|2»]; spad[0] := mem[0] }", go1 + "allow read mem[k] where k == 0 allow read mem[k] where k == 1 ensure spad[0] == x[0] as N", "reads mem[2], where the mapping does not allow", ""},
		"allow write":                  {"command c at 0 { mem[«2|3»] := mem[4]; mem[2] := mem[0] }", go1 + "allow write mem[k] where k == 2 ensure mem[2] == x[0] as N", "writes mem[3], where", ""},
		"allow, through a def":         {"def at(k) = mem[k] command c at 0 { spad[0] := at(«0|5») }", go1 + "allow read mem[k] where k < 2 ensure mem[0] == x[0] as N", "reads mem[5]", ""},
		"resting is assumed":           {"register a, b: u1 «resting a == b|» command c at 0 { spad[a] := mem[0]; mem[2] := spad[b] }", go1 + "ensure mem[2] == x[0] as N", "mem[2]", ""},
		"resting fixes no more":        {"register a, b: u1 resting a == b command c at 0 { spad[«b|0»] := mem[0]; mem[2] := spad[b] }", go1 + "ensure mem[2] == x[0] as N", "mem[2]", ""},
		"resting is restored":          {"register a, b: u2 resting a == b command c at 0 { a := 0; «b := 0|» }", go1 + "ensure mem[0] == x[0] as N", "not at rest", ""},
	})
}

func TestUnits(t *testing.T) {
	const two, result, outOfTurn = "unit a, b, f token t ", "mmio { hw_call c() fence } ensure mem[2] == x[0] as N", "may have to wait for the job around it"
	tryPairs(t, map[string]pair{
		"a token":                   {two + "command c at 0 { on a { spad[0] := mem[0] } on a push t «on b pop t|» on b { mem[2] := spad[0] } }", result, "a hazard", ""},
		"a pop first":               {two + "command c at 0 { on b pop t on b { mem[2] := spad[0] } on a { spad[0] := mem[0] } «on a push t|» }", result, "a deadlock", "each push to stand before its pop"},
		"an interlock":              {two + "«interlock spad|» command c at 0 { on a { spad[0] := mem[0] } on b { mem[2] := spad[0] } }", result, "a hazard", ""},
		"what a reader follows":     {two + "interlock spad command c at 0 { on a { spad[0] := mem[1]; mem[3] := mem[0] } on b { mem[2] := mem[3]; «mem[4] := spad[0]|spad[0] := mem[1]» } }", result, "mem[3]", ""},
		"the host has no interlock": {two + "interlock mem command c at 0 { on a { mem[2] := mem[0] } }", "mmio { hw_call c() «fence|» } ensure mem[2] == x[0] as N", "the host reads it", ""},
		"wait is for one token":     {two + "wait for t command c at 0 { on «a|b» { mem[2] := mem[0] } on a push t }", "mmio { hw_call c() wait } ensure mem[2] == x[0] as N", "a hazard", ""},
		"another command's field":   {two + "command d at 1 { n: [2:0] } command c at 0 { «let n = d.n|» on a { mem[«n|d.n»] := mem[0] } }", "mmio { hw_call d(n = 2) hw_call c() hw_call d(n = 3) fence } ensure mem[2] == x[0] as N", "d.n", ""},
		"one feeder at a time":      {two + "command c at 0 { on f { on a { mem[2] := mem[0] } } } command d at 1 { on a { } }", "mmio { hw_call c() «fence|» hw_call d() fence } ensure mem[2] == x[0] as N", "both queue jobs on a", ""},
		"a fetching unit":           {two + "interlock spad command c at 0 { on f { on a { spad[0] := mem[«0|1»] } on b { mem[2] := spad[0] } } }", result, "is wrong", ""},
		"an open order of queueing": {two + "interlock spad command c at 0 { on f { on a { spad[0] := mem[0] } } } command d at 1 { on b { mem[2] := spad[0] } }", "mmio { hw_call c() «fence|» hw_call d() fence } ensure mem[2] == x[0] as N", "a hazard", ""},
		"a job on its own unit":     {two + "command c at 0 { on a { on a { mem[2] := mem[«0|1»] } mem[2] := mem[«1|0»] } }", result, "is wrong", "cannot show"},
		"a job behind its queuer":   {two + "interlock mem def first() = mem[«1|0»] proc p() { mem[2] := first() } command c at 0 { on a { on b { mem[2] := mem[«0|1»] } p() } }", result, "is wrong", "cannot show"},
		"a job that need not wait":  {two + "command c at 0 { on a { on «a|b» { mem[2] := mem[0] } mem[2] := mem[0] } }", result, "a hazard", outOfTurn},
		"a hazard for some data":    {two + "command c at 0 { on a { mem[2] := mem[0] } on b { if is_big(mem[1]) { spad[0] := mem[«0|2»] } } }", result, "a hazard", ""},
	})
}

// If data decide whether a job reaches an interlocked cell, they decide whether it waits.
func TestAnInterlockThatDependsOnDataProvesNothing(t *testing.T) {
	options := induced.Options(t)
	for _, jobs := range [][2]string{
		{"spad[0] := mem[1]", "if is_big(mem[1]) { mem[4] := spad[0] }"},
		{"spad[0] := mem[1]", "mem[4] := if is_big(mem[1]) then spad[0] else mem[1]"},
		{"spad[0] := mem[1]", "mem[4] := spad[code(split(mem[1], 0)) % 2]"},
		{"if is_big(mem[1]) { spad[0] := mem[1] }", "mem[4] := spad[0]"},
		{"spad[code(split(mem[1], 0)) % 2] := mem[1]", "mem[4] := spad[0]"},
	} {
		unrolled, inducted := bothEngines(t, options, fmt.Sprintf("unit a, b interlock spad command c at 0 { on a { mem[3] := mem[0]; %s } on b { %s; mem[2] := mem[3] } }", jobs[0], jobs[1]),
			"mmio { hw_call c() fence } ensure mem[2] == x[0] as N")
		if unrolled.Outcome() == kernel.Proved || inducted.Outcome() == kernel.Proved {
			t.Errorf("%q: %v by unrolling, and %v by induction", jobs, unrolled.Outcome(), inducted.Outcome())
		}
	}
}

func TestInductionSaysThatHazardsAreOfThePresentSizes(t *testing.T) {
	m, _ := golden.Mapping(t, bench+"unit a command c at 0 { on a { mem[2] := mem[0] } }",
		loaded+"app-params n = 1 mmio { hw_call c() if n < 5 { fence } } ensure mem[2] == x[0] as N")
	derivation, err := kernel.Start(m)
	golden.Must(t, err)
	attempt := kernel.Attempt{Derivation: derivation, Symbolic: []string{"n"}, Options: induced.Options(t)}
	v, _, err := kernel.Induct(t.Context(), attempt)
	golden.Must(t, err)
	if said := fmt.Sprint(v.Claim().Assumptions); v.Outcome() != kernel.Proved || !strings.Contains(said, "NOT proved for all sizes: there is none at n=1") {
		t.Errorf("%v, with %s", v.Outcome(), said)
	}
	attempt.Set = hex.Sizes{"n": 5}
	v, _, err = kernel.Induct(t.Context(), attempt)
	golden.Must(t, err)
	expect(t, v, kernel.Unproved, "cannot rule out hazards")
}

func TestAtoms(t *testing.T) {
	const unit = `
numeric W: bv16 value code
fn scaled(a: W, by: Int): N ideal a * by / 256.0 bits min((a * by + 128) >> 8, 255) tolerance 0.5 within 0 <= by && ideal <= 255
fn times(a, b: N): W ideal a * b bits a * b
fn plus(a, b: W): W ideal a + b bits a + b within ideal < 65536
fn half(a: W): W ideal a / 2 bits a >> 1 tolerance 0.5
fn wide(a: N): W ideal a bits a
command c at 0 { let p = times(mem[0], mem[1]); mem[2] := `
	for body, want := range map[string]kernel.Outcome{
		"scaled(p, 3)":                     kernel.Proved,
		"scaled(times(mem[1], mem[0]), 3)": kernel.Proved,
		"scaled(p, 4)":                     kernel.Refuted,
		// Each of these is right under the ideal meanings.
		"scaled(plus(half(p), half(p)), 3)":                   kernel.Refuted,
		"scaled(half(plus(p, p)), 3)":                         kernel.Refuted,
		"scaled(times(scaled(wide(mem[0]), 3), mem[1]), 256)": kernel.Refuted,
	} {
		m, sizes := golden.Mapping(t, bench+unit+body+" }", "input x: Int[2] given forall k < 2: mem[k] == x[k] as N "+go1+"ensure mem[2] == scaled((x[0] * x[1]) as W, 3)")
		v, err := kernel.Verify(t.Context(), m, sizes, unroll.Options{Guide: refute.Guide{}})
		golden.Must(t, err)
		if !m.Atoms()["scaled"] || v.Outcome() != want || want == kernel.Proved && v.Claim().Precision != hex.Bits {
			t.Errorf("%s is %v at %v: %v", body, v.Outcome(), v.Claim().Precision, v.Findings)
		}
	}
}

// A released file may have any of the newer keywords for a name.
func TestNewKeywordsAreStillNames(t *testing.T) {
	for word := range strings.FieldsSeq("format proc unit token interlock resting allow fence while most fetch on pop push rocc signed rs1 rs2 read write") {
		for _, c := range [][2]string{
			{"register W: u8 command c at 0 { W := 2\n r := W\n W := W + 1 }", go1},
			{"buffer W: Buffer[2] of u8 command c at 0 { s := 1\n W[s] := 2\n r := W[1] }", go1},
			{"hw-params W = 2 deriving twice = W\n assume 0 < W\n command c at W { r := W }", go1},
			{"command W at 0 { a: [0], W: [7:1] } { r := W.W }", "mmio { hw_call W(W = 2) wait }"},
			{"command c at 0 { W: [7:0] } { r := c.W }", "app-params W = 2 mmio { hw_call c(W = W) wait for k < W { } }"},
			{"def W() = 2 def f(W) = W command c at 0 { r := W()\n r := f(r) }", go1},
			{"command c at 0 { for W < 3 { s := W }\n let W = 2\n r := W }", go1},
			{"command c at 0 { var W: u8 = 1\n W := 2\n if W == 2 { r := W } }", go1},
		} {
			named := strings.NewReplacer("W", word)
			m, sizes := golden.Mapping(t, bench+named.Replace(c[0]), named.Replace(c[1])+" ensure r == 2")
			if v, err := kernel.Verify(t.Context(), m, sizes, unroll.Options{Guide: refute.Guide{}}); err != nil || v.Outcome() != kernel.Proved {
				t.Errorf("%s: %v %v", named.Replace(c[0]), v.Findings, err)
			}
		}
	}
}
