package fingerprint

import (
	"crypto/sha256"
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"

	"github.com/bolt-prover/bolt/core/lang/exact"
)

// A Field is the integers modulo a prime between 2^60 and 2^61. An element is kept times 2^64, after Montgomery.
type Field struct {
	prime, negInverse uint64
}

// stream gives the random numbers that a seed has for one purpose.
func stream(seed uint64, purpose string) *rand.Rand {
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %s", seed, purpose))))
}

// NewField draws each such prime with the same chance.
func NewField(seed uint64) Field {
	for random := stream(seed, "the prime"); ; {
		if p := new(big.Int).SetUint64(1<<60 | random.Uint64N(1<<60)); p.ProbablyPrime(0) { // exact below 2^64
			return Field{p.Uint64(), -new(big.Int).ModInverse(p, new(big.Int).Lsh(big.NewInt(1), 64)).Uint64()}
		}
	}
}

func (f Field) add(x, y uint64) uint64 { return min(x+y, x+y-f.prime) }

func (f Field) neg(x uint64) uint64 { return f.add(f.prime-x, 0) }

// reduce divides by 2^64. The result is below high + prime + 1.
func (f Field) reduce(high, low uint64) uint64 {
	top, _ := bits.Mul64(low*f.negInverse, f.prime)
	return high + top + min(low, 1)
}

func (f Field) mul(x, y uint64) uint64 { return f.add(f.reduce(bits.Mul64(x, y)), 0) }

// lazyProducts is how many products add up to less than 2^64 times two primes.
const lazyProducts = 16

// Dot is the sum of the products of neighbours.
func (f Field) Dot(left, right []uint64) (total uint64) {
	for len(left) > 0 {
		var high, low uint64
		n := min(len(left), lazyProducts)
		for k, y := range right[:n] {
			h, l := bits.Mul64(left[k], y)
			var carry uint64
			low, carry = bits.Add64(low, l, 0)
			high, _ = bits.Add64(high, h, carry)
		}
		total, left, right = f.add(total, f.add(f.add(f.reduce(high, low), 0), 0)), left[n:], right[n:]
	}
	return total
}

// number gives a rational's element.
func (f Field) number(x exact.Num) uint64 {
	p, r := new(big.Int).SetUint64(f.prime), x.Rat()
	inverse := new(big.Int).ModInverse(r.Denom(), p)
	if inverse == nil {
		panic(cannot("the prime of this seed divides the denominator of %v", x))
	}
	return inverse.Mod(inverse.Lsh(inverse.Mul(inverse, r.Num()), 64), p).Uint64()
}
