package vc

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/bolt-prover/bolt/solver"
)

// maxRefinements bounds the models of one query that are ruled out by advice.
const maxRefinements = 64

// exampleBudget bounds the solver's work on looking for a model at fixed sizes.
const exampleBudget = 100_000

// An Adviser studies facts with products in them. It is not trusted.
type Adviser func(facts []*solver.Term, isSize func(*solver.Term) bool) Advice

// Advice says which products rule out a model that takes no account of multiplication.
type Advice interface {
	// Watched lists the truth values that Products needs to know.
	Watched() []*solver.Term
	// Products gives the factors of each product, or nothing if it knows of none that help. Unless it
	// is to be thorough, it gives up soon.
	Products(ctx context.Context, truths []bool, thorough bool) [][]*solver.Term
}

// satisfy asks whether facts have a model in the region, in linear arithmetic. It fills q, and gives
// it as it was last asked.
//
// Each product of unknowns is taken for an unknown of its own, which loses no model. While there is a
// model, it adds what solver.Positivity says of the factors that the adviser proposes. That is true
// of any factors, so bad advice can only leave a model in. From i < rows and cols >= 0, the factors
// rows - 1 - i and cols give cols * i + cols <= cols * rows.
//
// Most facts that have a model have one at the sizes of the model in hand. There the question is
// linear, so it is asked before any long search.
func (p *Prover) satisfy(facts []*term, q solver.Query) (solver.Query, solver.Answer) {
	lowered := p.lower(facts, p.region.values)
	if q.Facts = solver.Linearize(lowered...); !solver.IsNonlinear(lowered...) {
		return q, p.ask(q)
	}
	if p.options.Adviser == nil {
		panic(interruption{errors.New("sizes are multiplied, and the prover's options have no Adviser")})
	}
	advice := p.options.Adviser(lowered, p.isSize)
	watched := solver.Linearize(advice.Watched()...)
	learns := func(truths []bool, thorough bool) bool {
		known := len(q.Facts)
		for _, factors := range advice.Products(p.ctx, truths, thorough) {
			if lemma := solver.Linearize(solver.Positivity(factors...))[0]; !slices.ContainsFunc(q.Facts, lemma.Is) {
				q.Facts = append(q.Facts, lemma)
			}
		}
		p.working()
		return len(q.Facts) > known
	}
	for round := 0; ; round++ {
		answer, truths, sizes := p.askWatching(q, watched)
		if sizes == nil || round == maxRefinements {
			return q, answer
		}
		if !learns(truths, false) && (p.hasModelAt(facts, sizes, q) || !learns(truths, true)) {
			return q, answer
		}
	}
}

// hasModelAt reports whether facts have a model at some sizes. False means only that none was found.
func (p *Prover) hasModelAt(facts []*term, sizes solver.Binding, q solver.Query) bool {
	q.Show, q.Budget = nil, exampleBudget
	fits := solver.WithinLimits(func() { q.Facts = p.lower(facts, sizes) }) // a model's sizes may be too large to multiply
	return fits && !solver.IsNonlinear(q.Facts...) && p.ask(q).Status == solver.Sat
}

// askWatching also gives the truth of some terms in the model, if there is one, and its sizes. It names
// each term with a new variable, which rules out no model.
func (p *Prover) askWatching(q solver.Query, watched []*term) (answer solver.Answer, truths []bool, sizes solver.Binding) {
	shown, symbolic := len(q.Show), p.region.Symbolic()
	q.Facts, q.Show = slices.Clip(q.Facts), slices.Clip(q.Show)
	for i, t := range watched {
		name := solver.App("watched "+strconv.Itoa(i), solver.Bool)
		q.Facts, q.Show = append(q.Facts, solver.Theory("=", solver.Bool, name, t)), append(q.Show, name)
	}
	for _, name := range symbolic {
		q.Show = append(q.Show, solver.Var(name))
	}
	if answer = p.ask(q); answer.Status != solver.Sat || len(answer.Values) < len(q.Show) {
		return answer, nil, nil
	}
	set := maps.Clone(p.region.Fixed)
	for i, name := range symbolic {
		set[name] = answer.Values[shown+len(watched)+i]
	}
	for _, value := range answer.Values[shown:][:len(watched)] {
		truths = append(truths, value == 1)
	}
	answer.Values = answer.Values[:shown]
	return answer, truths, p.region.at(set)
}
