package term

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
)

// A Form is a polynomial with exact coefficients, none of them 0, in the order of its monomials.
// Its atoms are variables, and functions of forms. It belongs to the Normalizer that made it.
type Form []Summand

// A Summand is a coefficient times a monomial.
type Summand struct {
	monomial monomial
	Factor   exact.Num
}

// An Atom is a variable's term or, from firstCompound on, a place in Normalizer.compounds.
type Atom uint32

const firstCompound Atom = 1 << 30

// A monomial holds up to two atoms, the greater in its low half. With the top bit, it is a place in
// Normalizer.products instead. Zero is the monomial 1.
type monomial uint64

const long monomial = 1 << 63

func constant(x exact.Num) Form {
	if x.Sign() == 0 {
		return nil
	}
	return Form{{0, x}}
}

func single(a Atom) Form { return Form{{monomial(a), exact.One}} }

// Constant gives the number that f is, if it is one.
func (f Form) Constant() (exact.Num, bool) {
	if len(f) == 1 && f[0].monomial == 0 {
		return f[0].Factor, true
	}
	return exact.Num{}, len(f) == 0
}

func (f Form) isConstant() bool { return len(f) == 0 || len(f) == 1 && f[0].monomial == 0 }

// offset is the summand with no atom.
func (f Form) offset() exact.Num { return f.factorOf(0) }

func (f Form) factorOf(m monomial) exact.Num {
	if at, found := slices.BinarySearchFunc(f, m, func(s Summand, m monomial) int { return cmp.Compare(s.monomial, m) }); found {
		return f[at].Factor
	}
	return exact.Num{}
}

// Linear reads f as factor * variable + offset, if it is that.
func (f Form) Linear() (variable Term, factor, offset exact.Num, ok bool) {
	if offset = f.offset(); offset.Sign() != 0 {
		f = f[1:]
	}
	if len(f) != 1 || f[0].monomial >= monomial(firstCompound) {
		return 0, factor, offset, false
	}
	return Term(f[0].monomial), f[0].Factor, offset, true
}

// collect sorts summands and adds up those with one monomial, in place.
func collect(summands []Summand) Form {
	slices.SortFunc(summands, func(a, b Summand) int { return cmp.Compare(a.monomial, b.monomial) })
	f := summands[:0]
	for _, s := range summands {
		if last := len(f) - 1; last >= 0 && f[last].monomial == s.monomial {
			s.Factor, f = s.Factor.Add(f[last].Factor), f[:last]
		}
		if s.Factor.Sign() != 0 {
			f = append(f, s)
		}
	}
	return f
}

func appendScaled(to []Summand, f Form, factor exact.Num) []Summand {
	for _, s := range f {
		to = append(to, Summand{s.monomial, s.Factor.Mul(factor)})
	}
	return to
}

// Plus is f + factor * g.
func (f Form) Plus(factor exact.Num, g Form) Form {
	return collect(appendScaled(append(make(Form, 0, len(f)+len(g)), f...), g, factor))
}

// Minus is f - g.
func (f Form) Minus(g Form) Form { return f.Plus(exact.One.Neg(), g) }

// Times is factor * f.
func (f Form) Times(factor exact.Num) Form { return Form(nil).Plus(factor, f) }

// Equal reports whether two forms are the same.
func (f Form) Equal(g Form) bool {
	return slices.EqualFunc(f, g, func(a, b Summand) bool {
		return a == b || a.monomial == b.monomial && a.Factor.Cmp(b.Factor) == 0
	})
}

// Without keeps the summands of f that are not in g.
func (f Form) Without(g Form) Form {
	return slices.DeleteFunc(slices.Clone(f), func(s Summand) bool {
		at, found := slices.BinarySearchFunc(g, s, func(a, b Summand) int { return cmp.Compare(a.monomial, b.monomial) })
		return found && g[at].Factor.Cmp(s.Factor) == 0
	})
}

// lead is the coefficient of the last monomial, or 0.
func (f Form) lead() exact.Num {
	if len(f) == 0 {
		return exact.Num{}
	}
	return f[len(f)-1].Factor
}

// Ratio gives the k for which f is k * g, if there is one and neither is 0.
func (f Form) Ratio(g Form) (exact.Num, bool) {
	if len(f) != len(g) || len(f) == 0 {
		return exact.Num{}, false
	}
	k := f.lead().Mul(g.lead().Inv())
	return k, f.Equal(g.Times(k))
}

// appendKey spells f so that different forms, and different lists of them, differ.
func (f Form) appendKey(key []byte) []byte {
	key = binary.AppendUvarint(key, uint64(len(f)))
	for _, s := range f {
		odd, exp, small := s.Factor.Parts()
		key = binary.AppendVarint(binary.AppendVarint(binary.AppendUvarint(key, uint64(s.monomial)), odd), int64(exp))
		if !small {
			key = append(append(key, s.Factor.Rat().String()...), ';')
		}
	}
	return key
}
