package exact

import (
	"math"
	"math/big"
	"testing"
)

func TestArithmeticAgreesWithBigRat(t *testing.T) {
	samples := []Num{FromRat(big.NewRat(1, 3)), FromRat(big.NewRat(-10, 3)), FromRat(big.NewRat(3, 1<<40))}
	for _, n := range []int64{0, 1, -1, 3, -6, 1<<30 + 1, 1<<31 - 1, 1<<60 + 1, 1<<61 - 1, -1<<61 - 1, math.MaxInt64, math.MinInt64} {
		samples = append(samples, Int(n), Dyadic(n, -1), Dyadic(n, 70))
	}
	check := func(op string, x, y, got Num, want *big.Rat) {
		if same := FromRat(want); got.Rat().Cmp(want) != 0 || got.odd != same.odd || got.exp != same.exp {
			t.Errorf("%v %s %v is %#v, want %v", x, op, y, got, want)
		}
	}
	for _, x := range samples {
		for _, y := range samples {
			check("+", x, y, x.Add(y), new(big.Rat).Add(x.Rat(), y.Rat()))
			check("-", x, y, x.Sub(y), new(big.Rat).Sub(x.Rat(), y.Rat()))
			check("*", x, y, x.Mul(y), new(big.Rat).Mul(x.Rat(), y.Rat()))
			if y.Sign() != 0 {
				check("/", x, y, x.Mul(y.Inv()), new(big.Rat).Quo(x.Rat(), y.Rat()))
			}
			if x.Cmp(y) != x.Rat().Cmp(y.Rat()) {
				t.Errorf("%v and %v compare as %d", x, y, x.Cmp(y))
			}
		}
	}
	if got := Int(math.MinInt64).String() + " " + Dyadic(-3, -1).String() + " " + Dyadic(1, -9).String(); got != "-9223372036854775808 -1.5 1/512" {
		t.Errorf("numbers print as %s", got)
	}
}
