package fingerprint

import (
	"cmp"
	"math"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// fewestPrimes is less than the number of primes between 2^60 and 2^61.
const fewestPrimes = 1 << 54

// risk bounds the chance that two polynomials differ and have one fingerprint. The prime may divide all
// coefficients of their difference, or else the point may be one of its zeros.
func risk(p, q leaf) float64 {
	bits := p.norm.Add(q.norm).Div(exact.Gcd(p.grain, q.grain)).Ceil().Rat().Num().BitLen()
	return float64(max(bits-1, 0)/60)/fewestPrimes + math.Ldexp(float64(max(p.degree, q.degree)), -60)
}

// A comparer holds the hardware's data against the spec's.
type comparer struct {
	got, want *algebra
	verdicts  map[pairing]bool
	plans     map[[2]bulk.Class]*comparison
	leaves    []uint64
	elem      string
}

// A comparison says how to compare data of two classes.
type comparison struct {
	classes [2]class
	// Two polynomials are compared by their fingerprints: each is its value times a factor, plus an offset.
	arePolynomials   bool
	factors, offsets [2]uint64
	differ           bool
}

// A pairing has, for each leaf of two data, the first that has its fingerprint, from 1. It is negative for the opposite one.
type pairing struct {
	comparison *comparison
	firsts     [2 * maxLeaves]int8
}

func newComparer(elem string, got, want *algebra) *comparer {
	return &comparer{elem: elem, got: got, want: want, verdicts: map[pairing]bool{}, plans: map[[2]bulk.Class]*comparison{}}
}

// differences lists the places where two blocks are not seen to be equal. It passes over those that a mask has as poison.
func (c *comparer) differences(got, want bulk.Block, mask []bulk.Class) (places []int64) {
	var last [2]bulk.Class
	plan := c.plan(last)
	for i := range got.Values {
		if pair := [2]bulk.Class{got.Classes[i], want.Classes[i]}; pair != last {
			last, plan = pair, c.plan(pair)
		}
		if (mask == nil || mask[i] != poison) && !c.same(plan, got.Values[i], want.Values[i]) {
			places = append(places, int64(i))
		}
	}
	return places
}

func (c *comparer) plan(pair [2]bulk.Class) *comparison {
	if c.plans[pair] == nil {
		c.plans[pair] = c.got.comparison(c.elem, pair)
	}
	return c.plans[pair]
}

func (t *table) comparison(elem string, pair [2]bulk.Class) *comparison {
	t.Lock()
	defer t.Unlock()
	got, want := t.classes[pair[0]], t.classes[pair[1]]
	if pair[0] == poison || pair[1] == poison || got.isByte != want.isByte || got.code != want.code || got.numeric != want.numeric || got.place != want.place {
		return &comparison{differ: true}
	} else if got.isByte { // equal values have equal bytes
		got, want, elem = t.classes[got.whole], t.classes[want.whole], cmp.Or(got.numeric, elem)
	}
	t.outputs.Add(got.held, t.model.Format(elem))
	plan := &comparison{classes: [2]class{got, want}, arePolynomials: true}
	var wholes [2]leaf
	for side, c := range plan.classes {
		factor, offset, ok := c.shape.affine()
		if plan.arePolynomials = plan.arePolynomials && ok; ok {
			plan.factors[side], plan.offsets[side], wholes[side] = t.field.number(factor), t.field.number(offset), numberLeaf(offset)
		}
		if ok && len(c.leaves) > 0 {
			wholes[side] = wholes[side].plus(c.leaves[0].times(numberLeaf(factor)))
		}
	}
	chance, leaves := 0.0, append(append([]leaf{}, got.leaves...), want.leaves...)
	for i, p := range leaves {
		for _, q := range leaves[:i] {
			chance += 2 * risk(p, q)
		}
	}
	if plan.arePolynomials {
		chance = risk(wholes[0], wholes[1])
	}
	t.comparisonRisk = max(t.comparisonRisk, chance)
	return plan
}

func (c *comparer) same(plan *comparison, got, want uint64) bool {
	field := c.got.field
	if plan.differ {
		return false
	} else if plan.arePolynomials {
		return field.add(field.mul(got, plan.factors[0]), plan.offsets[0]) == field.add(field.mul(want, plan.factors[1]), plan.offsets[1])
	}
	leaves, hasGot := c.got.tuples.unpack(c.leaves[:0], got, len(plan.classes[0].leaves))
	leaves, hasWant := c.want.tuples.unpack(leaves, want, len(plan.classes[1].leaves))
	if c.leaves = leaves; !hasGot || !hasWant {
		return false
	}
	key := pairing{comparison: plan}
	for i, value := range leaves {
		for k, opposite := 0, field.neg(value); key.firsts[i] == 0; k++ {
			switch leaves[k] {
			case value:
				key.firsts[i] = int8(1 + k)
			case opposite:
				key.firsts[i] = -int8(1 + k)
			}
		}
	}
	same, known := c.verdicts[key]
	if !known {
		same = c.got.sameShapes(key)
		c.verdicts[key] = same
	}
	return same
}

// sameShapes has the normal form compare two shapes, with one variable for leaves that have one fingerprint.
func (t *table) sameShapes(p pairing) bool {
	t.Lock()
	defer t.Unlock()
	got, want := p.comparison.classes[0], p.comparison.classes[1]
	w, leaves := t.newWorking(), append(append([]leaf{}, got.leaves...), want.leaves...)
	first := func(i int) (place int, sign exact.Num) {
		if p.firsts[i] < 0 {
			return int(-p.firsts[i] - 1), exact.One.Neg()
		}
		return int(p.firsts[i] - 1), exact.One
	}
	for i, l := range leaves {
		k, sign := first(i)
		leaves[k].Interval = leaves[k].Meet(l.Times(sign))
	}
	terms := make([]term.Term, len(leaves))
	for i, l := range leaves {
		if k, sign := first(i); k == i {
			terms[i] = w.variable(l)
		} else {
			terms[i] = w.forms.Apply(machine.Mul, terms[k], w.forms.Const(sign))
		}
	}
	return w.forms.Same(got.shape.on(w.forms.Store, terms), want.shape.on(w.forms.Store, terms[len(got.leaves):]))
}
