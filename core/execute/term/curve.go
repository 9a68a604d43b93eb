package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// curve applies exp, log, sqrt, tanh or erf. Beside their values where those are rational, it knows that
// log(exp(a)) = a, and that tanh and erf are odd. In products, exp(a) * exp(b) = exp(a + b) and exp(a) > 0.
// Outside its domain a curve is taken to have some value, the same on both sides of a comparison.
func (n *Normalizer) curve(op machine.Op, f Form) Form {
	if x, known := f.Constant(); known && (!op.Curve().Domain.Has(x) || op == machine.Log && x.Sign() == 0) {
		panic(machine.Faultf(machine.Undefined, syntax.Span{}, "%s(%v) has no value", op.Curve().Name, x))
	}
	if a, ok := f.only(); ok && op == machine.Log && n.Function(a).Op == machine.Exp {
		return n.Args(a)[0]
	}
	if (op == machine.Tanh || op == machine.Erf) && f.lead().Sign() < 0 {
		return n.curve(op, f.Times(exact.One.Neg())).Times(exact.One.Neg())
	}
	return n.intern(compound{Function: Function{Kind: Curve, Op: op}, args: []Form{f}, within: op.Curve().Of(n.Bounds(f))})
}

// merged makes one exponential of those among some atoms.
func (n *Normalizer) merged(atoms []Atom) []Atom {
	isExp := func(a Atom) bool { return n.Function(a).Op == machine.Exp }
	first := slices.IndexFunc(atoms, isExp)
	if first < 0 || !slices.ContainsFunc(atoms[first+1:], isExp) {
		return atoms
	}
	var exponent Form
	for _, a := range atoms {
		if isExp(a) {
			exponent = exponent.Plus(exact.One, n.Args(a)[0])
		}
	}
	product, isAtom := n.curve(machine.Exp, exponent).only()
	if atoms = slices.DeleteFunc(slices.Clone(atoms), isExp); isAtom {
		atoms = append(atoms, product)
	}
	return atoms
}

// inverse is 1 / f. Where f is 0 it is taken to be 0, on both sides of a comparison.
func (n *Normalizer) inverse(f Form) Form {
	if x, known := f.Constant(); known {
		return constant(machine.Div.On(exact.One, x))
	}
	lead := f.lead()
	f = f.Times(lead.Inv())
	if a, ok := f.only(); ok && n.Function(a).Op == machine.Exp {
		return n.curve(machine.Exp, n.Args(a)[0].Times(exact.One.Neg())).Times(lead.Inv())
	}
	within := n.Bounds(f).Inv()
	if n.isPositive(f) {
		within = within.Meet(exact.Interval{Hi: exact.Inf})
	}
	return n.intern(compound{Function: Function{Kind: Inverse}, args: []Form{f}, within: within}).Times(lead.Inv())
}

// maxCleared bounds a form while its divisors are cleared.
const maxCleared = 1 << 16

// cleared multiplies f by its divisors that are never 0. The result is 0 just where f is.
func (n *Normalizer) cleared(f Form) Form {
	for {
		var latest Atom
		for _, s := range f {
			for _, a := range n.atoms(s.monomial) {
				if a > latest && n.Kind(a) == Inverse && (n.isPositive(n.Args(a)[0]) || !n.Bounds(n.Args(a)[0]).Has(exact.Num{})) {
					latest = a
				}
			}
		}
		if latest == 0 || len(f)*len(n.Args(latest)[0]) > maxCleared {
			return f
		}
		var cancelled, others []Summand
		for _, s := range f {
			if at := slices.Index(n.atoms(s.monomial), latest); at < 0 {
				others = append(others, s)
			} else {
				s.monomial, _ = n.monomialOf(slices.Delete(slices.Clone(n.atoms(s.monomial)), at, at+1))
				cancelled = append(cancelled, s)
			}
		}
		f = collect(append(cancelled, n.multiply(others, n.Args(latest)[0])...))
	}
}
