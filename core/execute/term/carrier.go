package term

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
)

// maxCarriers bounds the sums that one ending may depend on.
const maxCarriers = 1 << 10

// An abstraction copies a form into a normalizer of its own, with an unknown for each sum of data that
// its clips, shifts and tests act on: a carrier. A sum that is a combination of earlier carriers gets no
// unknown. Each value of the data gives the unknowns values inside their bounds, so a copy that is 0
// for all those shows that the form is 0 for all data.
type abstraction struct {
	from, to *Normalizer
	opaque   map[Atom]bool // endings that are left inside the carriers
	carriers []Form        // each is its unknown, which is the atom of its place in the copy's unknowns
	unknowns []Form
	rows     []row
	copies   map[Atom]Form
}

// A row is a sum that lacks the leads of the rows before it, and that sum in the unknowns.
type row struct{ sum, copy Form }

func (b *abstraction) isEnding(a Atom) bool {
	return Maximum <= b.from.Kind(a) && b.from.Kind(a) <= ValueOf && !b.opaque[a]
}

// copy translates a form. Summands with the same endings share one sum.
func (b *abstraction) copy(f Form) (copied Form) {
	var order []monomial
	sums := map[monomial][]Summand{}
	for _, s := range f {
		var endings, others []Atom
		for _, a := range b.from.atoms(s.monomial) {
			if b.isEnding(a) {
				endings = append(endings, a)
			} else {
				others = append(others, a)
			}
		}
		ending, _ := b.from.monomialOf(endings)
		if s.monomial, _ = b.from.monomialOf(others); sums[ending] == nil {
			order = append(order, ending)
		}
		sums[ending] = append(sums[ending], s)
	}
	// What clips and tests look at becomes a carrier first, so that it can be split at their limits.
	slices.SortStableFunc(order, func(x, y monomial) int { return cmp.Compare(b.rank(x), b.rank(y)) })
	for _, ending := range order {
		product := constant(exact.One)
		for _, a := range b.from.atoms(ending) {
			product = b.to.multiply(product, b.atom(a))
		}
		copied = append(copied, b.to.multiply(product, b.sum(collect(sums[ending])))...)
	}
	return collect(copied)
}

func (b *abstraction) rank(ending monomial) int {
	if ending == 0 {
		return 2
	} else if b.from.Kind(b.from.atoms(ending)[0]) >= Floor {
		return 1
	}
	return 0
}

func (b *abstraction) atom(a Atom) Form {
	if _, known := b.copies[a]; !known {
		var args []Form
		for _, arg := range b.from.Args(a) {
			args = append(args, b.copy(arg))
		}
		b.copies[a] = b.to.build(b.from.Function(a), args)
	}
	return b.copies[a]
}

// sum writes a sum of data in the unknowns, by Gaussian elimination.
func (b *abstraction) sum(f Form) Form {
	offset := constant(f.offset())
	f = f.Minus(offset)
	var copied Form
	left := f
	for _, r := range b.rows {
		if k := left.factorOf(r.sum[len(r.sum)-1].monomial); k.Sign() != 0 {
			k = k.Div(r.sum.lead())
			left, copied = left.Plus(k.Neg(), r.sum), copied.Plus(k, r.copy)
		}
	}
	if len(left) == 0 {
		return copied.Plus(exact.One, offset)
	} else if len(b.rows) == maxCarriers {
		panic(gaveUp{})
	}
	scale, grid := f.lead(), exact.Num{}
	if step := b.from.Grid(f); step.Sign() != 0 {
		scale, grid = step.Mul(exact.Int(int64(scale.Sign()))), exact.One
	}
	carrier := f.Times(scale.Inv())
	own := b.to.unknown(b.from.Bounds(carrier).OnGrid(grid), grid)
	b.carriers, b.unknowns = append(b.carriers, carrier), append(b.unknowns, own)
	b.rows = append(b.rows, row{left, own.Times(scale).Minus(copied)})
	return offset.Plus(scale, own)
}

// unknown makes a variable, or the number that it must be.
func (n *Normalizer) unknown(within exact.Interval, grid exact.Num) Form {
	name := fmt.Sprint(len(n.compounds), within.Lo, within.Hi, grid)
	return n.intern(compound{Function: Function{Kind: unknown, Name: name}, within: within, grid: grid})
}

// shape is the same for two copies that are decided alike.
func (b *abstraction) shape(copied Form) string {
	key := copied.appendKey(nil)
	for _, c := range b.to.compounds {
		key = c.appendKey(key)
	}
	for _, product := range b.to.products {
		key = fmt.Append(key, product)
	}
	for _, own := range b.unknowns {
		key = own.appendKey(key)
	}
	return string(key)
}

// factorsOfData lists the endings that f multiplies by other data anywhere, as a layer does its inputs.
func (n *Normalizer) factorsOfData(f Form) map[Atom]bool {
	found := map[Atom]bool{}
	look := func(f Form) {
		for _, s := range f {
			if atoms := n.atoms(s.monomial); len(atoms) > 1 && n.Kind(atoms[0]) == Plain {
				for _, a := range atoms[1:] {
					if Maximum <= n.Kind(a) && n.Kind(a) <= ValueOf {
						found[a] = true
					}
				}
			}
		}
	}
	look(f)
	n.Walk(f, map[Atom]bool{}, func(a Atom) {
		if n.Kind(a) != Plain {
			for _, arg := range n.Args(a) {
				look(arg)
			}
		}
	})
	return found
}
