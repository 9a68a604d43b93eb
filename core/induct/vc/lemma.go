package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// lemmaBudget bounds the solver's work on the small questions asked while terms are built. Giving up on one is safe.
const lemmaBudget = 2_000_000

// holds reports whether a claim follows by arithmetic from the path. False means only "not shown".
// It asks whether some of the facts contradict the claim's denial; leaving facts out is sound.
func (p *Prover) holds(at *path, claim *term) bool {
	p.working()
	open := slices.DeleteFunc(slices.Clone(solver.Conjuncts(claim)), at.has)
	if len(open) == 0 {
		return true
	}
	if slices.ContainsFunc(open, func(t *term) bool { return t.Is(solver.False) || at.has(solver.Not(t)) }) {
		return false
	}
	claim = solver.And(open...)
	facts := p.withLaws(append(p.relevant(at.facts(), claim), solver.Not(claim)))
	id := solver.And(append(facts, p.region.identity)...).ID
	known, ok := p.options.Memo.lemmas.Load(id)
	if !ok {
		p.mu.Lock()
		gaveUp := p.lemmas[id].gaveUp
		if p.mu.Unlock(); gaveUp {
			return false
		}
		known = p.refute(facts)
		if !known.(lemma).gaveUp {
			p.options.Memo.lemmas.Store(id, known)
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	l := known.(lemma)
	l.turn = p.turn
	if earlier, asked := p.lemmas[id]; asked {
		l.turn = min(earlier.turn, p.turn)
	}
	p.lemmas[id] = l
	return l.proof != nil
}

// A lemma is the answer to a question: the facts that the solver found unsatisfiable, if it did.
type lemma struct {
	proof  []*term
	gaveUp bool
	turn   int // the first that asked
}

// refute looks for a proof that facts have no model. Most that have one have it at the example's sizes
// too, and most linear ones that have none need only the linear assumes. Both questions are quick.
func (p *Prover) refute(facts []*term) lemma {
	q, region := solver.Query{Budget: lemmaBudget, Timeout: p.options.Timeout}, p.region
	if len(region.example) > len(region.values) && p.hasModelAt(facts, region.example, q) {
		return lemma{}
	}
	linear := slices.DeleteFunc(slices.Clone(region.assumes), func(assume *term) bool { return solver.IsNonlinear(assume) })
	if fixed := region.values.InAll(facts); len(linear) < len(region.assumes) && !solver.IsNonlinear(fixed...) {
		if q.Facts = solver.Purify(append(linear, fixed...)); p.ask(q).Status == solver.Unsat {
			return lemma{proof: q.Facts}
		}
	}
	q, answer := p.satisfy(facts, q)
	if answer.Status == solver.Unsat {
		return lemma{proof: q.Facts}
	}
	return lemma{gaveUp: answer.Status == solver.Unknown}
}

// relevant keeps the facts that are linked to the claim by variables, or are about parameters alone.
func (p *Prover) relevant(facts []*term, claim *term) (kept []*term) {
	linked := map[solver.ID]bool{}
	taken := make([]bool, len(facts))
	isLinked := func(v *term) bool { return linked[v.ID] }
	for queue := []*term{claim}; len(queue) > 0; queue = queue[1:] {
		for _, v := range p.variables(queue[0]) {
			linked[v.ID] = true
		}
		for i, fact := range facts {
			if vars := p.variables(fact); !taken[i] && (len(vars) == 0 || slices.ContainsFunc(vars, isLinked)) {
				taken[i], queue = true, append(queue, fact)
			}
		}
	}
	for i, fact := range facts {
		if taken[i] {
			kept = append(kept, fact)
		}
	}
	return kept
}

// variables lists those of t that are not parameters.
func (p *Prover) variables(t *term) []*term {
	if known, ok := p.counted.Load(t.ID); ok {
		return known.([]*term)
	}
	vars := solver.Find(func(v *term) bool { return v.IsVar() && !p.region.isParam(v) }, t)
	p.counted.Store(t.ID, vars)
	return vars
}
