package term

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// A compound is an atom that is a function of forms.
type compound struct {
	kind Kind
	args []Form
	tags []Term // for garbage, what kind of byte each argument gives
}

// A Kind is a sort of atom.
type Kind uint8

// The kinds of atom.
const (
	Plain      Kind = iota // a variable
	Maximum                // of forms of which the first is 0, and the second has the lead 1
	IsPositive             // of a form with the lead 1
	IsZero                 // always the atom after isPositive of the same form
	Garbage                // a join that undoes no split
)

// Kind says what an atom is.
func (n *Normalizer) Kind(a Atom) Kind {
	if a < firstCompound {
		return Plain
	}
	return n.compounds[a-firstCompound].kind
}

// Args are the forms that an atom is a function of.
func (n *Normalizer) Args(a Atom) []Form { return n.compounds[a-firstCompound].args }

func (n *Normalizer) isTest(a Atom) bool { return n.Kind(a) == IsPositive || n.Kind(a) == IsZero }

func (n *Normalizer) intern(c compound, label string) Atom {
	key := fmt.Appendf(nil, "%d %s %v;", c.kind, label, c.tags)
	for _, f := range c.args {
		key = f.appendKey(key)
	}
	a, known := n.compoundIDs[string(key)]
	if !known {
		a = firstCompound + Atom(len(n.compounds))
		n.compoundIDs[string(key)], n.compounds = a, append(n.compounds, c)
		if c.kind == IsPositive {
			n.compounds = append(n.compounds, compound{kind: IsZero, args: c.args})
		}
		for _, f := range c.args {
			n.retained += len(f) + 1
		}
	}
	return a
}

func (n *Normalizer) compound(t Term) Form {
	switch x := n.node(t); x.op() {
	case opMax:
		return n.extreme(exact.One, n.operands(t))
	case opMin:
		return n.extreme(exact.One.Neg(), n.operands(t))
	case opLess:
		return n.test(n.Form(x.b()).Minus(n.Form(x.a())), false)
	case opEqual:
		return n.test(n.Form(x.b()).Minus(n.Form(x.a())), true)
	case opSelect:
		pair := n.node(x.b())
		return n.choose(n.Form(x.a()), n.Form(pair.a()), n.Form(pair.b()))
	default:
		return n.join(n.joins[x.a()])
	}
}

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

// extreme is the maximum of forms or, with the sign -1, their minimum. A summand that all share and
// a positive factor come out of the atom, so that max(a + c, b + c) and max(a, b) + c agree.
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
	base := forms[0]
	if len(forms) == 1 {
		return base.Times(sign)
	}
	scale := forms[1].Minus(base).lead()
	n.makeRoom(len(base) * len(forms))
	for i, f := range forms {
		forms[i] = f.Minus(base).Times(scale.Inv())
	}
	return base.Plus(scale, single(n.intern(compound{kind: Maximum, args: forms}, ""))).Times(sign)
}

// test is 1 where f is positive, or with zero, where it is 0; elsewhere it is 0.
func (n *Normalizer) test(f Form, zero bool) Form {
	if x, ok := f.Constant(); ok && (zero && x.Sign() == 0 || !zero && x.Sign() > 0) {
		return constant(exact.One)
	} else if ok {
		return nil
	}
	positive := n.intern(compound{kind: IsPositive, args: []Form{f.Times(f.lead().Inv())}}, "")
	switch {
	case zero:
		return single(positive + 1)
	case f.lead().Sign() > 0:
		return single(positive)
	}
	return constant(exact.One).Minus(single(positive)).Minus(single(positive + 1))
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
	return otherwise.Plus(exact.One, n.multiply(cond, gap))
}

// divides reports whether f is one atom that every summand of g has.
func (n *Normalizer) divides(f, g Form) bool {
	return len(f) == 1 && f[0].monomial>>32 == 0 && !slices.ContainsFunc(g, func(s Summand) bool {
		return !slices.Contains(n.atoms(s.monomial), Atom(f[0].monomial))
	})
}

func (n *Normalizer) join(j joint) Form {
	c, whole, literal := compound{kind: Garbage}, j.numeric != "", j.numeric != ""
	var codes []int64
	for k, b := range j.bytes[:j.count] {
		arg := constant(exact.Int(payload(b)))
		if kindOf(b) != literalByte {
			arg, literal = n.Form(payload(b)), false
		}
		c.args, c.tags, codes = append(c.args, arg), append(c.tags, tag(b)), append(codes, payload(b))
		whole = whole && tag(b) == n.splitTag(j.numeric, k) && arg.Equal(c.args[0])
	}
	switch {
	case whole:
		return c.args[0]
	case literal:
		return constant(machine.CodeValue(n.model, j.numeric, machine.LittleEndian(codes)))
	}
	return single(n.intern(c, j.numeric))
}
