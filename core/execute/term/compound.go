package term

import (
	"fmt"

	"github.com/bolt-prover/bolt/core/lang/exact"
)

// A compound is an atom that is a function of forms.
type compound struct {
	Function
	args []Form
	tags []Term // for Garbage, what kind of byte each argument gives
	// within has all its values, and grid, unless it is 0, divides them.
	within exact.Interval
	grid   exact.Num
}

// A Kind is a sort of atom.
type Kind uint8

// The kinds of atom. Those from Maximum to ValueOf become simpler once their arguments are narrow.
const (
	Plain      Kind = iota // a variable
	Maximum                // of forms of which the first is 0, and the second has the lead 1 or -1
	IsPositive             // of a form with the lead 1
	IsZero                 // always the atom after IsPositive of the same form
	Choice                 // its second argument if the first is 1, and else its third
	Floor
	Bitwise
	ValueOf // a code, in a format that is not even
	CodeOf  // a value
	Inverse // of a form with the lead 1; it is 0 for 0
	Curve
	Opaque
	Garbage // a join that undoes no split
	unknown // stands for a sum, while a form is split into cases
	picked  // only in applications
)

// Kind says what an atom is.
func (n *Normalizer) Kind(a Atom) Kind { return n.Function(a).Kind }

// Function says what an atom applies.
func (n *Normalizer) Function(a Atom) Function {
	if a < firstCompound {
		return Function{}
	}
	return n.compounds[a-firstCompound].Function
}

// Args are the forms that an atom is a function of.
func (n *Normalizer) Args(a Atom) []Form { return n.compounds[a-firstCompound].args }

func (n *Normalizer) isTest(a Atom) bool { return n.Kind(a) == IsPositive || n.Kind(a) == IsZero }

var zeroOrOne = exact.Interval{Hi: exact.One}

func (c compound) appendKey(key []byte) []byte {
	key = fmt.Appendf(key, "%d %d %s %v;", c.Kind, c.Op, c.Name, c.tags)
	for _, f := range c.args {
		key = f.appendKey(key)
	}
	return key
}

// intern gives the form of a compound, which is a number if its bounds leave only one.
func (n *Normalizer) intern(c compound) Form {
	if c.within.IsPoint() && !c.within.Lo.IsInf() {
		return constant(c.within.Lo)
	}
	key := c.appendKey(nil)
	a, known := n.compoundIDs[string(key)]
	if !known {
		a = firstCompound + Atom(len(n.compounds))
		n.compoundIDs[string(key)], n.compounds = a, append(n.compounds, c)
		if c.Kind == IsPositive {
			n.compounds = append(n.compounds, compound{Function{Kind: IsZero}, c.args, nil, zeroOrOne, exact.One})
		}
		for _, f := range c.args {
			n.retained += len(f) + 1
		}
	}
	return single(a)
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
	case opMod:
		modulus := n.consts[n.node(x.b()).a()]
		return n.remainder(n.congruent(x.a(), modulus), modulus)
	case opFloor:
		return n.floor(n.Form(x.a()))
	case opJoin:
		return n.join(n.joins[x.a()])
	}
	application := n.applications[n.node(t).a()]
	args := make([]Form, len(application.args))
	for i, arg := range application.args {
		args[i] = n.Form(arg)
	}
	if application.Kind != picked {
		return n.build(application.Function, args)
	}
	var sum []Summand
	for k, place := range application.places {
		sum = append(sum, n.multiply(n.test(args[0].Minus(constant(exact.Int(place))), true), args[k+1])...)
	}
	return collect(sum)
}

// build gives the normal form of a function of forms, for any kind of atom but a variable and Garbage.
func (n *Normalizer) build(f Function, args []Form) Form {
	switch f.Kind {
	case Maximum:
		return n.extreme(exact.One, args)
	case IsPositive, IsZero:
		return n.test(args[0], f.Kind == IsZero)
	case Choice:
		return n.choose(args[0], args[1], args[2])
	case Floor:
		return n.floor(args[0])
	case Bitwise:
		return n.bitwise(f.Op, args)
	case ValueOf:
		return n.valueOf(n.model.Format(f.Name), args[0])
	case CodeOf:
		return n.codeOf(n.model.Format(f.Name), args[0])
	case Inverse:
		return n.inverse(args[0])
	case Curve:
		return n.curve(f.Op, args[0])
	case Opaque:
		if n.Typed[f.Name] {
			result := n.model.Format(n.model.Fns[f.Name].Result)
			return n.intern(compound{Function: f, args: args, within: result.Range, grid: result.Grid})
		}
	}
	return n.intern(compound{Function: f, args: args, within: exact.Everything})
}
