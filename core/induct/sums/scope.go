package sums

import (
	"slices"
	"strconv"

	"github.com/bolt-prover/bolt/solver"
)

// Facts are what is known of the sizes and the counters at some point.
type Facts interface {
	// And gives the facts with one more.
	And(fact *solver.Term) Facts
	// Holds reports whether a claim is shown to follow.
	Holds(claim *solver.Term) bool
	// Simplify gives a term that is equal to t, in which there is no data.
	Simplify(t *solver.Term) *solver.Term
	// Known says what is known of an element of a tensor.
	Known(element *solver.Term) *solver.Term
	// Fixed puts in the values of the sizes that are fixed.
	Fixed(t *solver.Term) *solver.Term
	// HasIntegers reports whether a name is that of a tensor whose elements are all integers.
	HasIntegers(name string) bool
}

// Limits on the work for one claim. They count steps, so a verdict does not depend on the clock.
const (
	maxQuestions = 20_000
	maxParts     = 600
)

// A Scope applies the laws where some facts hold. A term that it gives equals the one asked for
// wherever they do. It and the scopes made from it serve one goroutine.
type Scope struct {
	Facts Facts
	work  *work
}

type work struct{ names, questions int }

// NewScope starts the work on one claim. Past its limits, methods panic with a solver.LimitError.
func NewScope(facts Facts) Scope { return Scope{facts, &work{}} }

func (s Scope) freshName(stem string) string {
	s.work.names++
	return stem + "#free " + strconv.Itoa(s.work.names)
}

// Fresh makes a variable that occurs nowhere yet.
func (s Scope) Fresh(stem string, sort solver.Sort) *solver.Term {
	return solver.App(s.freshName(stem), sort)
}

// Given is the scope in which cond holds too. What cond says of data is forgotten.
func (s Scope) Given(cond *solver.Term) Scope {
	s.Facts = s.Facts.And(withoutData(cond))
	return s
}

func withoutData(cond *term) *term {
	return solver.And(slices.DeleteFunc(slices.Clone(solver.Conjuncts(cond)), HasData)...)
}

// Holds reports whether a claim is shown by index arithmetic. A solver would take a bound variable
// for a constant, so each term that binds one is first replaced by an unknown of its own.
func (s Scope) Holds(claim *solver.Term) bool {
	if s.work.questions++; s.work.questions > maxQuestions {
		panic(solver.LimitError("summarising the loops takes too many steps"))
	}
	claim = solver.Replacer(func(t *term) *term {
		if Binds(t) {
			return apply("some value " + t.ID.String())
		}
		return nil
	})(claim)
	return s.Facts.Holds(solver.Implies(divisionsInTurn(claim), claim))
}

// divisionsInTurn relates the ways to take a flat index apart, where a claim has more than one. For positive
// b and c, x / b / c is x / (b * c), x % (b * c) / b is x / b % c, and x % (b * c) % b is x % b.
func divisionsInTurn(claim *term) *term {
	isDivision := func(t *term) bool { return t.Op == solver.OpDiv || t.Op == solver.OpMod }
	var laws []*term
	for _, outer := range solver.Find(func(t *term) bool { return isDivision(t) && isDivision(t.Args[0]) }, claim) {
		inner, b := outer.Args[0], outer.Args[1]
		x, first := inner.Args[0], inner.Args[1]
		c, rest := solver.LongDivide(first, b)
		var other *term
		switch {
		case inner.Op == solver.OpDiv && outer.Op == solver.OpDiv:
			c, other = first, solver.Div(x, solver.Mul(first, b))
		case inner.Op == solver.OpDiv || !rest.Is(zero):
			continue
		case outer.Op == solver.OpDiv:
			other = solver.Mod(solver.Div(x, b), c)
		default:
			other = solver.Mod(x, b)
		}
		if claim.Mentions(other) {
			laws = append(laws, solver.Implies(solver.And(solver.Lt(zero, b), solver.Lt(zero, c)), solver.Eq(outer, other)))
		}
	}
	return solver.And(laws...)
}

// Simplify simplifies the index arithmetic in t, outside the terms that bind variables.
func (s Scope) Simplify(t *solver.Term) *solver.Term {
	return solver.Replacer(func(t *term) *term {
		switch {
		case Binds(t):
			return t
		case !HasData(t):
			return s.Facts.Simplify(t)
		}
		return nil
	})(t)
}

// settle is cond, or a truth value if the facts decide it.
func (s Scope) settle(cond *term) *term {
	switch indices := withoutData(cond); {
	case cond.Is(solver.True) || cond.Is(solver.False) || indices.Is(solver.True):
		return cond
	case s.Holds(solver.Not(indices)):
		return solver.False
	case s.Holds(indices):
		return solver.And(slices.DeleteFunc(slices.Clone(solver.Conjuncts(cond)), func(t *term) bool { return !HasData(t) })...)
	}
	return cond
}

// Choose is if cond then a else b, with each side worked out only if it can happen.
func (s Scope) Choose(cond *solver.Term, a, b func(Scope) *solver.Term) *solver.Term {
	switch cond = s.settle(cond); {
	case cond.Is(solver.True):
		return a(s)
	case cond.Is(solver.False):
		return b(s)
	}
	return choice(cond, a(s.Given(cond)), b(s.Given(solver.Not(cond))))
}

// prune drops the branches of t that cannot happen, outside the terms that bind variables.
func (s Scope) prune(t *term) *term {
	return solver.Replacer(func(t *term) *term {
		switch {
		case Binds(t):
			return t
		case !HasData(t):
			return s.Facts.Simplify(t)
		case t.Op == solver.OpIte:
			return s.Choose(s.prune(t.Args[0]), func(s Scope) *term { return s.prune(t.Args[1]) }, func(s Scope) *term { return s.prune(t.Args[2]) })
		}
		return nil
	})(t)
}
