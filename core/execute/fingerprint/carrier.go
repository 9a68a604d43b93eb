package fingerprint

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// conclude gives a class the shape and the leaves of a term. Where several leaves count only through one polynomial, that takes their place.
func (w *working) conclude(tr *transition, value term.Term, c class) {
	f := w.forms.Form(value)
	variables := w.forms.Variables(f)
	c.shape = shapeOf(w.forms, f, variables)
	var leaves []term.Form
	for _, v := range variables {
		leaves = append(leaves, w.forms.Form(v))
	}
	if carrier := w.carrier(f); carrier != nil {
		if over, ok := w.over(carrier, f, c.shape, variables); ok && w.forms.Same(over.on(w.forms.Store, []term.Term{w.termOf(carrier)}), value) {
			c.shape, leaves = over, []term.Form{carrier}
		}
	}
	if len(leaves) > maxLeaves {
		panic(cannot("a value depends on over %d sums of data, through more than sums and products", maxLeaves))
	}
	for _, p := range leaves {
		c.leaves, tr.leaves = append(c.leaves, w.leafOf(p)), append(tr.leaves, w.polynomialOf(p))
	}
	tr.result = w.intern(c)
	tr.value = w.valueOf(tr.result)
	tr.findShortCut(w.field.number(exact.One))
}

func (w *working) termOf(p term.Form) term.Term {
	return shapeOf(w.forms, p, w.variables).on(w.forms.Store, w.variables)
}

// carrier gives the first polynomial in a form that has several variables, with no constant and no common factor; or nil.
func (w *working) carrier(f term.Form) term.Form {
	isPolynomial := true
	for _, s := range f {
		for _, a := range w.forms.Atoms(s) {
			if w.forms.Kind(a) == term.Plain {
				continue
			}
			isPolynomial = false
			for _, arg := range w.forms.Args(a) {
				if inner := w.carrier(arg); inner != nil {
					return inner
				}
			}
		}
	}
	varying := slices.DeleteFunc(slices.Clone(f), func(s term.Summand) bool { return len(w.forms.Atoms(s)) == 0 })
	if _, _, _, isLinear := varying.Linear(); !isPolynomial || isLinear || len(varying) == 0 {
		return nil
	}
	var content exact.Num
	for _, s := range varying {
		content = exact.Gcd(content, s.Factor)
	}
	return varying.Times(content.Inv())
}

// over guesses how a form comes of a carrier alone: as it does where one variable makes up all of the carrier.
func (w *working) over(carrier, f term.Form, s shape, variables []term.Term) (shape, bool) {
	if at := slices.IndexFunc(f, func(s term.Summand) bool { return len(w.forms.Atoms(s)) > 0 }); len(f[at:]) == len(carrier) {
		if factor, ok := f[at:].Ratio(carrier); ok {
			return shape{[]atom{{}}, append(shapeOf(w.forms, f[:at], nil).value, scaledLeaf(factor).value...)}, true
		}
	}
	at := slices.IndexFunc(carrier, func(s term.Summand) bool { return len(w.forms.Atoms(s)) == 1 })
	if at < 0 {
		return shape{}, false
	}
	own, leaves := w.forms.Any(w.leafOf(carrier).domain()), make([]term.Term, len(variables))
	leaves[slices.Index(variables, term.Term(w.forms.Atoms(carrier[at])[0]))] = w.forms.Apply(machine.Mul, own, w.forms.Const(carrier[at].Factor.Inv()))
	over := shapeOf(w.forms, w.forms.Form(s.on(w.forms.Store, leaves)), []term.Term{own})
	return over, len(over.atoms) > 0
}

func (w *working) leafOf(p term.Form) leaf {
	total := numberLeaf(exact.Num{})
	for _, s := range p {
		product := numberLeaf(s.Factor)
		for _, a := range w.forms.Atoms(s) {
			product = product.times(w.leaves[slices.Index(w.variables, term.Term(a))])
		}
		total = total.plus(product)
	}
	total.Interval, total.grid = w.forms.Bounds(p), w.forms.Grid(p)
	return total
}

func (w *working) polynomialOf(p term.Form) (all polynomial) {
	for _, s := range p {
		m := monomial{factor: w.field.number(s.Factor)}
		for _, a := range w.forms.Atoms(s) {
			m.leaves = append(m.leaves, slices.Index(w.variables, term.Term(a)))
		}
		all = append(all, m)
	}
	return all
}

// findShortCut sees whether the result's leaves are just those of one operand, or the sum of two.
func (tr *transition) findShortCut(one uint64) {
	is := func(m monomial, leaf int) bool { return m.factor == one && slices.Equal(m.leaves, []int{leaf}) }
	tr.adds = slices.Equal(tr.counts, []int{1, 1}) && len(tr.leaves) == 1 && len(tr.leaves[0]) == 2 && is(tr.leaves[0][0], 0) && is(tr.leaves[0][1], 1)
	first := 0
	for k, count := range tr.counts {
		same := count == len(tr.leaves) && count > 0
		for i, p := range tr.leaves {
			same = same && len(p) == 1 && is(p[0], first+i)
		}
		if first += count; same {
			tr.from = k
		}
	}
}
