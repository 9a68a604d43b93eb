package unroll_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/refute"
)

const toy = `
numeric N: bv16 value (if code >= 32768 then code - 65536 else code) / 16.0
fn add(a, b: N): N ideal a + b
fn mul(a, b: N): N ideal a * b
fn quo(a, b: N): N ideal a / b
fn big(a, b: N): N ideal max(a, b)
fn less(a, b: N): Bool ideal a < b
fn same(a, b: N): Bool ideal a == b
buffer v: Buffer[8] of N
buffer many: Buffer[3000] of N
buffer bytes: Buffer[8] of byte
register out: N
register r: u4
register wide, ticks: u32
register flag: u1
register turn: u2 idle 0
command set at 4 { n: [3:0] }
command go at 0 { %s }
`

const toyMapping = `
input x: Real[4]
given forall i < 4: v[i] == x[i] as N
mmio { hw_call go() }
`

func TestToys(t *testing.T) {
	const first, larger = "ensure out == x[0] as N", "ensure out == max(x[0], x[1]) as N"
	for _, c := range []struct {
		name, body, claims string
		want               []string
	}{
		{"distributive", "out := mul(add(v[0], v[1]), add(v[0], v[2]))", "ensure out == (x[0] * x[0] + x[1] * x[2] + x[0] * (x[2] + x[1])) as N", []string{"right"}},
		{"cubes", "out := mul(mul(v[2], v[0]), mul(v[1], v[0]))", "ensure out == (x[0] * x[0] * x[1] * x[2]) as N", []string{"right"}},
		{"real lets", "out := v[0]", "ensure out == (let half = 0.5 in let one = 2.0 * half in one * x[0]) as N", []string{"right"}},
		{"square", "out := mul(v[0], v[0])", first, []string{"wrong", "computed x[0]*x[0]"}},
		{"thirds", "out := quo(v[0], N(48))", "ensure out == (x[0] / 6 + x[0] / 6) as N", []string{"right"}},
		{"nearly a third", "out := quo(v[0], N(48))", "ensure out == (x[0] * 0.33333333333333333333333) as N", []string{"wrong"}},
		{"doubling", "out := v[0] for i < 200 { out := add(out, out) }", "ensure out == (x[0] * pow2(200)) as N", []string{"right"}},
		{"regrouped maxima", "out := add(big(big(v[2], v[0]), v[1]), v[3])", "ensure out == max(x[0] + x[3], x[3] + 2 * max(x[1] / 2, x[2] / 2)) as N", []string{"right"}},
		{"minimum", "out := big(v[0], v[1])", "ensure out == min(x[0], x[1]) as N", []string{"wrong", "expected min(", "computed max("}},
		{"relu lost", "out := v[0]", "ensure out == max(x[0], 0) as N", []string{"wrong", "x[0] = -"}},
		{"maximum from zero", "out := big(big(N(0), v[0]), v[1])", larger, []string{"wrong"}},
		{"far clamp", "out := v[0]", "ensure out == min(x[0], 1000) as N", []string{"wrong", "x[0] = 1000.0625"}},
		{"equal in another form", "out := big(v[0], N(0))", "ensure out == max(x[0], max(0, x[0] / 2)) as N", []string{"right"}},

		{"branch", "if less(v[0], v[1]) { out := v[1] } else { out := v[0] }", larger, []string{"right"}},
		{"branch the wrong way", "if less(v[1], v[0]) { out := v[1] } else { out := v[0] }", larger, []string{"wrong"}},
		{"running maximum", "out := v[0] for i < 4 { if !less(v[i], out) { var t: N = v[i] out := t } }", "ensure out == (reduce i < 4 (m = x[3]): max(x[i], m)) as N", []string{"right"}},
		{"zero skipping", "out := v[2] if !same(v[0], N(0)) { out := add(out, mul(v[0], v[1])) }", "ensure out == (x[2] + x[0] * x[1]) as N", []string{"right"}},
		{"skipping the wrong zero", "out := v[2] if !same(v[3], N(0)) { out := add(out, mul(v[0], v[1])) }", "ensure out == (x[2] + x[0] * x[1]) as N", []string{"wrong"}},
		{"nested branches", "out := v[3] if less(v[0], v[1]) { if less(v[1], v[2]) { out := v[0] } }", "ensure out == (if x[2] > x[1] && x[0] < x[1] then x[0] else x[3]) as N", []string{"right"}},
		{"one magic value", "out := if same(v[0], N(1234)) then N(0) else v[0]", first, []string{"wrong", "x[0] = 77.125"}},
		{"branch on bytes", "bytes[0] := split(v[0], 0) bytes[1] := split(v[0], 1) if less(v[0], v[1]) { bytes[0] := split(v[1], 0) bytes[1] := split(v[1], 1) }",
			"ensure join(N, bytes[0], bytes[1]) == max(x[0], x[1]) as N", []string{"right"}},
		{"data chooses an address", "r := 0 if less(v[0], v[1]) { r := 1 } out := v[r]", larger, []string{"right"}},
		{"data chooses the wrong address", "r := 1 if less(v[0], v[1]) { r := 0 } out := v[r]", larger, []string{"wrong"}},
		{"data chooses an address outside", "r := 0 if less(v[0], v[1]) { r := 8 } out := v[r]", first, []string{"wrong", "v[8] is out of bounds"}},
		{"data chooses where to store", "r := 4 if less(v[0], v[1]) { r := 5 } v[4] := v[0] v[5] := v[0] v[r] := v[1] out := v[5]", larger, []string{"right"}},
		{"data chooses a bound", "r := 0 if less(v[0], v[1]) { r := 1 } out := v[0] for i < r { out := v[1] }", first, []string{"undecided", "the bound r depends on tensor data"}},
		{"fault on some data", "out := v[0] if less(v[1], v[0]) { out := v[8] }", first, []string{"wrong", "v[8] is out of bounds", "example"}},
		{"fault on no data", "out := v[0] if less(v[1], v[0]) && less(v[0], v[1]) { out := v[8] }", first, []string{"undecided", "cannot rule out"}},
		{"assertion on data", "out := v[0] assert !less(v[0], N(0))", first, []string{"wrong", "x[0] = -"}},
		{"true assertion on data", "out := v[0] assert same(add(v[0], v[1]), add(v[1], v[0]))", first, []string{"right"}},
		{"division by data", "out := quo(mul(v[0], v[1]), v[1])", first, []string{"undecided", "x[0]*x[1]*1/(x[1])"}},

		{"swapped bytes", "out := join(N, split(v[0], 1), split(v[0], 0))", first, []string{"wrong", "join(split(x[0], 1), split(x[0], 0))"}},
		{"mixed bytes", "out := join(N, split(v[0], 0), split(v[1], 1))", first, []string{"wrong"}},
		{"bytes of equal values", "out := join(N, split(add(v[0], v[1]), 0), split(add(v[1], v[0]), 1))", "ensure out == (x[0] + x[1]) as N", []string{"right"}},
		{"one stale byte", "bytes[0] := split(v[0], 0)", "ensure join(N, bytes[0], bytes[1]) == x[0] as N", []string{"wrong", "stale bytes[1]"}},
		{"bytes put back", "out := join(N, bytes[0], bytes[1]) bytes[1] := split(out, 1) out := v[0]", first + " keep bytes[1]", []string{"right"}},
		{"bytes put elsewhere", "out := join(N, bytes[0], bytes[1]) bytes[1] := split(out, 0) out := v[0]", first + " keep bytes[1]", []string{"wrong", "must be kept"}},
		{"an input overwritten", "out := v[0] v[1] := v[0]", first + " keep forall i < 4: v[i]", []string{"wrong", "v[1] must be kept"}},

		{"write race", "par-for i < 2 { out := v[0] }", first, []string{"wrong", "par-for i races", "writes too"}},
		{"read after write", "out := v[0] par-for i < 2 { v[i + 1] := v[i] }", first, []string{"wrong", "reads v[1]"}},
		{"write after read", "out := v[0] par-for i < 2 { v[i] := v[i + 1] }", first, []string{"wrong", "writes v[1]"}},
		{"write after two reads", "out := v[0] par-for i < 2 { var t: N = v[1] if i == 1 { v[1] := t } }", first, []string{"wrong", "races"}},
		{"outer race", "out := v[0] par-for i < 2 { par-for k < 2 { v[4 + k] := v[0] } }", first, []string{"wrong", "par-for i races"}},
		{"shared var", "out := v[0] par-for i < 2 { var t: N = v[0] par-for k < 2 { t := v[k] } }", first, []string{"wrong", "par-for k races"}},
		{"no race", "out := v[0] for n < 2 { par-for i < 2 { var t: N = v[0] for k < 2 { t := add(t, v[i + 4]) v[i + 4] := t } } }", first, []string{"right"}},
		{"false counter", "out := v[0] r := 0 for i < 17 where r by i { r := r + 1 }", first, []string{"wrong", "(r is 0, i is 16)"}},
		{"bound read once", "r := 2 for i < r { r := r + 1 } out := v[r - 4]", first, []string{"right"}},
		{"not idle", "out := v[0] turn := turn + 1", first, []string{"wrong", "turn is not back at its idle value"}},
		{"idle again", "out := v[turn] for i < 4 { turn := turn + 1 }", first, []string{"right"}},
		{"spec out of bounds", "out := v[0]", "ensure out == (x[0] + 0 * x[4]) as N", []string{"wrong", "x[4] is out of bounds"}},
		{"nothing compared", "out := v[0]", "ensure forall i < 2 where i > 5: out == x[0] as N", []string{"wrong", "no ensure compares"}},
		{"shared cell", "out := v[0]", first + " given v[2] == x[3] as N", []string{"wrong", "share the cell v[2]", "both x[2]", "and x[3]"}},
		{"given too wide", "out := v[0]", first + " given r == 16", []string{"wrong", "cannot hold 16"}},
		{"given integer", "out := v[r]", "ensure out == x[3] as N given r == 3 ensure r == 3", []string{"right"}},

		{"unset register", "out := v[set.n / 15]", first, []string{"wrong", "stale set.n = 15", "which no command has set"}},
		{"unset but harmless", "if flag == 1 { out := v[0] } else { out := v[r / 16] }", first, []string{"right"}},
		{"unset and wide", "out := v[if wide == 77777 then 1 else 0]", first, []string{"undecided", "the integer in wide"}},
		{"unset and copied", "ticks := wide + 1 out := v[if ticks == 77777 then 1 else 0]", first, []string{"undecided"}},
		{"unset and only counted", "out := v[0] ticks := ticks + 1 wide := ticks", first, []string{"right"}},
		{"unset and kept", "out := v[0] wide := 0", first + " keep wide", []string{"wrong"}},
		{"unset and ensured", "out := v[0]", "ensure wide == 0", []string{"wrong"}},
		{"growing product", "out := v[0] for i < 20 { out := mul(out, out) }", first, []string{"undecided", "over 1024 factors"}},
		{"growing sum", "out := N(0) for i < 3000 { out := add(out, many[i]) } out := mul(out, out)", first, []string{"undecided", "grows past"}},
		{"deep spec", "out := v[0]", "ensure out == (reduce i < 300000 (a = x): map k < 4: a[k])[0] as N", []string{"undecided", "nested over"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, sizes := golden.Mapping(t, fmt.Sprintf(toy, c.body), toyMapping+c.claims)
			expect(t, verify(t, m, sizes, unroll.Options{}), c.want...)
		})
	}
}

