// Package address guesses which element of a layout lies at an address. It is not trusted: whoever
// uses a guess has it checked, so a wrong one can only cost a proof.
package address

import (
	"cmp"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// An Unknown is a variable that runs from 0 up to Bound.
type Unknown struct{ Var, Bound *solver.Term }

// Vars lists the unknowns' variables.
func Vars(unknowns []Unknown) []*solver.Term {
	vars := make([]*solver.Term, len(unknowns))
	for i, u := range unknowns {
		vars[i] = u.Var
	}
	return vars
}

// Solve guesses values for the unknowns at which each pattern equals its target, which must not
// mention them. It reads a pattern as a number in a mixed radix, whose digits are unknowns or
// quotients and remainders of further patterns. An unknown that nothing settles gets 0. Simplify
// tidies the quotients that Solve makes, with whatever the caller knows.
func Solve(unknowns []Unknown, patterns, targets []*solver.Term, simplify func(*solver.Term) *solver.Term) solver.Binding {
	s := &search{unknowns: unknowns, vars: Vars(unknowns), simplify: simplify, found: solver.Binding{}}
	// An axis that is one unknown settles it best, so the simplest patterns go first.
	order := make([]int, len(patterns))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(solver.Size(patterns[a]), solver.Size(patterns[b])) })
	for _, i := range order {
		s.equate(patterns[i], targets[i])
	}
	for len(s.parts) > 0 {
		s.rejoin()
	}
	for _, v := range s.vars {
		if s.found[v.ID] == nil {
			s.found[v.ID] = solver.Const(0)
		}
	}
	return s.found
}

// A digit is an atom with unknowns in it, and its weight in a pattern or its value.
type digit struct{ atom, amount *solver.Term }

type search struct {
	unknowns []Unknown
	vars     []*solver.Term
	simplify func(*solver.Term) *solver.Term
	found    solver.Binding
	parts    []digit // quotients and remainders whose values are known
}

func (s *search) open(t *solver.Term) bool { return t.Mentions(s.vars...) }

func (s *search) equate(pattern, target *solver.Term) {
	digits, fixed, ok := s.digits(s.found.In(pattern))
	if !ok {
		return
	}
	rest := solver.Sub(target, fixed)
	// A digit that counts downward is read from its bound.
	reflected := make([]*solver.Term, len(digits))
	for i, d := range digits {
		at := slices.IndexFunc(s.vars, d.atom.Is)
		if magnitude(d.amount) >= 0 {
			continue
		}
		digits[i].amount = solver.Sub(solver.Const(0), d.amount)
		if reflected[i] = solver.Const(0); at >= 0 && !s.open(s.unknowns[at].Bound) && len(digits) > 1 {
			reflected[i] = solver.Sub(s.unknowns[at].Bound, solver.Const(1))
		}
		rest = solver.Add(rest, solver.Mul(digits[i].amount, reflected[i]))
	}
	for i, d := range digits {
		var value *solver.Term
		value, rest = s.divide(rest, d.amount, digits[i+1:])
		if reflected[i] != nil {
			value = solver.Sub(reflected[i], value)
		}
		if d.atom.IsVar() {
			s.found[d.atom.ID] = value
		} else if d.atom.Op == solver.OpDiv || d.atom.Op == solver.OpMod {
			s.parts = append(s.parts, digit{d.atom, value})
		}
	}
}

// divide gives a quotient and a remainder. Where a is not plainly a multiple of the weight, it is
// first divided by the next lighter weight: pitch * y + x comes apart at pitch, not at pitch * tile.
func (s *search) divide(a, weight *solver.Term, lighter []digit) (quotient, remainder *solver.Term) {
	quotient = s.simplify(solver.Div(a, weight))
	isUndivided := func(t *solver.Term) bool { return t.Op == solver.OpDiv && t.Args[1].Is(weight) }
	if len(lighter) > 0 && len(solver.Find(isUndivided, quotient)) > 0 {
		pitch := lighter[0].amount
		if tile, left := solver.LongDivide(weight, pitch); left.Is(solver.Const(0)) {
			row := s.simplify(solver.Div(a, pitch))
			remainder = solver.Add(solver.Mul(pitch, s.simplify(solver.Mod(row, tile))), s.simplify(solver.Mod(a, pitch)))
			return s.simplify(solver.Div(row, tile)), remainder
		}
	}
	return quotient, s.simplify(solver.Mod(a, weight))
}

// digits splits a pattern into its digits, the heaviest first, and the part with no unknowns.
func (s *search) digits(pattern *solver.Term) (digits []digit, fixed *solver.Term, ok bool) {
	constant, monomials := solver.Monomials(pattern)
	fixed = solver.Const(constant)
	for _, m := range monomials {
		weight, atom := solver.Const(m.Coef), (*solver.Term)(nil)
		for _, factor := range solver.Factors(m.Body) {
			switch {
			case !s.open(factor):
				weight = solver.Mul(weight, factor)
			case atom != nil:
				return nil, nil, false
			default:
				atom = factor
			}
		}
		if atom == nil {
			fixed = solver.Add(fixed, weight)
		} else if at := slices.IndexFunc(digits, func(d digit) bool { return d.atom.Is(atom) }); at >= 0 {
			digits[at].amount = solver.Add(digits[at].amount, weight)
		} else {
			digits = append(digits, digit{atom, weight})
		}
	}
	// Of two weights that look alike, a tile's is the lighter if the tile's elements are the last digit.
	isTile := map[solver.ID]int{}
	for _, d := range digits {
		if at := slices.IndexFunc(s.vars, d.atom.Is); at >= 0 && d.amount.IsConst() {
			solver.Walk(func(t *solver.Term) { isTile[t.ID] = 1 }, s.unknowns[at].Bound)
		}
	}
	slices.SortStableFunc(digits, func(a, b digit) int {
		return cmp.Or(cmp.Compare(math.Abs(magnitude(b.amount)), math.Abs(magnitude(a.amount))), cmp.Compare(isTile[a.atom.ID], isTile[b.atom.ID]),
			cmp.Compare(slices.IndexFunc(s.vars, a.atom.Is), slices.IndexFunc(s.vars, b.atom.Is)))
	})
	return digits, fixed, true
}

// magnitude ranks weights. In a mixed radix each is a multiple of the next, so any value above 1
// serves for the sizes in them.
func magnitude(weight *solver.Term) float64 {
	constant, monomials := solver.Monomials(weight)
	total := float64(constant)
	for _, m := range monomials {
		total += float64(m.Coef) * math.Pow(17, float64(len(solver.Factors(m.Body))))
	}
	return total
}

// rejoin puts the largest quotient and remainder together again, and solves for their dividend.
func (s *search) rejoin() {
	largest := slices.MaxFunc(s.parts, func(a, b digit) int { return cmp.Compare(solver.Size(a.atom), solver.Size(b.atom)) }).atom
	dividend, divisor := largest.Args[0], largest.Args[1]
	values := map[solver.Op]*solver.Term{solver.OpDiv: solver.Const(0), solver.OpMod: solver.Const(0)}
	s.parts = slices.DeleteFunc(s.parts, func(d digit) bool {
		belongs := slices.EqualFunc(d.atom.Args, largest.Args, (*solver.Term).Is)
		if belongs {
			values[d.atom.Op] = d.amount
		}
		return belongs
	})
	if !s.open(divisor) {
		s.equate(dividend, solver.Recombine(solver.Add(solver.Mul(divisor, values[solver.OpDiv]), values[solver.OpMod])))
	}
}
