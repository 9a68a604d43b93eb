// Package guess proposes the witnesses that the laws of sums need: an iteration, a variable's only
// value, a labelling of terms. It is not trusted. Whoever uses a guess has it checked, so a wrong one
// can only cost a proof. Each guess is a fixed function of its arguments.
package guess

import (
	"iter"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

type term = solver.Term

var zero, one = solver.Const(0), solver.Const(1)

// Facts answer questions of index arithmetic.
type Facts interface {
	Holds(claim *solver.Term) bool
	Simplify(t *solver.Term) *solver.Term
}

// maxIterations bounds the guesses at one iteration.
const maxIterations = 24

// Iterations proposes the last value of k below a bound at which cond holds: the solutions of its
// equations, the bound's own end, and the ends of its inequalities.
func Iterations(k, cond, bound *solver.Term, simplify func(*solver.Term) *solver.Term) iter.Seq[*solver.Term] {
	return func(yield func(*term) bool) {
		last, seen := solver.Sub(bound, one), map[solver.ID]bool{}
		offer := func(e *term) bool {
			if e.Mentions(k) || len(seen) >= maxIterations {
				return true
			}
			if e = simplify(e); seen[e.ID] {
				return true
			}
			seen[e.ID] = true
			return yield(e)
		}
		equations := append(comparisons(solver.OpZero, cond, k), pinched(comparisons(solver.OpNonNeg, cond, k))...)
		unknowns := []address.Unknown{{Var: k, Bound: bound}}
		var guesses, periodic []*term
		for _, e := range equations {
			if latest := lastInPeriod(k, e, last); latest != nil {
				periodic = append(periodic, latest)
			} else {
				guesses = append(guesses, solve(unknowns, []*term{e}, simplify)[k.ID])
			}
		}
		if len(equations) > 1 {
			guesses = append(guesses, solve(unknowns, equations, simplify)[k.ID])
		}
		for _, e := range slices.Concat(guesses, []*term{last}, periodic, ends(k, cond), []*term{solver.Sub(last, one), zero}) {
			if !offer(e) {
				return
			}
		}
	}
}

// comparisons lists the sides of those of one kind in cond that mention one of vars.
func comparisons(op solver.Op, cond *term, vars ...*term) (sides []*term) {
	for _, c := range solver.Find(func(t *term) bool { return t.Op == op && t.Mentions(vars...) }, cond) {
		sides = append(sides, c.Args[0])
	}
	return sides
}

// pinched lists the terms that are zero if all of some are at least zero, as the list has their negations too.
func pinched(nonNegative []*term) (zeros []*term) {
	for i, e := range nonNegative {
		if slices.ContainsFunc(nonNegative[:i], solver.Sub(zero, e).Is) {
			zeros = append(zeros, e)
		}
	}
	return zeros
}

// linear writes e as slope * k + rest, if it can.
func linear(k, e *term) (slope, rest *term, ok bool) {
	rest = solver.Binding{k.ID: zero}.In(e)
	slope = solver.Sub(solver.Binding{k.ID: one}.In(e), rest)
	return slope, rest, solver.Add(solver.Mul(slope, k), rest).Is(e) && !slope.Is(zero)
}

func isNegative(t *term) bool {
	constant, monomials := solver.Monomials(t)
	if len(monomials) == 0 {
		return constant < 0
	}
	return slices.MaxFunc(monomials, func(a, b solver.Monomial) int { return len(solver.Factors(a.Body)) - len(solver.Factors(b.Body)) }).Coef < 0
}

// ends lists the largest k on the lower side of each inequality in cond.
func ends(k, cond *term) (values []*term) {
	sides := comparisons(solver.OpNonNeg, cond, k)
	for _, e := range comparisons(solver.OpZero, cond, k) {
		if _, _, ok := linear(k, e); !ok { // k / n == m holds over a stretch
			pattern, target := oriented(e, []*term{k})
			sides = append(sides, solver.Sub(target, pattern))
		}
	}
	for _, e := range sides {
		// k / n <= m ends where k <= n * m + n - 1 does.
		for _, quotient := range solver.Find(func(t *term) bool { return t.Op == solver.OpDiv && t.Args[0].Mentions(k) }, e) {
			if end := end(quotient, e); end != nil {
				e = solver.Sub(solver.Mul(quotient.Args[1], solver.Add(end, one)), solver.Add(quotient.Args[0], one))
			}
		}
		if end := end(k, e); end != nil {
			values = append(values, end)
		}
	}
	return values
}

func end(k, nonNegative *term) *term {
	slope, rest, ok := linear(k, nonNegative)
	switch {
	case !ok:
		return nil
	case isNegative(slope):
		return solver.Div(rest, solver.Sub(zero, slope))
	}
	return solver.Div(solver.Sub(solver.Const(-1), rest), slope)
}

// lastInPeriod solves (k + a) % n == b for the last k up to last, as a ring of buffers needs. It
// gives nil for an equation of any other form.
func lastInPeriod(k, equation, last *term) *term {
	for _, remainder := range solver.Find(func(t *term) bool { return t.Op == solver.OpMod && t.Args[0].Mentions(k) }, equation) {
		weight, rest, ok := linear(remainder, equation)
		slope, offset, isLinear := linear(k, remainder.Args[0])
		if !ok || !isLinear || rest.Mentions(k) || !slope.Is(one) {
			continue
		}
		if !isNegative(weight) {
			rest = solver.Sub(zero, rest)
		} else {
			weight = solver.Sub(zero, weight)
		}
		wanted, period := solver.Div(rest, weight), remainder.Args[1]
		if wanted.Op == solver.OpMod && wanted.Args[1].Is(period) {
			wanted = wanted.Args[0]
		}
		return solver.Sub(last, solver.Mod(solver.Sub(solver.Add(last, offset), wanted), period))
	}
	return nil
}

// solve guesses the unknowns at which each of some terms is zero.
func solve(unknowns []address.Unknown, zeros []*term, simplify func(*term) *term) solver.Binding {
	var patterns, targets []*term
	for _, e := range zeros {
		pattern, target := oriented(e, address.Vars(unknowns))
		patterns, targets = append(patterns, pattern), append(targets, target)
	}
	return address.Solve(unknowns, patterns, targets, simplify)
}

// mentioning is the sum of those terms of e that mention one of vars.
func mentioning(e *term, vars []*term) *term {
	_, monomials := solver.Monomials(e)
	sum := zero
	for _, m := range monomials {
		if m.Body.Mentions(vars...) {
			sum = solver.Add(sum, solver.Mul(solver.Const(m.Coef), m.Body))
		}
	}
	return sum
}

// Values proposes variables, each with the only value that a guard may leave it.
func Values(unknowns []address.Unknown, guard *solver.Term, facts Facts) iter.Seq2[*solver.Term, *solver.Term] {
	return func(yield func(v, e *term) bool) {
		vars := address.Vars(unknowns)
		var equations []*term
		for _, c := range solver.Conjuncts(guard) {
			if c.Op == solver.OpZero && c.Mentions(vars...) {
				equations = append(equations, c.Args[0])
			}
		}
		// offerPlain offers each variable that stands by itself in an equation, alone or with others.
		offerPlain := func(alone bool) bool {
			for _, e := range equations {
				for _, v := range slices.Backward(vars) {
					slope, rest, ok := linear(v, e)
					if ok && solver.Mul(slope, slope).Is(one) && rest.Mentions(vars...) != alone && !yield(v, solver.Sub(zero, solver.Mul(slope, rest))) {
						return false
					}
				}
			}
			return true
		}
		if !offerPlain(true) {
			return
		}
		solution := Element(unknowns, guard, nil, nil, facts.Holds, facts.Simplify)
		for _, v := range vars {
			if !yield(v, solution[v.ID]) {
				return
			}
		}
		if !offerPlain(false) {
			return
		}
		for i, v := range vars {
			for _, e := range equations { // a rotation has only one period
				if latest := lastInPeriod(v, e, solver.Sub(unknowns[i].Bound, one)); latest != nil && !yield(v, facts.Simplify(latest)) {
					return
				}
			}
			for _, e := range ends(v, guard) {
				if !e.Mentions(vars...) && !yield(v, facts.Simplify(e)) {
					return
				}
			}
		}
	}
}

// Instances proposes values of the unknowns at which a term mentions one of the target elements, and
// first their lowest values, and those of any others that are as many.
func Instances(unknowns []address.Unknown, t *solver.Term, targets []*solver.Term, others [][]*solver.Term, simplify func(*solver.Term) *solver.Term) iter.Seq[solver.Binding] {
	return func(yield func(solver.Binding) bool) {
		if !yield(nil) || len(unknowns) == 0 {
			return
		}
		for _, values := range others {
			if len(values) == len(unknowns) && !yield(solver.Bind(address.Vars(unknowns), values)) {
				return
			}
		}
		for _, pattern := range solver.Find(IsElement, t) {
			for _, target := range targets {
				if target.Name != pattern.Name || !pattern.Mentions(address.Vars(unknowns)...) {
					continue
				}
				if !yield(address.Solve(unknowns, pattern.Args, target.Args, simplify)) {
					return
				}
			}
		}
	}
}

// IsElement reports whether t is an element of a tensor. Only names that Bolt makes up have spaces.
func IsElement(t *solver.Term) bool {
	return t.Op == solver.OpApp && t.Sort != solver.Int && len(t.Args) > 0 && !strings.Contains(t.Name, " ") && !slices.ContainsFunc(t.Args, func(arg *term) bool { return arg.Sort != solver.Int })
}