func TestBrokenShippedMappings(t *testing.T) {
	linear := hex.Sizes{"banks": 2, "pes": 2, "lanes": 2, "rows": 3, "inputs": 4, "outputs": 8}
	conv := hex.Sizes{"lanes": 2, "filters": 3, "channels": 3, "rows": 4, "cols": 5}
	for _, c := range []struct {
		mapping  string
		sizes    hex.Sizes
		from, to string
		want     []string
	}{
		{"flexasr/maxpool", nil, "mode = 0", "mode = 1", []string{"y[0, 0], in gb[0, 0], is wrong (1024 of 1024 outputs)", "computed 0.5*x[0, 0] + 0.5*x[1, 0]", "red(valid=1, mode=1"}},
		{"flexasr/maxpool", nil, "mode = 0", "mode = 3", []string{"stalls on an unknown mode", "red(valid=1, mode=3"}},
		{"flexasr/maxpool", nil, "hw_call region(base[0] = 0, nvec[0] = vectors)", "", []string{"region.base[0], which no command has set"}},
		{"flexasr/linear", linear, "eY = e_y,", "eY = e_y - 1,", []string{"which is 2 times what is expected", "act[0](valid=1, eY=4"}},
		{"flexasr/linear", linear, "useBias = bias", "useBias = 0", []string{"missing b[0]"}},
		{"flexasr/linear", linear, "outBase = unit * pe_vectors", "outBase = 0", []string{"the computed value is what y[0, 4] should be", "act[1]("}},
		{"hlscnn/conv2d", conv, "accum = 0", "accum = 1", []string{"it uses spad1[0] before anything has written there"}},
		{"hlscnn/conv2d", conv, "accum = 0", "relu_en = 1", []string{"computed max(image"}},
		{"hlscnn/conv2d-accum", conv, "accum = 1", "accum = 0", []string{"missing initial[0, 0, 0]"}},
		{"hlscnn/conv2d", conv, "act_base(index = 0)", "act_base(index = 1)", []string{"join("}},
	} {
		m, sizes := golden.Load(t, c.mapping, c.sizes, c.from, c.to)
		expect(t, verify(t, m, sizes, unroll.Options{}), append([]string{"wrong"}, c.want...)...)
	}
}

