package oracle_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/e2e/soak/oracle"
)

const hardware = `def twos(c, w) = if c >= 1 << (w - 1) then c - (1 << w) else c
numeric N: bv8 value twos(code, 8)
numeric W: bv16 value twos(code, 16) / 256.0
fn times(a: N, k: Int): N ideal a * k bits a * k within k < 9 && abs(ideal) < 128
register a, b: N
register w: W
register r: u3
command go at 0 { %s }
`

// The expected values are worked out by hand, from a = -3.
func TestTheOracleComputesInBits(t *testing.T) {
	for _, c := range []struct{ body, cell, want string }{
		{"b := times(a, 5)", "b", "0xf1 -15 false"},
		{"b := times(times(times(a, 8), 8), 1)", "b", "0x40 64 true"},
		{"w := widen(W, a)", "w", "0xfd00 -3 false"},
		{"w := join(W, split(a, 0), byte(1))", "w", "0x1fd 509/256 false"},
		{"b := join(N, split(widen(W, a), 0))", "b", "0x0 0 false"},
		{"r := -7 / 2 + -7 % 3", "r", "0x6 6 false"},
		{"var s: u2 = 3 for i < 2 { s := s + 1 } r := s", "r", "0x1 1 false"},
		{"b := times(a, 9)", "b", "a call of times breaks k < 9"},
	} {
		m := oracle.New(golden.Mapping(t, fmt.Sprintf(hardware, c.body), "input x: Real[1] given a == x[0] as N mmio { hw_call go() } ensure a == x[0] as N"))
		err := m.Check(oracle.Data{
			Input: func(oracle.Cell) oracle.Value { return oracle.Value{Real: big.NewRat(-3, 1)} },
			Stale: func(_ oracle.Cell, elem string) oracle.Value { return m.Code(elem, 77) },
		})
		v := m.Get(oracle.At(c.cell))
		got := fmt.Sprintf("%#x %s %v", v.Int, m.Number(v).RatString(), v.Strayed)
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.body, got, c.want)
		}
	}
}
