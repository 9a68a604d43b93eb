package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// An Assignment gives variables their values. One that it lacks has the base of its domain.
type Assignment map[Term]exact.Num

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

// A Step is how a term was made, for whoever follows the data of a run.
type Step struct {
	// Op is BitAnd also for the functions that are none of machine's operations, or are rare.
	Op       machine.Op
	Operands []Term
	// Chosen says that it is one of its other operands, by the first. Numeric names the type of a join.
	Chosen, Joined bool
	Numeric        string
}

// Step takes a term apart that is no constant and no variable. The operands of a join are the reals
// that its bytes come from.
func (s *Store) Step(t Term) Step {
	switch n := s.node(t); n.op() {
	case opSelect:
		return Step{Operands: []Term{n.a(), s.node(n.b()).a(), s.node(n.b()).b()}, Chosen: true}
	case opMod:
		return Step{Op: machine.Mod, Operands: []Term{n.a(), n.b()}}
	case opFloor:
		return Step{Op: machine.Floor, Operands: []Term{n.a()}}
	case opJoin:
		step := Step{Joined: true, Numeric: s.joins[n.a()].numeric}
		for _, b := range s.joins[n.a()].bytes[:s.joins[n.a()].count] {
			if kindOf(b) != literalByte {
				step.Operands = append(step.Operands, payload(b))
			}
		}
		return step
	case opApply:
		return Step{Op: machine.BitAnd, Operands: s.applications[n.a()].args, Chosen: s.applications[n.a()].Kind == picked}
	default:
		return Step{Op: machine.Op(n.op()), Operands: []Term{n.a(), n.b()}}
	}
}

// IsVariable reports whether a term is one.
func (s *Store) IsVariable(t Term) bool { return s.node(t).op() == opVariable }
