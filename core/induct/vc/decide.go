package vc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bolt-prover/bolt/solver"
)

// Decide decides conditions in parallel. After a failure it gives up those later in the list.
func (p *Prover) Decide(conditions []*Condition) ([]Decision, error) {
	decisions, errs := make([]Decision, len(conditions)), make([]error, len(conditions))
	contexts, cancels := make([]context.Context, len(conditions)), make([]context.CancelFunc, len(conditions))
	for i := range conditions {
		contexts[i], cancels[i] = context.WithCancel(p.ctx)
		defer cancels[i]()
	}
	var next, done atomic.Int64
	var workers sync.WaitGroup
	for range p.options.Pool.Width() {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(conditions) && contexts[i].Err() == nil; i = int(next.Add(1)) - 1 {
				if decisions[i], errs[i] = p.decideInTime(contexts[i], conditions[i], i+1); !decisions[i].Proved {
					for _, cancel := range cancels[i:] {
						cancel()
					}
				}
				if p.options.Progress != nil {
					p.options.Progress(int(done.Add(1)), len(conditions))
				}
			}
		})
	}
	workers.Wait()
	first := slices.IndexFunc(decisions, func(d Decision) bool { return !d.Proved })
	if first < 0 {
		return decisions, nil
	}
	if err := cmp.Or(p.ctx.Err(), errs[first]); err != nil {
		return nil, err
	}
	for i := first + 1; i < len(decisions); i++ {
		decisions[i] = Decision{Condition: conditions[i], Skipped: true}
	}
	// How far the skipped conditions got is a matter of chance, so their lemmas are no part of the record.
	maps.DeleteFunc(p.lemmas, func(_ solver.ID, l lemma) bool { return l.turn > first+1 })
	return decisions, nil
}

// decideInTime turns running out of time or room into a condition that is not proved.
func (p *Prover) decideInTime(ctx context.Context, c *Condition, turn int) (Decision, error) {
	allowed := p.options.Timeout
	if c.AboutData() {
		allowed *= tracingTimeouts
	}
	ctx, cancel := context.WithTimeout(ctx, allowed)
	defer cancel()
	d, started := Decision{Condition: c}, time.Now()
	err := (&Prover{proof: p.proof, ctx: ctx, turn: turn}).decide(&d)
	d.Time = time.Since(started)
	if limit, ok := errors.AsType[solver.LimitError](err); ok {
		d.Reason, err = limit.Error(), nil
	} else if errors.Is(err, context.DeadlineExceeded) {
		d.Reason, err = fmt.Sprintf("%s gave no answer in %v; --timeout sets that limit", p.options.Pool.Name(), allowed), nil
	}
	return d, err
}

// decide tries ever greater efforts, for as long as the solver finds a model.
func (p *Prover) decide(d *Decision) (err error) {
	defer catch(&err)
	budget := solver.BudgetFor(p.options.Timeout)
	if d.Kind == Numerics {
		q := solver.Query{Facts: solver.Purify([]*term{p.region.values.In(solver.Not(d.claim))}), Budget: budget, Timeout: p.options.Timeout, Fresh: true}
		d.record(q, p.ask(q))
		return nil
	}
	if d.AboutData() {
		p.decideByTracing(d)
		return nil
	}
	var tried []*term
	status := solver.Sat
	for e := cases; e <= unrolling && status == solver.Sat; e++ {
		facts := p.refutation(d.Condition, e)
		if d.Proved = facts == nil; d.Proved {
			return nil
		}
		if slices.EqualFunc(facts, tried, (*term).Is) {
			continue
		}
		tried, facts = facts, p.withLaws(facts)
		if status = d.record(p.satisfy(facts, solver.Query{Show: p.shown(d.Condition), Budget: budget, Timeout: p.options.Timeout})); status == solver.Sat {
			d.Denial = p.lower(facts, p.region.values)
		}
	}
	return nil
}

func (d *Decision) record(q solver.Query, answer solver.Answer) solver.Status {
	d.Query, d.Proved, d.Reason = q, answer.Status == solver.Unsat, answer.Reason
	if answer.Values != nil {
		d.Values = named(q.Show, answer.Values)
	}
	return answer.Status
}

// refutation gives facts that have a model if the condition can fail, or nil if it plainly cannot.
func (p *Prover) refutation(c *Condition, e effort) []*term {
	s := p.simplifier(c.at.running, e)
	s.spokenOf = map[string]bool{}
	spoken := c.at.path.facts()
	for _, fact := range c.at.facts {
		spoken = append(spoken, fact.body)
	}
	solver.Walk(func(t *term) { s.spokenOf[t.Name] = true }, spoken...)
	var facts []*term
	var known *path
	for _, fact := range c.at.path.facts() {
		facts = append(facts, s.simplify(fact, known))
		known = known.and(fact).and(facts[len(facts)-1])
	}
	claim := s.simplify(c.claim, known)
	if !slices.ContainsFunc(solver.Conjuncts(claim), func(t *term) bool { return !known.has(t) }) {
		return nil
	}
	facts = append(facts, solver.Not(claim))
	if facts = s.withEquations(facts, known); p.options.Flatten {
		return s.flatten(facts, c.at.facts, known)
	}
	return s.withEquations(s.instantiate(facts, c.at.facts, known), known)
}

// withEquations moves the recorded equations to the facts, at a point where known holds.
func (s *simplifier) withEquations(facts []*term, known *path) []*term {
	for _, equation := range s.equations {
		guard := slices.DeleteFunc(slices.Clone(solver.Conjuncts(equation.guard)), known.has)
		facts = append(facts, solver.Implies(solver.And(guard...), equation.body))
	}
	s.equations = nil
	return facts
}

// shown lists the variables that locate a failure.
func (p *Prover) shown(c *Condition) (vars []*term) {
	for _, name := range p.region.Symbolic() {
		vars = append(vars, solver.Var(name))
	}
	isCounter := func(t *term) bool {
		return t.IsVar() && t.Sort == solver.Int && !p.region.isParam(t) && p.memories[t.Name] == nil
	}
	return append(vars, solver.Find(isCounter, slices.Concat(c.at.running, c.at.path.facts(), []*term{c.claim})...)...)
}

func named(vars []*term, numbers []int64) (values []Value) {
	for i, v := range vars {
		name, _, _ := strings.Cut(v.Name, "#")
		values = append(values, Value{name, numbers[i]})
	}
	return values
}
