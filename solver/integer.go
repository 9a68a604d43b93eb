package solver

import (
	"math"
	"slices"
)

// A LimitError is the panic with which building a term gives up, for its caller to recover.
type LimitError string

func (e LimitError) Error() string { return string(e) }

// WithinLimits reports whether work ended without a LimitError.
func WithinLimits(work func()) (ended bool) {
	defer func() {
		if r := recover(); r != nil {
			if _, isLimit := r.(LimitError); !isLimit {
				panic(r)
			}
		}
	}()
	work()
	return true
}

// MaxMonomials bounds a polynomial.
const MaxMonomials = 4096

const errOverflow = LimitError("a number in the proof needs more than 63 bits")

func plus(a, b int64) int64 {
	if sum := a + b; (sum > a) == (b > 0) && sum != math.MinInt64 {
		return sum
	}
	panic(errOverflow)
}

func times(a, b int64) int64 {
	if product := a * b; a == 0 || product/a == b && product != math.MinInt64 {
		return product
	}
	panic(errOverflow)
}

func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

func gcd(a int64, others []int64) int64 {
	for _, b := range others {
		for b != 0 {
			a, b = b, a%b
		}
	}
	return max(a, -a)
}

// Const makes an integer.
func Const(n int64) *Term {
	if n == 0 || n == 1 {
		return zeroAndOne[n]
	}
	return seal(&Term{Op: OpSum, Sort: Int, N: plus(n, 0)})
}

var zeroAndOne = [...]*Term{seal(&Term{Op: OpSum, Sort: Int}), seal(&Term{Op: OpSum, Sort: Int, N: 1})}

// IsConst reports whether t is an integer constant, which is then t.N.
func (t *Term) IsConst() bool { return t.Op == OpSum && len(t.Args) == 0 }

// A Monomial is Coef times Body, an atom or a product of atoms.
type Monomial struct {
	Coef int64
	Body *Term
}

// Factors lists the atoms of a monomial's body.
func Factors(body *Term) []*Term {
	if body.Op == OpProduct {
		return body.Args
	}
	return []*Term{body}
}

// Monomials splits an integer term into its constant and the rest.
func Monomials(t *Term) (constant int64, monomials []Monomial) {
	if t.Op != OpSum {
		return 0, []Monomial{{1, t}}
	}
	for i, body := range t.Args {
		monomials = append(monomials, Monomial{t.Coefs[i], body})
	}
	return t.N, monomials
}

// A polynomial is a sum being built.
type polynomial struct {
	constant  int64
	monomials []Monomial
}

func (p *polynomial) add(coef int64, t *Term) {
	constant, monomials := Monomials(t)
	p.constant = plus(p.constant, times(coef, constant))
	for _, m := range monomials {
		p.monomials = append(p.monomials, Monomial{times(coef, m.Coef), m.Body})
	}
	if len(p.monomials) > MaxMonomials {
		panic(LimitError("an address in the proof has too many terms"))
	}
}

func (p *polynomial) term() *Term {
	slices.SortFunc(p.monomials, func(a, b Monomial) int { return byID(a.Body, b.Body) })
	t := &Term{Op: OpSum, Sort: Int, N: p.constant}
	for i := 0; i < len(p.monomials); {
		m := Monomial{0, p.monomials[i].Body}
		for ; i < len(p.monomials) && p.monomials[i].Body.Is(m.Body); i++ {
			m.Coef = plus(m.Coef, p.monomials[i].Coef)
		}
		if m.Coef != 0 {
			t.Coefs, t.Args = append(t.Coefs, m.Coef), append(t.Args, m.Body)
		}
	}
	if t.N == 0 && len(t.Args) == 1 && t.Coefs[0] == 1 {
		return t.Args[0]
	}
	return seal(t)
}

// Add makes a sum.
func Add(terms ...*Term) *Term {
	var sum polynomial
	for _, t := range terms {
		sum.add(1, t)
	}
	return sum.term()
}

// Sub makes a - b.
func Sub(a, b *Term) *Term {
	var sum polynomial
	sum.add(1, a)
	sum.add(-1, b)
	return sum.term()
}

