package solver

import "slices"

// The truth values.
var (
	True  = seal(&Term{Op: OpAnd, Sort: Bool})
	False = seal(&Term{Op: OpNot, Sort: Bool, Args: []*Term{True}})
)

// Truth makes a truth value.
func Truth(b bool) *Term {
	if b {
		return True
	}
	return False
}

// Not makes a negation.
func Not(t *Term) *Term {
	switch t.Op {
	case OpNot:
		return t.Args[0]
	case OpNonNeg:
		return Lt(t.Args[0], Const(0))
	}
	return seal(&Term{Op: OpNot, Sort: Bool, Args: []*Term{t}})
}

// Conjuncts lists the parts of a conjunction.
func Conjuncts(t *Term) []*Term {
	if t.Op == OpAnd {
		return t.Args
	}
	return []*Term{t}
}

// And makes a conjunction.
func And(terms ...*Term) *Term {
	var parts []*Term
	for _, t := range terms {
		if t.Is(False) {
			return False
		}
		parts = append(parts, Conjuncts(t)...)
	}
	slices.SortFunc(parts, byID)
	if parts = slices.CompactFunc(parts, (*Term).Is); len(parts) == 1 {
		return parts[0]
	}
	return seal(&Term{Op: OpAnd, Sort: Bool, Args: parts})
}

// Or makes a disjunction.
func Or(terms ...*Term) *Term { return Not(And(Each(terms, Not)...)) }

// Implies makes an implication.
func Implies(a, b *Term) *Term { return Or(Not(a), b) }

// Ite makes a choice.
func Ite(cond, then, otherwise *Term) *Term {
	switch {
	case cond.Is(True) || then.Is(otherwise):
		return then
	case cond.Is(False):
		return otherwise
	case then.Sort == Bool:
		return And(Implies(cond, then), Or(cond, otherwise))
	}
	return seal(&Term{Op: OpIte, Sort: then.Sort, Args: []*Term{cond, then, otherwise}})
}

// InBranches applies f to what a nest of choices can come to, once to each. The choices may be shared.
func InBranches(t *Term, f func(*Term) *Term) *Term {
	var inside func(*Term) *Term
	inside = Replacer(func(t *Term) *Term {
		if t.Op != OpIte {
			return f(t)
		}
		return Ite(t.Args[0], inside(t.Args[1]), inside(t.Args[2]))
	})
	return inside(t)
}

// Eq makes an equation.
func Eq(a, b *Term) *Term {
	switch {
	case a.Is(b):
		return True
	case a.Sort == Bool:
		return Ite(a, b, Not(b))
	case a.Sort != Int:
		return seal(&Term{Op: OpEq, Sort: Bool, Args: slices.SortedFunc(slices.Values([]*Term{a, b}), byID)})
	}
	difference := Sub(a, b)
	if difference.IsConst() {
		return Truth(difference.N == 0)
	}
	if difference.Op == OpSum {
		factor := gcd(0, difference.Coefs)
		if difference.N%factor != 0 {
			return False
		}
		if difference.Coefs[0] < 0 {
			factor = -factor
		}
		difference = scaledDown(difference, factor, difference.N/factor)
	}
	return seal(&Term{Op: OpZero, Sort: Bool, Args: []*Term{difference}})
}

// AllEq says that two lists are equal.
func AllEq(a, b []*Term) *Term {
	equations := make([]*Term, len(a))
	for i := range a {
		equations[i] = Eq(a[i], b[i])
	}
	return And(equations...)
}

// Le makes a <= b on integers.
func Le(a, b *Term) *Term { return exceeds(b, a, 0) }

// exceeds makes b >= a + margin.
func exceeds(b, a *Term, margin int64) *Term {
	sum := polynomial{constant: -margin}
	sum.add(1, b)
	sum.add(-1, a)
	difference := sum.term()
	if difference.IsConst() {
		return Truth(difference.N >= 0)
	}
	if difference.Op == OpSum {
		factor := gcd(0, difference.Coefs)
		difference = scaledDown(difference, factor, floorDiv(difference.N, factor))
	}
	return seal(&Term{Op: OpNonNeg, Sort: Bool, Args: []*Term{difference}})
}

// Lt makes a < b on integers.
func Lt(a, b *Term) *Term { return exceeds(b, a, 1) }

// Within makes 0 <= i < n.
func Within(i, n *Term) *Term { return And(Le(Const(0), i), Lt(i, n)) }

// scaledDown divides a sum's coefficients by a common factor, and gives it another constant.
func scaledDown(sum *Term, factor, constant int64) *Term {
	if factor == 1 {
		return sum
	}
	p := polynomial{constant: constant}
	for i, body := range sum.Args {
		p.add(sum.Coefs[i]/factor, body)
	}
	return p.term()
}
