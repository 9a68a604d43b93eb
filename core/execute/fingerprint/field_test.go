package fingerprint

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/bolt-prover/bolt/core/lang/exact"
)

func TestFieldAgreesWithBigIntegers(t *testing.T) {
	for seed := range uint64(20) {
		f, random := NewField(seed), rand.New(rand.NewPCG(seed, 0))
		p := new(big.Int).SetUint64(f.prime)
		if p.BitLen() != 61 || !p.ProbablyPrime(20) || f == NewField(seed+1) {
			t.Fatalf("the prime of seed %d is %v", seed, p)
		}
		// The largest elements are where a lazy sum would overflow.
		left, right, want := make([]uint64, 100), make([]uint64, 100), new(big.Int)
		for i := range left {
			left[i], right[i] = f.prime-1-random.Uint64N(1<<(3*seed)), f.prime-1-random.Uint64N(1<<(3*seed))
			want.Add(want, new(big.Int).Mul(new(big.Int).SetUint64(left[i]), new(big.Int).SetUint64(right[i])))
		}
		got := new(big.Int).SetUint64(f.Dot(left, right))
		if got.Cmp(p) >= 0 || got.Mod(got.Lsh(got, 64), p).Cmp(want.Mod(want, p)) != 0 {
			t.Errorf("seed %d: the dot product is %v, want %v", seed, got, want)
		}
		if third := f.number(exact.Int(-3).Inv()); f.mul(third, f.number(exact.Int(6))) != f.neg(f.number(exact.Int(2))) {
			t.Errorf("seed %d: -1/3 times 6 is not -2", seed)
		}
	}
}

func TestRiskGrowsWithDegreeAndCoefficients(t *testing.T) {
	x := variableIn(exact.Everything, exact.Num{})
	if got := risk(x.times(x), x); got != 0x1p-59 {
		t.Errorf("degree 2: %g", got)
	}
	if got := risk(x.times(numberLeaf(exact.Dyadic(1, -125))), x); got != 0x1p-53+0x1p-60 {
		t.Errorf("coefficients of 126 bits: %g", got)
	}
}