func TestLongRunsReportProgressAndStop(t *testing.T) {
	m, sizes := golden.Load(t, "flexasr/linear", hex.Sizes{"rows": 256, "inputs": 512, "outputs": 512})
	ctx, cancel := context.WithCancel(t.Context())
	var last unroll.Progress
	_, err := unroll.Verify(ctx, m, sizes, unroll.Options{Guide: refute.Guide{}, Progress: func(p unroll.Progress) {
		if last = p; p.Done > 0 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || last.Stage != "running the commands" || last.Total != 256*512*512 {
		t.Errorf("after %+v: %v", last, err)
	}
	expect(t, verify(t, m, sizes, unroll.Options{MaxWork: 1000}), "undecided", "stops at 1000")
}

func TestCheckInvariants(t *testing.T) {
	const program = `product {
	  let partial = map n < 5: sum k < n: x[k]
	  let never = x[99]
	  out := N(0)
	  for pass < 2 {
	    let before = if pass == 0 then 0 else partial[4]
	    for i < 4 invariant i <= 4, %s { out := add(out, v[i]) }
	  }
	}`
	for _, c := range []struct{ invariant, counters, element string }{
		{"out == (before + partial[i]) as N", "", ""},
		{"forall k < i: v[k] == x[k] as N", "", ""},
		{"out == partial[i] as N", "pass=1 i=0", ""},
		{"i < 4", "pass=0 i=4", ""},
		{"forall k < 8: k < i ==> v[k] == x[k - k / 2] as N", "pass=0 i=3", "k=2"},
		{"forall k < i + 1: v[k] == x[k] as N", "pass=0 i=4", "k=4"},
		{"r < 15", "pass=0 i=0", ""},
	} {
		m, sizes := golden.Mapping(t, fmt.Sprintf(toy, ""), toyMapping+"ensure r == 0\n"+fmt.Sprintf(program, c.invariant))
		body := m.Decls[len(m.Decls)-1].(*syntax.Block).Body
		found, err := refute.CheckInvariants(t.Context(), m, sizes, body, unroll.Options{})
		golden.Must(t, err)
		if found == nil {
			found = &unroll.FalseInvariant{Counters: machine.Bindings{}}
		} else if found.Loop.Var != "i" || slices.Index(found.Loop.Invariants, found.Claim) != 1 {
			t.Errorf("%s: the blame goes to %v", c.invariant, found.Claim)
		}
		if found.Counters.String() != c.counters || found.Element.String() != c.element {
			t.Errorf("%s: got %+v", c.invariant, found)
		}
	}
}
