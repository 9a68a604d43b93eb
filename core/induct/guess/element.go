package guess

import (
	"cmp"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

// maxRadices bounds the ways in which one equation is tried.
const maxRadices = 12

// Element proposes the unknowns at which a guard holds and an index is the target. Holds may assume
// the guard. It first takes each equation apart where a radix is shown to divide it: with j and x
// both below cols, cols * (4 * i + r) + j == cols * y + x becomes 4 * i + r == y and j == x.
func Element(unknowns []address.Unknown, guard *solver.Term, index, target []*solver.Term, holds func(*solver.Term) bool, simplify func(*solver.Term) *solver.Term) solver.Binding {
	s := &splitter{vars: address.Vars(unknowns), holds: holds, simplify: simplify}
	// Where the order depends on something else, as in a walk that turns at each row's end, each order is solved.
	for _, choice := range solver.Find(func(t *term) bool { return t.Op == solver.OpIte && t.Mentions(s.vars...) }, index...) {
		if cond := choice.Args[0]; !cond.Mentions(s.vars...) {
			side := func(k int) solver.Binding {
				return Element(unknowns, guard, solver.Binding{choice.ID: choice.Args[k]}.InAll(index), target, holds, simplify)
			}
			then, otherwise := side(1), side(2)
			for id := range then {
				then[id] = solver.Ite(cond, then[id], otherwise[id])
			}
			return then
		}
	}
	if len(index) == 0 {
		if solution := byQuotients(unknowns, guard, holds, simplify); solution != nil {
			return solution
		}
	}
	once := solver.Binding{} // a loop that runs once has no digit of its own
	for _, u := range unknowns {
		if u.Bound.Is(one) {
			once[u.Var.ID] = zero
		}
	}
	guard, index = once.In(guard), once.InAll(index)
	for k := range index {
		moving := mentioning(index[k], s.vars)
		s.split(moving, solver.Sub(target[k], solver.Sub(index[k], moving)))
	}
	for _, c := range solver.Conjuncts(guard) {
		if c.Op == solver.OpZero {
			s.split(oriented(c.Args[0], s.vars))
		}
	}
	solution := address.Solve(unknowns, s.patterns, s.targets, simplify)
	for id, value := range solution {
		solution[id] = withRemainders(value)
	}
	return solution
}

// byQuotients solves for the quotient and the remainder of an unknown that is divided, as when one loop
// runs over a flattened pair of indices. It gives nil if none is.
func byQuotients(unknowns []address.Unknown, guard *term, holds func(*term) bool, simplify func(*term) *term) solver.Binding {
	vars := address.Vars(unknowns)
	equations := slices.DeleteFunc(slices.Clone(solver.Conjuncts(guard)), func(t *term) bool { return t.Op != solver.OpZero })
	divisions := solver.Find(func(t *term) bool {
		return (t.Op == solver.OpDiv || t.Op == solver.OpMod) && slices.ContainsFunc(vars, t.Args[0].Is) && !t.Args[1].Mentions(vars...)
	}, equations...)
	if len(divisions) == 0 {
		return nil
	}
	v, by := divisions[0].Args[0], divisions[0].Args[1]
	// With several divisors, address.Solve puts the parts together better.
	if slices.ContainsFunc(divisions, func(t *term) bool { return t.Args[0].Is(v) && !t.Args[1].Is(by) }) {
		return nil
	}
	at := slices.IndexFunc(vars, v.Is)
	q, r := solver.Var("quotient of "+v.Name), solver.Var("remainder of "+v.Name)
	whole := solver.Add(solver.Mul(by, q), r)
	apart := solver.Binding{solver.Div(v, by).ID: q, solver.Mod(v, by).ID: r, v.ID: whole}
	back := solver.Binding{q.ID: solver.Div(v, by), r.ID: solver.Mod(v, by)}
	digits := slices.Replace(slices.Clone(unknowns), at, at+1, address.Unknown{Var: q, Bound: unknowns[at].Bound}, address.Unknown{Var: r, Bound: by})
	solution := Element(digits, apart.In(guard), nil, nil, func(claim *term) bool { return holds(back.In(claim)) }, simplify)
	solution[v.ID] = simplify(solution.In(whole))
	return solution
}

// withRemainders writes a - b * (a / b) as a % b, whose range is plain to see.
func withRemainders(t *term) *term {
	_, monomials := solver.Monomials(t)
	for _, m := range monomials {
		for _, quotient := range solver.Factors(m.Body) {
			if quotient.Op != solver.OpDiv {
				continue
			}
			a, b := quotient.Args[0], quotient.Args[1]
			if spelt := solver.Sub(a, solver.Mul(b, quotient)); solver.Includes(t, spelt) {
				return solver.Add(solver.Sub(t, spelt), solver.Mod(a, b))
			}
		}
	}
	return t
}

// oriented writes e == 0 as pattern == target, with all the unknowns in the pattern.
func oriented(e *term, vars []*term) (pattern, target *term) {
	if pattern = mentioning(e, vars); isNegative(pattern) {
		e, pattern = solver.Sub(zero, e), solver.Sub(zero, pattern)
	}
	return pattern, solver.Sub(pattern, e)
}

type splitter struct {
	vars              []*term
	holds             func(*term) bool
	simplify          func(*term) *term
	patterns, targets []*term
}

// A digit is the factors of a pattern's terms that have unknowns in them, and what they are multiplied by.
type digit struct{ atom, weight *term }

func (s *splitter) digits(pattern *term) (digits []digit) {
	_, monomials := solver.Monomials(pattern)
	for _, m := range monomials {
		d := digit{one, solver.Const(m.Coef)}
		for _, factor := range solver.Factors(m.Body) {
			if factor.Mentions(s.vars...) {
				d.atom = solver.Mul(d.atom, factor)
			} else {
				d.weight = solver.Mul(d.weight, factor)
			}
		}
		if at := slices.IndexFunc(digits, func(other digit) bool { return other.atom.Is(d.atom) }); at >= 0 {
			digits[at].weight = solver.Add(digits[at].weight, d.weight)
		} else {
			digits = append(digits, d)
		}
	}
	return digits
}

func (s *splitter) split(pattern, target *term) {
	digits := s.digits(pattern)
	if len(digits) == 0 {
		return
	}
	// A radix that also divides the target leaves no quotient in the answer, so those go first.
	for _, plainly := range []bool{true, false} {
		for _, radix := range radices(digits, target) {
			high, low := zero, zero
			for _, d := range digits {
				if q, r := divide(d.weight, radix); r.Is(zero) {
					high = solver.Add(high, solver.Mul(q, d.atom))
				} else {
					low = solver.Add(low, solver.Mul(d.weight, d.atom))
				}
			}
			q, r := divide(target, radix)
			switch gap := solver.Sub(low, r); {
			case plainly && low.Is(zero) && r.Is(zero):
			case plainly && (q.Is(zero) && high.Is(zero) || low.Is(zero) && len(digits) > 1):
				continue
			case plainly && s.holds(solver.And(solver.Lt(gap, radix), solver.Lt(solver.Sub(zero, radix), gap))):
			case !plainly && !high.Is(zero) && !low.Is(zero) && s.holds(solver.Within(low, radix)):
				q, r = s.simplify(solver.Div(target, radix)), s.simplify(solver.Mod(target, radix))
			default:
				continue
			}
			s.split(high, q)
			s.split(low, r)
			return
		}
	}
	s.patterns, s.targets = append(s.patterns, pattern), append(s.targets, target)
}

// divide gives q and r with t = q * radix + r.
func divide(t, radix *term) (q, r *term) {
	if !radix.IsConst() {
		return solver.LongDivide(t, radix)
	}
	constant, monomials := solver.Monomials(t)
	q = solver.Const(constant / radix.N)
	for _, m := range monomials {
		if m.Coef%radix.N == 0 {
			q = solver.Add(q, solver.Mul(solver.Const(m.Coef/radix.N), m.Body))
		}
	}
	return q, solver.Sub(t, solver.Mul(q, radix))
}

// radices lists the weights and their factors, the smallest first. A single digit may still share its
// target with higher ones that cancel, as in n * a - n * b + x, so there the target's factors count too.
func radices(digits []digit, target *term) (list []*term) {
	var add func(radix *term)
	add = func(radix *term) {
		if isNegative(radix) {
			radix = solver.Sub(zero, radix)
		}
		if radix.Is(one) || radix.Is(zero) || slices.ContainsFunc(list, radix.Is) {
			return
		}
		list = append(list, radix)
		for _, factor := range commonFactors(radix) {
			rest, _ := divide(radix, factor)
			add(factor)
			add(rest)
		}
	}
	for _, d := range digits {
		add(d.weight)
	}
	if _, monomials := solver.Monomials(target); len(digits) == 1 {
		for i, a := range monomials {
			for _, b := range monomials[:i] {
				if a.Coef == -b.Coef {
					for _, factor := range commonFactors(solver.Sub(a.Body, b.Body)) {
						add(factor)
					}
				}
			}
		}
	}
	slices.SortStableFunc(list, func(a, b *term) int { return cmp.Compare(degree(a), degree(b)) })
	return list[:min(len(list), maxRadices)]
}

func degree(t *term) (most int) {
	_, monomials := solver.Monomials(t)
	for _, m := range monomials {
		most = max(most, len(solver.Factors(m.Body)))
	}
	return most
}

// commonFactors lists the constant and the atoms that divide each term of t.
func commonFactors(t *term) (factors []*term) {
	content, monomials := solver.Monomials(t)
	if len(monomials) == 0 {
		return nil
	} else if content == 0 {
		factors = slices.Clone(solver.Factors(monomials[0].Body))
	}
	for _, m := range monomials {
		factors = slices.DeleteFunc(factors, func(f *term) bool { return !slices.ContainsFunc(solver.Factors(m.Body), f.Is) })
		for other := m.Coef; other != 0; {
			content, other = other, content%other
		}
	}
	if content = max(content, -content); content > 1 {
		factors = append(factors, solver.Const(content))
	}
	return factors
}
