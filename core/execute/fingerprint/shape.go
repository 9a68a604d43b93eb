package fingerprint

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// A shape is a normal form that has been taken out of its normalizer. Its variables are the leaves of a class.
type shape struct {
	atoms []atom // each names only earlier ones
	value sum
}

type atom struct {
	function term.Function // zero for a leaf
	leaf     int
	args     []sum
}

type (
	sum     []summand
	summand struct {
		factor exact.Num
		atoms  []int
	}
)

// shapeOf numbers a form's variables by their places in a list, which has them all.
func shapeOf(n *term.Normalizer, f term.Form, variables []term.Term) (s shape) {
	places := map[term.Atom]int{}
	var copied func(term.Form) sum
	copied = func(f term.Form) (all sum) {
		for _, from := range f {
			to := summand{factor: from.Factor}
			for _, a := range n.Atoms(from) {
				if _, known := places[a]; !known {
					own := atom{function: n.Function(a), leaf: slices.Index(variables, term.Term(a))}
					if n.Kind(a) != term.Plain {
						for _, arg := range n.Args(a) {
							own.args = append(own.args, copied(arg))
						}
					}
					places[a], s.atoms = len(s.atoms), append(s.atoms, own)
				}
				to.atoms = append(to.atoms, places[a])
			}
			all = append(all, to)
		}
		return all
	}
	s.value = copied(f)
	return s
}

// on gives the term that the shape is on some leaves.
func (s shape) on(store *term.Store, leaves []term.Term) term.Term {
	var atoms []term.Term
	built := func(all sum) (total term.Term) {
		for _, each := range all {
			product := store.Const(each.factor)
			for _, a := range each.atoms {
				product = store.Apply(machine.Mul, atoms[a], product)
			}
			total = store.Apply(machine.Add, total, product)
		}
		return total
	}
	for _, a := range s.atoms {
		if a.function.Kind == term.Plain {
			atoms = append(atoms, leaves[a.leaf])
			continue
		}
		var args []term.Term
		for _, arg := range a.args {
			args = append(args, built(arg))
		}
		atoms = append(atoms, store.Applied(a.function, args))
	}
	return built(s.value)
}

// scaledLeaf is the shape factor * leaf.
func scaledLeaf(factor exact.Num) shape {
	return shape{[]atom{{}}, sum{{factor, []int{0}}}}
}

func number(x exact.Num) shape {
	if x.Sign() == 0 {
		return shape{}
	}
	return shape{value: sum{{factor: x}}}
}

// affine reads a shape as factor * leaf + offset, if it is that and is finite.
func (s shape) affine() (factor, offset exact.Num, ok bool) {
	for _, each := range s.value {
		if len(each.atoms) > 1 || each.factor.IsInf() {
			return factor, offset, false
		} else if len(each.atoms) == 0 {
			offset = each.factor
		} else {
			factor = each.factor
		}
	}
	return factor, offset, len(s.atoms) == 0 || len(s.atoms) == 1 && s.atoms[0].function.Kind == term.Plain
}
