package vc_test

import (
	"cmp"
	"testing"

	"github.com/bolt-prover/bolt/e2e/induced"
)

const (
	hardware = `numeric N: bv16 value code
numeric Biased: bv8 value code - 128
fn f(a, b: N): N ideal a + b
fn times(a: N, k: Int): N ideal a * k within 0 <= k < 8 && abs(ideal) < 100
fn number(k: Int): N ideal k as Real within abs(ideal) < pow2(3)
register p, q: N
register biased: Biased
register r, ok: u8
register turn: u3 idle 0
buffer d, e: Buffer[16] of N
buffer marks: Buffer[16] of u8
buffer grid: Buffer[8, 8] of N
def first(i) = e[i]
`
	host = `app-params n = 3
assume 1 <= n <= 8
input x: Real[16]
given p == x[9] as N
given forall i < 4: e[i] == x[i] as N
`
)

// Each wrong twin is proved if the guard that it is named for is dropped.
func TestGuards(t *testing.T) {
	options := induced.Options(t)
	for name, c := range map[string]struct{ body, claims, fails string }{
		"a memory's facts hold only where its loop is reached": {
			body:   "r := 0 if go.n < 3 { for k < go.n invariant r <= 255 { r := 100 * go.n } } ok := if go.n < «9|3» then 1 else 0",
			claims: "ensure ok == 1",
		},
		"an instance of a layout lies in the cell read": {
			claims: "given forall i < 8: d[2 * i] == x[i] as N ensure d[2 * n - «2|1»] == x[n - 1] as N",
		},
		"a writer's value stays only if no other iteration writes the cell": {
			body: "for i < 2 { d[i / 2] := e[i] }", claims: "ensure d[0] == x[«1|0»] as N",
		},
		"only cells that no iteration writes are as before": {
			body: "for i < go.n { d[i / 2] := p }", claims: "keep d[«n|0»] ensure p == x[9] as N", fails: "kept",
		},
		"a last iteration is looked into only if there is one": {
			body: "for i < go.n - «0|1» { q := p }", claims: "ensure q == x[9] as N",
		},
		"an invariant holds on entry": {
			body: "r := «0|1» for k < go.n invariant r == k { r := r + 1 }", claims: "ensure r == n", fails: "on entry",
		},
		"an invariant is preserved": {
			body: "r := 0 for k < go.n invariant r == k { r := r + «1|2» }", claims: "ensure r == n", fails: "preservation",
		},
		"a where-by claim is preserved": {
			body: "r := 0 for k < go.n where r by k { r := r + «1|2» }", claims: "ensure p == x[9] as N", fails: "where r by k",
		},
		"a where-by claim says nothing of the loop's end": {
			body: "r := 0 for k < go.n where r by k { r := if k + 1 < go.n then r + 1 else 0 }", claims: "ensure r == «0|n»",
		},
		"a par-for's where-by claim is demanded": {
			body: "r := 0 par-for k < go.n where r by «0|k» { d[k] := p }", claims: "ensure p == x[9] as N", fails: "where r by k",
		},
		"a negative bound is no iteration": {
			body: "for k < go.n - «1|2» invariant k >= 0 { } ok := if go.n >= «1|2» then 1 else 0", claims: "ensure ok == 1",
		},
		"a par-for has no race": {
			body: "par-for i < 2 { e[i + «2|1»] := e[i] }", claims: "ensure e[«3|2»] == x[1] as N", fails: "another touches",
		},
		"a counter separates accesses only on one axis of both": {
			body: "par-for i < 2 { grid[i, 1] := grid[«i, 0|0, i»] }", claims: "ensure p == x[9] as N", fails: "another touches",
		},
		"an iteration owns a slice only if the counter is always its index": {
			body: "for i < 2 { e[i + 1] := e[i] }", claims: "ensure e[«1|2»] == x[«0|1»] as N",
		},
		"a def hides the counter": {
			body: "for i < 2 { e[i] := if i == 0 then p else first(«1|0») }", claims: "ensure e[1] == x[«1|0»] as N",
		},
		"a layout is tidied only by what holds at the end too": {
			body: "d[0] := p for k < 4 invariant d[k % 4] == p { d[(k + 1) % 4] := p }", claims: "ensure d[«0|4»] == x[9] as N",
		},
		"a store wraps": {body: "r := go.n + «247|248»", claims: "ensure r == n + «247|248»"},
		"a store is no write only where it puts back what was there": {
			body: "d[0] := if go.n > 1 then «d[0]|p» else q", claims: "keep forall i < 1 where n > 1: d[i] ensure p == x[9] as N", fails: "kept",
		},
		"what a branch learns holds only in it": {
			body: "if go.n < 3 { for k < 1 invariant go.n < 5 { } } ok := if go.n < «9|5» then 1 else 0", claims: "ensure ok == 1",
		},
		"what a branch learns of all elements holds only in it": {
			body:   "if go.n <= 4 { for k < 1 invariant forall j < go.n: marks[j] >= 1 { } } ok := min(marks[«min(go.n, 4)|go.n» - 1], 1)",
			claims: "given forall i < 4: marks[i] == 1 ensure ok == 1",
		},
		"an instance of a quantified fact keeps its guard": {
			body: "for k < 1 invariant forall j < 2: marks[j] >= 1 { } ok := min(marks[«3|4»], 1)", claims: "given forall i < 4: marks[i] == 1 ensure ok == 1",
		},
		"an assert is demanded":                 {body: "assert go.n < «9|8»", claims: "ensure p == x[9] as N", fails: "go.n < 8"},
		"a modulus goes only if it cannot wrap": {body: "r := go.n % «9|8»", claims: "ensure r == n"},
		"a quotient borrows only if that leaves a remainder": {
			body: "for i < go.n { assert (3 * go.n - «1|2» - i) / go.n == 2 }", claims: "ensure p == x[9] as N", fails: "== 2",
		},
		"only a mask of low bits is a modulus": {body: "r := bitand(go.n, «3|5»)", claims: "ensure r == n % «4|6»"},
		"a cell is in bounds":                  {body: "d[go.n + «7|8»] := p", claims: "ensure p == x[9] as N", fails: "in bounds"},
		"an element is in bounds":              {body: "q := p", claims: "ensure q == (let y = x[n + «7|8»] in x[9]) as N", fails: "in bounds"},
		"a divisor is positive":                {body: "r := 8 / (go.n - «0|1»)", claims: "ensure p == x[9] as N", fails: "is positive"},
		"a shift is not negative":              {body: "r := 1 << go.n - «1|2»", claims: "ensure p == x[9] as N", fails: "not negative"},
		"given cells are distinct":             {claims: "given e[«4|3»] == x[5] as N ensure p == x[9] as N", fails: "distinct"},
		"the cells of one given are distinct":  {claims: "given forall i < 2: d[i / «1|2»] == x[i] as N ensure p == x[9] as N", fails: "distinct"},
		"a given integer fits":                 {claims: "given r == n + «247|248» ensure p == x[9] as N", fails: "fits"},
		"an idle register is restored":         {body: "turn := «8|1»", claims: "ensure p == x[9] as N", fails: "idle"},
		"zero is the zero code only if that stands for it": {
			body: "q := 0 biased := 0", claims: "ensure «q|biased» == 0.0 as «N|Biased»",
		},
		"a join undoes the splits of one value only": {body: "q := join(N, split(p, 0), split(«p|e[0]», 1))", claims: "ensure q == x[9] as N"},
		"a join goes into branches of one condition only": {
			body:   "q := join(N, split(if go.n < 3 then p else e[0], 0), split(if go.n < «3|5» then p else e[0], 1))",
			claims: "ensure q == (if n < 3 then x[9] else x[0]) as N",
		},
		"a call keeps to its settings":        {body: "q := times(p, go.n - «1|0»)", claims: "ensure p == x[9] as N", fails: "within k < 8"},
		"a call keeps to settings over reals": {body: "q := number(go.n - «1|0»)", claims: "ensure p == x[9] as N", fails: "keeps within abs"},
		"a call that is not made needs no settings": {
			body: "q := if go.n < «8|9» then times(p, go.n) else p", claims: "ensure p == x[9] as N", fails: "within k < 8",
		},
		"a stated call keeps to its settings": {
			body: "q := p", claims: "ensure q == (let y = times(x[0] as N, n - «1|0») in x[9] as N)", fails: "within k < 8",
		},
	} {
		t.Run(name, func(t *testing.T) {
			induced.Twins(t, options, hardware+"command go at 0 { n: [7:0] } { "+c.body+" }", host+"mmio { hw_call go(n = n) }\n"+c.claims, cmp.Or(c.fails, "the ensure holds"))
		})
	}
}
