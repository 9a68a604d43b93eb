package precision

import (
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An accumulator is a value that each iteration of a loop makes from the one before.
type accumulator struct {
	at      syntax.Span
	counter string
	next    func(Range) Range
}

// A carry says that a value is an element of a running accumulator, plus a rest.
type carry struct {
	owner *accumulator
	rest  Range
}

func (r Range) carry(owner *accumulator) *Range {
	for i, c := range r.carried {
		if c.owner == owner {
			return &r.carried[i].rest
		}
	}
	return nil
}

func (a *Analysis) loop(e *syntax.Loop, s *scope) Range {
	if a.steps++; a.steps > maxSteps {
		return unknown.Doubted(Doubt{At: e.At, Text: "the loops are too many to follow"}).real()
	}
	count := a.Max(a.eval(e.Bound, s), truth(false))
	counter := a.counter(count)
	s = s.with(e.Var, counter)
	switch e.Kind {
	case syntax.Reduce:
		acc := &accumulator{e.At, e.Var, func(sofar Range) Range { return a.eval(e.Body, s.with(e.Acc, sofar.real())) }}
		_, after := a.accumulate(acc, a.eval(e.Init, s.outer), count, counter)
		return after.From(count).real()
	case syntax.Sum:
		return a.repeated(a.eval(e.Body, s), count).From(count).real()
	}
	return a.eval(e.Body, s).From(count)
}

// repeated is the range of a sum of so many terms: n terms in [lo, hi] lie in [n * lo, n * hi].
func (a *Analysis) repeated(term, count Range) Range {
	r := a.Mul(term, Range{Lo: count.Lo, Hi: count.Hi, Grid: exact.One})
	r.term, r.carried, r.size = term.term, nil, nil
	return r
}

// accumulate finds the ranges of an accumulator before each iteration, and after the last. It first runs the
// body on one of which nothing is known. If the result is then the accumulator plus a rest, the rest's
// range holds in every iteration, and bounds the sum so far. Otherwise a guess must be seen to be kept.
//
// A carry relies on calls inside their within, which that first run cannot show. The second run does,
// for the range that the first gave; if it leaves a doubt, the result has that doubt and no range.
func (a *Analysis) accumulate(e *accumulator, init, count, counter Range) (during, after Range) {
	body := e.next
	carrying := func(acc Range) Range {
		acc.carried = []carry{{e, Range{}}}
		return acc
	}
	outer := a.probing
	a.probing = true
	probe := body(carrying(Range{Lo: unknown.Lo, Hi: unknown.Hi}))
	a.probing = outer
	if rest := probe.carry(e); rest != nil {
		step := *rest
		step.Doubts = nil
		during = a.Add(init, a.repeated(step, counter))
		last := body(carrying(during))
		total := a.Add(init, a.repeated(step, count)).Doubted(last.Doubts...)
		if again := last.carry(e); again == nil {
			total = unknown.Doubted(total.Doubts...).Doubted(Doubt{At: e.at, Text: "the sum over " + e.counter + " may overflow"})
			if len(total.Doubts) > 1 {
				total.Doubts = total.Doubts[:len(total.Doubts)-1]
			}
			return total, total
		} else if again.Error.Cmp(step.Error) > 0 {
			total.Error, total.carried = exact.Inf, nil
		}
		return during, total
	}
	init.carried, init.size = nil, nil
	probe.carried, probe.Doubts = nil, nil
	for _, guess := range []Range{a.Hull(init, body(init)), a.Hull(init, probe)} {
		guess.carried, guess.Doubts = nil, init.Doubts
		if next := body(guess); a.atMost(guess.Lo, next.Lo) && a.atMost(next.Hi, guess.Hi) && (guess.Grid.Sign() == 0 || next.on(guess.Grid)) {
			if next.Error.Cmp(guess.Error) > 0 {
				guess.Error = exact.Inf
			}
			return guess, guess.Doubted(next.Doubts...)
		}
	}
	anything := unknown.From(init)
	anything.Error = exact.Inf
	return anything, anything.Doubted(body(anything).Doubts...)
}
