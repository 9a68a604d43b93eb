package vc

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bolt-prover/bolt/core/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A Kind says which duty a condition comes from.
type Kind string

// The kinds of condition.
const (
	Entry         Kind = "entry"
	Preservation  Kind = "preservation"
	Counter       Kind = "counter"
	Safety        Kind = "safety"
	Assertion     Kind = "assertion"
	Race          Kind = "race"
	Distinct      Kind = "given"
	Result        Kind = "result"
	SideCondition Kind = "side condition"
	Numerics      Kind = "numerics"
)

// A Condition is one thing that a proof must show.
type Condition struct {
	Kind Kind
	At   syntax.Span
	Loop string // the counter of the loop that it is about, if any
	What string
	// Invariant counts, from 1, which of those given for Loop an Entry or a Preservation is about.
	// It is not positive for a claim in the Hex text.
	Invariant int

	at    point
	claim *term
}

func (c *Condition) String() string {
	switch c.Kind {
	case Entry:
		return fmt.Sprintf("on entry to loop %s: %s", c.Loop, c.What)
	case Preservation:
		return fmt.Sprintf("preservation by loop %s: %s", c.Loop, c.What)
	case Counter:
		return fmt.Sprintf("in loop %s: where %s", c.Loop, c.What)
	}
	return c.What
}

// A Value is what a variable is in the solver's model of a condition that failed.
type Value struct {
	Name  string
	Value int64
}

// A Decision is the outcome of one condition. The zero Decision is not proved.
type Decision struct {
	*Condition
	Proved bool
	// Skipped says that an earlier condition failed before this one was decided.
	Skipped bool
	// Query is the last that was tried; it has no facts if simplifying the condition sufficed.
	Query solver.Query
	// Values has the counters, the element and the symbolic sizes at which the condition seems to fail.
	// Reason says why there are none.
	Values []Value
	Reason string
	Time   time.Duration
}

// Decide decides conditions in parallel. After a failure it skips those later in the list.
func (p *Prover) Decide(conditions []*Condition) ([]Decision, error) {
	decisions, errs := make([]Decision, len(conditions)), make([]error, len(conditions))
	var next, done atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for range p.options.Pool.Width() {
		workers.Go(func() {
			for !failed.Load() {
				i := int(next.Add(1)) - 1
				if i >= len(conditions) {
					return
				}
				started := time.Now()
				decisions[i], errs[i] = p.decide(conditions[i])
				if decisions[i].Time = time.Since(started); !decisions[i].Proved {
					failed.Store(true)
				}
				if p.options.Progress != nil {
					p.options.Progress(int(done.Add(1)), len(conditions))
				}
			}
		})
	}
	workers.Wait()
	first := slices.IndexFunc(decisions, func(d Decision) bool { return !d.Proved })
	for i := first + 1; first >= 0 && i < len(decisions); i++ {
		decisions[i] = Decision{Condition: conditions[i], Skipped: true}
	}
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	return decisions, nil
}

func (p *Prover) decide(c *Condition) (d Decision, err error) {
	d.Condition = c
	defer func() {
		if limit := solver.LimitError(""); errors.As(err, &limit) {
			d.Reason, err = limit.Error(), nil
		} else if errors.Is(err, context.DeadlineExceeded) && p.ctx.Err() == nil {
			d.Reason, err = "the time ran out", nil
		}
	}()
	defer catch(&err)
	deadline := time.Now().Add(p.options.Timeout)
	attempt := func(facts []*term, share time.Duration, fresh bool) solver.Status {
		q := solver.Query{Facts: facts, Show: p.shown(c), Timeout: time.Until(deadline) / share, Fresh: fresh}
		if q.Timeout <= 0 {
			d.Reason = "the time ran out"
			return solver.Unknown
		}
		answer := p.ask(q)
		d.Query, d.Proved = q, answer.Status == solver.Unsat
		if d.Reason = answer.Reason; answer.Values != nil {
			d.Values = named(q.Show, answer.Values)
		}
		return answer.Status
	}
	if c.Kind == Numerics {
		attempt(p.lower([]*term{solver.Not(c.claim)}, nil, p.values), 1, true)
		return d, nil
	}
	var tried []*term
	for e := cases; e <= unrolling; e++ {
		facts := p.refutation(c, e)
		if facts == nil {
			d.Proved = true
			return d, nil
		}
		if slices.EqualFunc(facts, tried, (*term).Is) {
			continue
		}
		tried = facts
		status := solver.Unknown
		facts = p.withLaws(facts)
		for form := range p.linearForms(facts) {
			if status = attempt(form, 1, false); status != solver.Sat {
				break
			}
		}
		if facts = p.lower(facts, p.assumes, p.values); status != solver.Unsat && solver.IsNonlinear(facts...) {
			attempt(facts, 8, true) // the solver's own arithmetic sometimes sees what the lemmas miss
		}
		if d.Proved || status == solver.Unknown {
			break
		}
	}
	return d, nil
}

// refutation gives facts that have a model if the condition can fail, or nil if it plainly cannot.
func (p *Prover) refutation(c *Condition, e effort) []*term {
	s := p.simplifier(c.at.running, e)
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
	if p.options.Flatten {
		return s.flatten(facts, c.at.facts, known)
	}
	return s.instantiate(facts, c.at.facts, known)
}

// shown lists the variables that locate a failure.
func (p *Prover) shown(c *Condition) (vars []*term) {
	for _, name := range p.Symbolic() {
		vars = append(vars, solver.Var(name))
	}
	isCounter := func(t *term) bool {
		return t.IsVar() && t.Sort == solver.Int && !p.isParam(t) && p.memories[t.Name] == nil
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
