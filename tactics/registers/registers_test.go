package registers_test

import (
	"testing"

	"github.com/bolt-prover/bolt/e2e/induced"
)

// No loop has a claim, and each ensure needs to know what the registers hold.
func TestRegistersAreInferred(t *testing.T) {
	const unit = `register at, other: u16
register small: u3
register turn: u4 idle 0
register lanes: Buffer[4] of u16
def next(i, n) = if i + 1 < n then i + 1 else 0
command step at 1 { size: [7:0] } { at := at + step.size }
`
	const sizes = "app-params n = 5, m = 3\nassume 1 <= n <= 15, 1 <= m <= 15\ngiven at == 7\n"
	options := induced.Options(t)
	for name, c := range map[string]struct{ body, host, ensure string }{
		"a nest":               {body: "for i < go.n { for j < go.m { at := at + 2 } }", ensure: "at == 7 + 2 * n * «m|n»"},
		"a nest with a gap":    {body: "for i < go.n { for j < go.m { at := at + 1 } at := at + «3|2» }", ensure: "at == 7 + n * (m + 3)"},
		"an empty inner loop":  {body: "for i < go.n { for j < go.m - 2 { at := at + 1 } }", ensure: "at == 7 + n * «max(m - 2, 0)|(m - 2)»"},
		"counting down":        {body: "at := 999 for i < go.n { for j < go.m { let less = at - 1 at := less } }", ensure: "at == «999|998» - n * m"},
		"a step that wraps":    {body: "small := 0 for i < go.n { small := small + 3 }", ensure: "small == 3 * n % «8|16»"},
		"a step in one mode":   {body: "for i < go.n { if go.m > 4 { at := at + 1 } }", ensure: "at == if m > «4|5» then 7 + n else 7"},
		"a field as the step":  {host: "for i < n { for j < 2 { hw_call step(size = m) } }", ensure: "at == 7 + «2|1» * n * m"},
		"ragged tiles":         {body: "for i < (go.n + 3) / 4 { for j < min(4, go.n - 4 * i) { at := at + go.m } }", ensure: "at == 7 + m * «n|((n + 3) / 4 * 4)»"},
		"ping and pong":        {body: "small := 0 for i < go.n { small := 1 - small }", ensure: "small == (n + «0|1») % 2"},
		"a ring":               {body: "small := 1 for i < go.n { small := (small + 1) % 3 }", ensure: "small == (n + «1|0») % 3"},
		"a ring in a nest":     {body: "for i < go.n { for j < go.m { assert turn == j turn := next(turn, go.m) } } at := turn", ensure: "at == «0|m»"},
		"a ring that is reset": {body: "other := 0 for i < go.n { other := if other == go.m - 1 then 0 else other + 1 }", ensure: "other == n % «m|(m + 1)»"},
		"a var":                {body: "var count: u8 = 0 for i < go.n { for j < go.m { count := count + 1 } } at := count", ensure: "at == n * «m|n»"},
		"one in each lane": {
			body:   "par-for p < 4 { lanes[p] := 0 } for i < go.n { par-for p < 4 { for j < go.m { lanes[p] := lanes[p] + p } } }",
			ensure: "lanes[«2|3»] == 2 * n * m",
		},
	} {
		t.Run(name, func(t *testing.T) {
			induced.Twins(t, options, unit+"command go at 0 { n: [7:0], m: [15:8] } { "+c.body+" }",
				sizes+"mmio { hw_call go(n = n, m = m) "+c.host+" }\nensure "+c.ensure, "the ensure holds")
		})
	}
}

// A wrong guess would cost the proof of a mapping that does not care about the register.
func TestNothingIsClaimedOfWhatHasNoClosedForm(t *testing.T) {
	options := induced.Options(t)
	for _, body := range []string{
		"at := 2 * at", "at := at + i", "at := at + other other := other + 1", "if i == 2 { at := at + 1 }", "for j < i { at := at + 1 }",
		"at := at + bitand(i, 5) - bitand(i, 6)", "at := (at + 1) % 3 at := at + 1", "at := (at + 1) % 70000", "if at < 5 { at := at + 1 }",
		"cells[i] := cells[0] + 1", "cells[0] := cells[0] + 1 cells[i] := 0", "at := if at + 1 < i then at + 1 else 0",
	} {
		m := induced.Load(t, "register at, other, kept: u16\nregister cells: Buffer[16] of u8\ncommand go at 0 { n: [3:0] } { for i < go.n { "+body+" } }",
			"app-params n = 5\nassume 1 <= n <= 15\ngiven kept == 1\nmmio { hw_call go(n = n) }\nensure kept == 1")
		if failure, err := induced.Failure(t, m, options); failure != "" || err != nil {
			t.Errorf("%s: cannot show %s (%v)", body, failure, err)
		}
	}
}
