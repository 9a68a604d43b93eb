package vc

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/solver"
)

// A Memo remembers the solver's verdicts, so that an unchanged query is not solved again. It is
// safe for concurrent use, and its zero value is empty.
type Memo struct{ answers, lemmas sync.Map }

// Options say how conditions are decided.
type Options struct {
	Pool *solver.Pool
	Memo *Memo // may be nil
	// Adviser finds the arithmetic of sizes that are not fixed. A proof that multiplies them needs one.
	Adviser Adviser
	// Describer may be nil.
	Describer Describer
	// Timeout bounds the work on each condition, and on each statement that the conditions come from.
	Timeout time.Duration
	// Flatten assumes a quantified fact at every element, as the paper does, not at those needed.
	Flatten bool
	// Progress, if not nil, hears how many of the conditions are decided. It is called from any goroutine.
	Progress func(done, total int)
}

// A Prover makes and decides the conditions of one proof.
type Prover struct {
	*proof
	ctx context.Context
	// turn counts, from 1, which of Decide's conditions is being decided. It is 0 outside Decide.
	turn int
	// deadline ends the work on one statement, or on one question of a tactic. Decide has its own.
	deadline time.Time
}

// A proof is what a prover shares with its copies, which differ in their contexts.
type proof struct {
	region  *Region
	options Options
	folds   *foldTable
	// memories is written only while the program is being run, which one goroutine does.
	memories map[string]*memory
	ranges   map[string]exact.Interval // of the inputs, in a proof under the ideal meanings

	counted sync.Map // a term's ID to the variables in it
	mu      sync.Mutex
	lemmas  map[solver.ID]lemma
}

// NewProver starts a proof. Its methods fail with ctx's error once that is done.
func NewProver(ctx context.Context, region *Region, options Options) *Prover {
	if options.Memo == nil {
		options.Memo = &Memo{}
	}
	return &Prover{proof: &proof{region: region, options: options, folds: &foldTable{},
		memories: map[string]*memory{}, lemmas: map[solver.ID]lemma{}}, ctx: ctx}
}

// Lemmas lists, in a fixed order, the unsatisfiable queries by which terms were simplified.
func (p *Prover) Lemmas() (lemmas []solver.Query) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, id := range slices.SortedFunc(maps.Keys(p.lemmas), solver.ID.Compare) {
		if proof := p.lemmas[id].proof; proof != nil && !slices.ContainsFunc(proof, solver.False.Is) {
			lemmas = append(lemmas, solver.Query{Facts: proof})
		}
	}
	return lemmas
}

// Questions counts the lemmas that were tried, answers from the Memo included.
func (p *Prover) Questions() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.lemmas)
}

func (p *Prover) startClock() { p.deadline = time.Now().Add(p.options.Timeout) }

// working ends the work if it was interrupted or is out of time. Every recursion and every loop of
// questions passes through it.
func (p *Prover) working() {
	if err := p.ctx.Err(); err != nil {
		panic(interruption{err})
	}
	if !p.deadline.IsZero() && time.Now().After(p.deadline) {
		panic(solver.LimitError(fmt.Sprintf("working out one statement took more than %v; --timeout sets that limit", p.options.Timeout)))
	}
}

func queryID(q solver.Query) solver.ID {
	return solver.App(strconv.Itoa(len(q.Show)), solver.Bool, slices.Concat(q.Show, q.Facts)...).ID
}

func (p *Prover) ask(q solver.Query) solver.Answer {
	if slices.ContainsFunc(q.Facts, solver.False.Is) {
		return solver.Answer{Status: solver.Unsat}
	}
	id := queryID(q)
	if known, ok := p.options.Memo.answers.Load(id); ok {
		return known.(solver.Answer)
	}
	answer, err := p.options.Pool.Check(p.ctx, q)
	if err != nil {
		panic(interruption{err})
	}
	if answer.Status != solver.Unknown {
		p.options.Memo.answers.Store(id, answer)
	}
	return answer
}
