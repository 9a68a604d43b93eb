package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
)

// test is 1 where f is positive, or with zero, where it is 0; elsewhere it is 0.
func (n *Normalizer) test(f Form, zero bool) Form {
	within, offset := n.Bounds(f), f.offset()
	grid := n.Grid(f.Minus(constant(offset)))
	switch {
	case zero && within.IsPoint() && within.Lo.Sign() == 0 || !zero && within.Lo.Sign() > 0:
		return constant(exact.One)
	case zero && (!within.Has(exact.Num{}) || grid.Sign() != 0 && !offset.Div(grid).IsInt()) || !zero && within.Hi.Sign() <= 0:
		return nil
	}
	if floors := n.asFloor(f, within); floors != nil && !zero {
		return floors
	}
	arg := f.Times(f.lead().Inv())
	positive := Atom(n.intern(compound{Function{Kind: IsPositive}, []Form{arg}, nil, zeroOrOne, exact.One})[0].monomial)
	switch {
	case zero:
		return single(positive + 1)
	case f.lead().Sign() > 0:
		return single(positive)
	}
	return constant(exact.One).Minus(single(positive)).Minus(single(positive + 1))
}

// asFloor writes the test f > 0 as a quotient, if f is an integer that holds a remainder and varies by
// no more than its modulus m: then the test is ceil(f / m). So every way to read a sign bit has one form.
func (n *Normalizer) asFloor(f Form, within exact.Interval) Form {
	for _, s := range f {
		modulus := s.Factor.Abs()
		if s.monomial>>32 == 0 && n.Kind(Atom(s.monomial)) == Floor && modulus.Cmp(exact.One) > 0 &&
			within.Lo.Cmp(modulus.Neg()) > 0 && within.Hi.Cmp(modulus) <= 0 && n.isInteger(f) {
			return n.quotient(f.Times(modulus.Inv().Neg())).Times(exact.One.Neg())
		}
	}
	return nil
}

// signTest sees whether a condition looks at the sign of one form alone, and if so whether it holds
// below and above zero.
func (n *Normalizer) signTest(cond Form) (of Form, below, above bool) {
	var positive Atom
	var atNegative, step exact.Num
	for _, s := range cond {
		switch a := Atom(s.monomial); {
		case s.monomial == 0:
			atNegative = s.Factor
		case s.monomial>>32 == 0 && n.Kind(a) == IsPositive && positive == 0:
			positive, step = a, s.Factor
		case s.monomial>>32 == 0 && n.Kind(a) == IsZero && (positive == 0 || positive == a-1):
			positive = a - 1
		default:
			return nil, false, false
		}
	}
	return n.Args(positive)[0], atNegative.Sign() != 0, atNegative.Add(step).Sign() != 0
}

// choose merges a branch. It knows a maximum or a minimum that is spelt as one, and the skipping of
// a product whose factor is 0; any other is otherwise + cond * (then - otherwise).
func (n *Normalizer) choose(cond, then, otherwise Form) Form {
	gap := then.Minus(otherwise)
	if x, ok := cond.Constant(); ok {
		return otherwise.Plus(x, gap)
	}
	tested, below, above := n.signTest(cond)
	ratio, proportional := gap.Ratio(tested)
	switch agreeAtZero := proportional || n.divides(tested, gap); {
	case agreeAtZero && below && above:
		return then
	case agreeAtZero && !below && !above:
		return otherwise
	case proportional && above == (ratio.Sign() > 0):
		return n.extreme(exact.One, []Form{then, otherwise})
	case proportional:
		return n.extreme(exact.One.Neg(), []Form{then, otherwise})
	}
	if len(cond)*len(gap) > maxExpanded && n.isDiscrete(gap) {
		if within := n.Bounds(then).Hull(n.Bounds(otherwise)); !within.Within(zeroOrOne) {
			return n.intern(compound{Function{Kind: Choice}, []Form{cond, then, otherwise}, nil, within, n.commonGrid(then, otherwise)})
		}
	}
	return otherwise.Plus(exact.One, n.multiply(cond, gap))
}

// maxExpanded bounds the summands that a choice among numbers is multiplied out to. A running index,
// as in argmax, would double them at each step.
const maxExpanded = 16

// isDiscrete reports whether f has no atom but tests and choices.
func (n *Normalizer) isDiscrete(f Form) bool {
	return !slices.ContainsFunc(f, func(s Summand) bool {
		return slices.ContainsFunc(n.atoms(s.monomial), func(a Atom) bool { return !n.isTest(a) && n.Kind(a) != Choice })
	})
}

// divides reports whether f is one atom that every summand of g has.
func (n *Normalizer) divides(f, g Form) bool {
	return len(f) == 1 && f[0].monomial>>32 == 0 && !slices.ContainsFunc(g, func(s Summand) bool {
		return !slices.Contains(n.atoms(s.monomial), Atom(f[0].monomial))
	})
}
