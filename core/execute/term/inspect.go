package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// An Assignment gives variables their values; those that it lacks are 0.
type Assignment map[Term]exact.Num

// At is a form's value. Garbage gets a guess: 0 if all its bytes come from 0, and else something large.
func (n *Normalizer) At(f Form, values Assignment) exact.Num {
	return n.at(f, values, map[Atom]exact.Num{})
}

func (n *Normalizer) at(f Form, values Assignment, known map[Atom]exact.Num) (sum exact.Num) {
	n.step()
	for _, s := range f {
		product := s.Factor
		for _, a := range n.atoms(s.monomial) {
			product = machine.Bounded(product.Mul(n.atomAt(a, values, known)))
		}
		sum = sum.Add(product)
	}
	return sum
}

func (n *Normalizer) atomAt(a Atom, values Assignment, known map[Atom]exact.Num) exact.Num {
	if n.Kind(a) == Plain {
		return values[Term(a)]
	}
	x, ok := known[a]
	if ok {
		return x
	}
	for _, arg := range n.Args(a) {
		switch v := n.at(arg, values, known); n.Kind(a) {
		case Maximum: // the first argument is 0
			x = machine.Max.On(x, v)
		case IsPositive:
			x = machine.Less.On(exact.Num{}, v)
		case IsZero:
			x = machine.Equal.On(exact.Num{}, v)
		default:
			x = x.Add(v.Abs()).Mul(exact.Int(257))
		}
	}
	known[a] = x
	return x
}

// Variables lists the variables of a form, those inside its atoms included, in order.
func (n *Normalizer) Variables(f Form) (variables []Term) {
	n.Walk(f, map[Atom]bool{}, func(a Atom) {
		if n.Kind(a) == Plain {
			variables = append(variables, Term(a))
		}
	})
	slices.Sort(variables)
	return variables
}

// Walk visits each atom of a form once, those inside other atoms included.
func (n *Normalizer) Walk(f Form, seen map[Atom]bool, visit func(Atom)) {
	for _, s := range f {
		for _, a := range n.atoms(s.monomial) {
			if seen[a] {
				continue
			}
			seen[a] = true
			if visit(a); n.Kind(a) != Plain {
				for _, arg := range n.Args(a) {
					n.Walk(arg, seen, visit)
				}
			}
		}
	}
}

// Atoms lists a summand's factors.
func (n *Normalizer) Atoms(s Summand) []Atom { return n.atoms(s.monomial) }

// Bytes gives the bytes that a Garbage atom joins, without their payloads, which are its Args.
func (n *Normalizer) Bytes(a Atom) []Term { return n.compounds[a-firstCompound].tags }
