package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

func (n *Normalizer) atomBounds(a Atom) (exact.Interval, exact.Num) {
	if a < firstCompound {
		d := n.Variable(Term(a)).Domain
		return d.Interval, d.Grid
	}
	return n.compounds[a-firstCompound].within, n.compounds[a-firstCompound].grid
}

// plainBounds takes each summand alone.
func (n *Normalizer) plainBounds(f Form) (sum exact.Interval) {
	for _, s := range f {
		product, atoms := exact.Point(s.Factor), n.atoms(s.monomial)
		for i := 0; i < len(atoms); i++ {
			factor, _ := n.atomBounds(atoms[i])
			if i+1 < len(atoms) && atoms[i+1] == atoms[i] {
				factor, i = factor.Square(), i+1
			}
			product = product.Mul(factor)
		}
		sum = sum.Add(product)
	}
	return sum
}

// Bounds has a form's values for all data in range. A floor is also read as its argument less a
// fraction, and a lone maximum by its operands, so that x - floor(x) and x - max(x, 0) keep their bounds.
func (n *Normalizer) Bounds(f Form) exact.Interval { return n.bounds(f, 3) }

func (n *Normalizer) bounds(f Form, depth int) exact.Interval {
	within := n.plainBounds(f)
	if depth == 0 || len(f) < 2 || within.IsPoint() {
		return within
	}
	var unfloored []Summand
	var fractions exact.Interval
	floors := false
	for _, s := range f {
		if s.monomial>>32 != 0 || n.Kind(Atom(s.monomial)) != Floor {
			unfloored = append(unfloored, s)
			continue
		}
		arg, most := n.Args(Atom(s.monomial))[0], exact.One
		if grid := n.Grid(arg); grid.Sign() != 0 {
			most = most.Sub(exact.Gcd(grid, exact.One))
		}
		floors, unfloored, fractions = true, appendScaled(unfloored, arg, s.Factor), fractions.Add(exact.Interval{Hi: most}.Times(s.Factor.Neg()))
	}
	if floors {
		return within.Meet(n.bounds(collect(unfloored), depth-1).Add(fractions)).OnGrid(n.Grid(f))
	}
	for _, sign := range []exact.Num{exact.One, exact.One.Neg()} {
		if operands := n.Spread(f.Times(sign)); len(operands) > 1 && len(operands) <= 4 {
			greatest := n.bounds(operands[0], depth-1)
			for _, operand := range operands[1:] {
				greatest = machine.Max.OnIntervals(greatest, n.bounds(operand, depth-1))
			}
			return within.Meet(greatest.Times(sign))
		}
	}
	return within
}

// Grid is a number that divides all of a form's values, or 0 if none is known or the form is 0.
func (n *Normalizer) Grid(f Form) (common exact.Num) {
	for _, s := range f {
		grid := n.summandGrid(s)
		if grid.Sign() == 0 {
			return grid
		}
		common = exact.Gcd(common, grid)
	}
	return common
}

func (n *Normalizer) summandGrid(s Summand) exact.Num {
	product := s.Factor
	for _, a := range n.atoms(s.monomial) {
		_, grid := n.atomBounds(a)
		product = product.Mul(grid)
	}
	return product
}

func (n *Normalizer) commonGrid(forms ...Form) exact.Num { return n.Grid(slices.Concat(forms...)) }

func (n *Normalizer) isInteger(f Form) bool {
	return len(f) == 0 || n.Grid(f).Sign() != 0 && n.Grid(f).IsInt()
}

// Span is Bounds for a term, with the distance between two neighbours among its values, or 0.
func (n *Normalizer) Span(t Term) (exact.Interval, exact.Num) {
	f := n.Form(t)
	offset := f.offset()
	stride := n.Grid(f.Minus(constant(offset)))
	return n.Bounds(f).Add(exact.Point(offset.Neg())).OnGrid(stride).Add(exact.Point(offset)), stride
}

// isPositive reports whether a form is seen to be above 0, as a sum of exponentials is.
func (n *Normalizer) isPositive(f Form) bool {
	strictly := func(a Atom) bool {
		return n.Function(a).Op == machine.Exp || (n.Kind(a) == Inverse || n.Function(a).Op == machine.Sqrt) && n.isPositive(n.Args(a)[0])
	}
	var rest Form
	for _, s := range f {
		if s.Factor.Sign() < 0 || slices.ContainsFunc(n.atoms(s.monomial), func(a Atom) bool { return !strictly(a) }) {
			rest = append(rest, s)
		}
	}
	return len(rest) < len(f) && n.Bounds(rest).Lo.Sign() >= 0 || n.Bounds(f).Lo.Sign() > 0
}
