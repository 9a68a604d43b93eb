package term

import (
	"cmp"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// operands lists the forms under a run of maxima, or of minima.
func (n *Normalizer) operands(t Term) (forms []Form) {
	root := n.node(t)
	for pending := []Term{root.a(), root.b()}; len(pending) > 0; {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if x := n.node(next); x.op() == root.op() && x&shared == 0 {
			pending = append(pending, x.a(), x.b())
		} else {
			forms = append(forms, n.Form(next))
		}
	}
	return forms
}

// Spread writes f as the maximum of several forms, if it adds just one maximum to the rest.
func (n *Normalizer) Spread(f Form) (forms []Form) {
	addsMaximum := func(s Summand) bool {
		return s.monomial>>32 == 0 && n.Kind(Atom(s.monomial)) == Maximum && s.Factor.Sign() > 0
	}
	at := slices.IndexFunc(f, addsMaximum)
	if at < 0 || slices.ContainsFunc(f[at+1:], addsMaximum) {
		return []Form{f}
	}
	rest, args := slices.Delete(slices.Clone(f), at, at+1), n.Args(Atom(f[at].monomial))
	n.makeRoom(len(rest) * len(args))
	for _, arg := range args {
		forms = append(forms, rest.Plus(f[at].Factor, arg))
	}
	return forms
}

// extreme is the maximum of forms or, with the sign -1, their minimum. One of the forms and a positive
// factor come out of the atom, so that max(a + c, b + c) and max(a, b) + c agree.
func (n *Normalizer) extreme(sign exact.Num, operands []Form) Form {
	var forms []Form
	for _, f := range operands {
		forms = append(forms, n.Spread(f.Times(sign))...)
	}
	// In this order, forms that differ by a constant are neighbours, the greatest first.
	slices.SortFunc(forms, func(f, g Form) int { return g.Minus(f).lead().Sign() })
	forms = slices.CompactFunc(forms, func(f, g Form) bool {
		_, alike := f.Minus(g).Constant()
		return alike
	})
	slices.Reverse(forms)
	if forms = n.contenders(forms); len(forms) == 1 {
		return forms[0].Times(sign)
	}
	// A constant comes out first, which leaves a clip as it was written.
	if at := slices.IndexFunc(forms, Form.isConstant); at > 0 {
		forms = slices.Concat(forms[at:at+1], forms[:at], forms[at+1:])
	}
	if sign == exact.One {
		if clip := n.clipped(forms); clip != nil {
			return clip
		}
	}
	base, scale := forms[0], forms[1].Minus(forms[0]).lead().Abs()
	n.makeRoom(len(base) * len(forms))
	c := compound{Function: Function{Kind: Maximum}}
	for _, f := range forms {
		c.args = append(c.args, f.Minus(base).Times(scale.Inv()))
		c.within = machine.Max.OnIntervals(c.within, n.Bounds(c.args[len(c.args)-1]))
	}
	c.grid = n.commonGrid(c.args...)
	return base.Plus(scale, n.intern(c)).Times(sign)
}

// contenders leaves out the forms that are never above the one with the greatest lower bound.
func (n *Normalizer) contenders(forms []Form) (left []Form) {
	bounds, best := make([]exact.Interval, len(forms)), 0
	for i, f := range forms {
		if bounds[i] = n.Bounds(f); cmp.Or(bounds[i].Lo.Cmp(bounds[best].Lo), bounds[i].Hi.Cmp(bounds[best].Hi)) > 0 {
			best = i
		}
	}
	for i, f := range forms {
		if i == best || bounds[i].Hi.Cmp(bounds[best].Lo) > 0 {
			left = append(left, f)
		}
	}
	return left
}

// clipped writes max(a, min(b, s)) as min(b, max(a, s)), for constants a <= b. It gives nil for other forms.
func (n *Normalizer) clipped(forms []Form) Form {
	low, isConstant := forms[0].Constant()
	if !isConstant || len(forms) != 2 {
		return nil
	}
	minusOne := exact.One.Neg()
	negated := n.Spread(forms[1].Times(minusOne))
	if len(negated) != 2 || !negated[0].isConstant() {
		return nil
	}
	high, _ := negated[0].Times(minusOne).Constant()
	if high.Cmp(low) <= 0 {
		return nil
	}
	return n.extreme(minusOne, []Form{constant(high), n.extreme(exact.One, []Form{forms[0], negated[1].Times(minusOne)})})
}
