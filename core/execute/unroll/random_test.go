package unroll_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/e2e/golden"
)

// randomPair gives two reals over a and b. Each step is an identity, or now and then nearly one.
func randomPair(random *rand.Rand, depth int) (one, other string) {
	if depth == 0 {
		leaf := []string{"a", "b", "a", "b", "0.0", "1.5", "(-2.0)"}[random.IntN(7)]
		return leaf, leaf
	}
	x1, x2 := randomPair(random, depth-1)
	y1, y2 := randomPair(random, random.IntN(depth))
	z1, z2 := randomPair(random, 0)
	laws := [][2]string{
		{"X + Y - Z", "Y - Z + X"}, {"(X + Y) * Z", "Z * Y + X * Z"}, {"max(X, Y) + Z", "max(Y + Z, Z + X)"},
		{"min(X, Y)", "-max(-Y, -X)"}, {"abs(X)", "if X < 0 then -X else X"}, {"max(X, max(Y, Z))", "max(max(Z, X), Y)"},
		{"min(X, Y) / 3", "if X >= Y then Y / 3 else X / 3"}, {"if X <= Y then Z else X", "if Y < X then X else Z"},
		{"if Z == 0 then X else X + Z * Y", "X + Y * Z"}, {"if X != Y then X else Y", "X"}, {"X * Y", "Y * X"},
		{"if X < Y || Z > 0 then X else Z", "if Z <= 0 && Y <= X then Z else X"},
		{"max(X, Y) * Z", "max(X * Z, Y * Z)"}, {"if X < Y then Z else X", "if X <= Y then Z else X"}, {"max(X, Y)", "if X > Z then X else Y"},
		{"if Z == 0 then X else Y", "Y"}, {"X - max(Y, Z)", "max(X - Y, X - Z)"},
	}
	law := laws[random.IntN(len(laws))]
	const shape = "(let T = %s in let Y = %s in let Z = %s in let X = T in %s)"
	return fmt.Sprintf(shape, x1, y1, z1, law[0]), fmt.Sprintf(shape, x2, y2, z2, law[1])
}

func TestNormalFormsAgreeWithTheInterpreter(t *testing.T) {
	random, counts := rand.New(rand.NewPCG(7, 7)), map[unroll.Outcome]int{}
	for range 600 {
		one, other := randomPair(random, 1+random.IntN(3))
		m, sizes := golden.Mapping(t,
			"numeric N: bv8 value (code - 128) / 2.0 register p, q: N fn f(a, b: N): N ideal "+one+" command go at 0 { p := f(p, q) }",
			"input a: Real[1], b: Real[1] def g(a, b: Real) = "+other+
				" given p == a[0] as N given q == b[0] as N mmio { hw_call go() } ensure p == g(a[0], b[0]) as N")
		result := verify(t, m, sizes, unroll.Options{})
		if counts[result.Outcome]++; result.Outcome != unroll.Right {
			continue
		}
		for point := range 81 {
			values := map[string]*big.Rat{"a": big.NewRat(int64(point/9-4), 2), "b": big.NewRat(int64(point%9-4), 2)}
			if _, err := sim.Run(t.Context(), m, sizes, sim.Options{Inputs: func(name string, _ int64) *big.Rat { return values[name] }}); err != nil {
				t.Fatalf("%s\nis proved equal to\n%s\nbut at %v: %v", one, other, values, err)
			}
		}
	}
	if t.Log(counts); counts[unroll.Right] < 300 || counts[unroll.Wrong] < 50 {
		t.Errorf("the outcomes are %v", counts)
	}
}