// Mul makes a product, multiplied out.
func Mul(factors ...*Term) *Term {
	result := Const(1)
	for _, factor := range factors {
		if result.Is(Const(1)) {
			result = factor
			continue
		}
		var sum polynomial
		leftConstant, left := Monomials(result)
		rightConstant, right := Monomials(factor)
		sum.add(leftConstant, factor)
		for _, l := range left {
			sum.add(times(l.Coef, rightConstant), l.Body)
			for _, r := range right {
				atoms := slices.SortedFunc(slices.Values(slices.Concat(Factors(l.Body), Factors(r.Body))), byID)
				if len(atoms) > 16 {
					panic(LimitError("a product in the proof has too many factors"))
				}
				sum.add(times(l.Coef, r.Coef), seal(&Term{Op: OpProduct, Sort: Int, Args: atoms}))
			}
		}
		result = sum.term()
	}
	return result
}

// Div makes a / b.
func Div(a, b *Term) *Term {
	quotient, _ := divide(a, b)
	return quotient
}

// Mod makes a % b.
func Mod(a, b *Term) *Term {
	_, remainder := divide(a, b)
	return remainder
}

// divide takes whole multiples out of a when b is a positive constant.
func divide(a, b *Term) (quotient, remainder *Term) {
	atom := func(op Op, a *Term) *Term { return seal(&Term{Op: op, Sort: Int, Args: []*Term{a, b}}) }
	if !b.IsConst() || b.N <= 0 {
		return atom(OpDiv, a), atom(OpMod, a)
	}
	constant, monomials := Monomials(a)
	whole, rest := polynomial{constant: constant / b.N}, polynomial{constant: constant % b.N}
	for _, m := range monomials {
		if m.Coef%b.N == 0 {
			whole.add(m.Coef/b.N, m.Body)
		} else {
			rest.add(m.Coef, m.Body)
		}
	}
	if a = rest.term(); a.IsConst() {
		carry := floorDiv(a.N, b.N)
		return Add(whole.term(), Const(carry)), Const(a.N - carry*b.N)
	}
	return Add(whole.term(), atom(OpDiv, a)), atom(OpMod, a)
}

// Recombine writes k * b * (a / b) + k * (a % b) as k * a, wherever a sum has both parts.
func Recombine(t *Term) *Term {
	if t.Op != OpSum {
		return t
	}
	for i, body := range t.Args {
		for at, atom := range Factors(body) {
			if atom.Op != OpMod {
				continue
			}
			a, b := atom.Args[0], atom.Args[1]
			k := Mul(Const(t.Coefs[i]), Mul(slices.Delete(slices.Clone(Factors(body)), at, at+1)...))
			if multiple := Mul(k, b, Div(a, b)); Includes(t, multiple) {
				return Recombine(Add(Sub(t, Add(multiple, Mul(k, atom))), Mul(k, a)))
			}
		}
	}
	return t
}

// Includes reports whether each monomial of part, which must have one, is also one of sum.
func Includes(sum, part *Term) bool {
	_, all := Monomials(sum)
	_, wanted := Monomials(part)
	for _, w := range wanted {
		if !slices.ContainsFunc(all, func(m Monomial) bool { return m.Coef == w.Coef && m.Body.Is(w.Body) }) {
			return false
		}
	}
	return len(wanted) > 0
}

// LongDivide gives q and r with a = q * b + r, moving into q what it can.
func LongDivide(a, b *Term) (q, r *Term) {
	_, divisors := Monomials(b)
	if len(divisors) == 0 {
		return Const(0), a
	}
	lead := slices.MaxFunc(divisors, func(x, y Monomial) int { return len(Factors(x.Body)) - len(Factors(y.Body)) })
	q, r = Const(0), a
	for range 32 {
		_, monomials := Monomials(r)
		at := slices.IndexFunc(monomials, func(m Monomial) bool { return cofactor(m, lead) != nil })
		if at < 0 {
			break
		}
		step := cofactor(monomials[at], lead)
		q, r = Add(q, step), Sub(r, Mul(step, b))
	}
	return q, r
}

// cofactor is m / divisor if that is exact, and otherwise nil.
func cofactor(m, divisor Monomial) *Term {
	if m.Coef%divisor.Coef != 0 {
		return nil
	}
	left := slices.Clone(Factors(m.Body))
	for _, atom := range Factors(divisor.Body) {
		at := slices.IndexFunc(left, atom.Is)
		if at < 0 {
			return nil
		}
		left = slices.Delete(left, at, at+1)
	}
	return Mul(append(left, Const(m.Coef/divisor.Coef))...)
}
