package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// floor rounds a form down. It uses five laws, each for an integer k and a positive integer d:
//
//	floor(max(a, b)) = max(floor(a), floor(b)), and so for min
//	floor(k + a) = k + floor(a)
//	floor((floor(a) + k) / d) = floor((a + k) / d)
//	floor(k / d + c) = floor((k + floor(c * d)) / d)
//	floor(-k / d) = -floor((k + d - 1) / d)
func (n *Normalizer) floor(f Form) Form {
	if n.isInteger(f) {
		return f
	}
	for _, sign := range []exact.Num{exact.One, exact.One.Neg()} {
		if operands := n.Spread(f.Times(sign)); len(operands) > 1 {
			for i, operand := range operands {
				operands[i] = n.floor(operand.Times(sign))
			}
			return n.extreme(sign, operands)
		}
	}
	return n.quotient(f)
}

// quotient is floor without the first law, which would tear the two halves of a remainder apart.
func (n *Normalizer) quotient(f Form) Form {
	if n.isInteger(f) {
		return f
	} else if within := n.Bounds(f).Floor(); within.IsPoint() && !within.Lo.IsInf() {
		return constant(within.Lo)
	}
	if whole, rest := n.integerPart(f); len(whole) > 0 {
		return whole.Plus(exact.One, n.quotient(rest))
	}
	for i, s := range f {
		if s.monomial>>32 != 0 || n.Kind(Atom(s.monomial)) != Floor {
			continue
		}
		others := slices.Delete(slices.Clone(f), i, i+1)
		if d := s.Factor.Inv(); d.Sign() > 0 && d.IsInt() && n.isInteger(others.Times(d)) {
			return n.quotient(others.Plus(s.Factor, n.Args(Atom(s.monomial))[0]))
		}
	}
	varying := f.Minus(constant(f.offset()))
	if grid := n.Grid(varying); grid.Sign() != 0 {
		step := exact.Gcd(grid, exact.One)
		f = varying.Plus(step, constant(f.offset().Div(step).Floor()))
		if f.lead().Sign() < 0 {
			return n.quotient(constant(exact.One.Sub(step)).Minus(f)).Times(exact.One.Neg())
		}
	}
	return n.intern(compound{Function{Kind: Floor}, []Form{f}, nil, n.Bounds(f).Floor(), exact.One})
}

// integerPart takes out of f the summands that are integers. It leaves a sum of data whole unless the
// rest then has one floor, since an ending over one sum is the easier to split into cases.
func (n *Normalizer) integerPart(f Form) (whole, rest Form) {
	var all, marked Form
	for _, s := range f {
		if s.monomial == 0 {
			s.Factor = s.Factor.Floor()
		}
		if grid := n.summandGrid(s); grid.Sign() == 0 || !grid.IsInt() {
			continue
		}
		if all = append(all, s); s.monomial == 0 || slices.ContainsFunc(n.atoms(s.monomial), func(a Atom) bool { return n.Kind(a) == Floor || n.isTest(a) }) {
			marked = append(marked, s)
		}
	}
	if len(all) > len(marked) && (n.inCases || n.Bounds(f.Minus(all)).Floor().IsPoint()) {
		return all, f.Minus(all)
	}
	return marked, f.Minus(marked)
}

func (n *Normalizer) remainder(f Form, modulus exact.Num) Form {
	return f.Plus(modulus.Neg(), n.quotient(f.Times(modulus.Inv())))
}

// congruent gives a form that differs from a term by a multiple of a modulus. It passes over inner
// remainders, so that a sum that wraps at each step is one polynomial.
func (n *Normalizer) congruent(t Term, modulus exact.Num) Form {
	var summands []Summand
	for pending := []scaled{{t, exact.One}}; len(pending) > 0; {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		x := n.node(next.term)
		vanishes := func(t Term) bool {
			k, known := n.Known(t)
			return known && k.Mul(next.factor).Div(modulus).IsInt()
		}
		switch op := x.op(); {
		case op == opMod && vanishes(x.b()):
			pending = append(pending, scaled{x.a(), next.factor})
		case op == opSelect && n.differsBy(n.node(x.b()).a(), n.node(x.b()).b(), vanishes):
			pending = append(pending, scaled{n.node(x.b()).b(), next.factor})
		case op == opSelect && n.differsBy(n.node(x.b()).b(), n.node(x.b()).a(), vanishes):
			pending = append(pending, scaled{n.node(x.b()).a(), next.factor})
		case op == opAdd:
			pending = append(pending, scaled{x.b(), next.factor}, scaled{x.a(), next.factor})
		case op == opSub:
			pending = append(pending, scaled{x.b(), next.factor.Neg()}, scaled{x.a(), next.factor})
		case op == opMul && n.node(x.b()).op() == opConst:
			pending = append(pending, scaled{x.a(), machine.Bounded(next.factor.Mul(n.consts[n.node(x.b()).a()]))})
		default:
			summands = appendScaled(summands, n.Form(next.term), next.factor)
		}
		n.makeRoom(len(summands))
	}
	return collect(summands)
}

// differsBy reports whether x is y plus or minus a term that passes a test.
func (n *Normalizer) differsBy(x, y Term, test func(Term) bool) bool {
	sum := n.node(x)
	return (sum.op() == opAdd || sum.op() == opSub) && sum.a() == y && test(sum.b())
}

func (n *Normalizer) bitwise(op machine.Op, args []Form) Form {
	slices.SortFunc(args, func(f, g Form) int { return f.Minus(g).lead().Sign() })
	c := compound{Function: Function{Kind: Bitwise, Op: op}, args: args, grid: exact.One}
	if c.within = op.OnIntervals(n.Bounds(args[0]), n.Bounds(args[len(args)-1])); op == machine.Pow2 {
		c.grid = exact.Max(c.within.Lo, exact.Num{})
	}
	return n.intern(c)
}
