package vc

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/bolt-prover/bolt/solver"
)

// lemmaTimeout bounds the small questions asked while terms are built. Giving up on one is safe.
const lemmaTimeout = time.Second

// A Memo remembers the solver's verdicts, so that an unchanged query is not solved again. It is
// safe for concurrent use, and its zero value is empty.
type Memo struct{ answers sync.Map }

// Options say how conditions are decided.
type Options struct {
	Pool *solver.Pool
	Memo *Memo // may be nil
	// Timeout bounds the solver's work on each condition.
	Timeout time.Duration
	// Flatten assumes a quantified fact at every element, as the paper does, not at those needed.
	Flatten bool
	// Progress, if not nil, hears how many of the conditions are decided. It is called from any goroutine.
	Progress func(done, total int)
}

// A Prover makes and decides the conditions of one proof.
type Prover struct {
	*Region
	options Options
	ctx     context.Context
	folds   *foldTable
	// memories is written only while the program is being run, which one goroutine does.
	memories map[string]*memory

	lemmas  sync.Map // a question's ID to whether it was proved
	counted sync.Map // a term's ID to the variables in it
	mu      sync.Mutex
	proved  map[solver.ID]solver.Query
	asked   map[solver.ID]bool
}

// NewProver starts a proof. Its methods fail with ctx's error once that is done.
func NewProver(ctx context.Context, region *Region, options Options) *Prover {
	if options.Memo == nil {
		options.Memo = &Memo{}
	}
	return &Prover{Region: region, options: options, ctx: ctx, folds: &foldTable{},
		memories: map[string]*memory{}, proved: map[solver.ID]solver.Query{}, asked: map[solver.ID]bool{}}
}

// Lemmas lists, in a fixed order, the unsatisfiable queries by which terms were simplified.
func (p *Prover) Lemmas() (lemmas []solver.Query) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, id := range slices.SortedFunc(maps.Keys(p.proved), solver.ID.Compare) {
		lemmas = append(lemmas, p.proved[id])
	}
	return lemmas
}

// Queries counts the different things asked of the solver, answers from the Memo included.
func (p *Prover) Queries() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.asked)
}

func queryID(q solver.Query) solver.ID {
	return solver.App(strconv.Itoa(len(q.Show)), solver.Bool, slices.Concat(q.Show, q.Facts)...).ID
}

func (p *Prover) ask(q solver.Query) solver.Answer {
	if slices.ContainsFunc(q.Facts, solver.False.Is) {
		return solver.Answer{Status: solver.Unsat}
	}
	id := queryID(q)
	p.mu.Lock()
	p.asked[id] = true
	p.mu.Unlock()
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

// holds reports whether a claim follows by arithmetic from the path. False means only "not shown".
func (p *Prover) holds(at *path, claim *term) bool {
	open := slices.DeleteFunc(slices.Clone(solver.Conjuncts(claim)), at.has)
	if len(open) == 0 {
		return true
	}
	if slices.ContainsFunc(open, func(t *term) bool { return t.Is(solver.False) || at.has(solver.Not(t)) }) {
		return false
	}
	claim = solver.And(open...)
	facts := append(p.relevant(at.facts(), claim), solver.Not(claim))
	id := solver.And(facts...).ID
	if known, ok := p.lemmas.Load(id); ok {
		return known.(bool)
	}
	q := solver.Query{Facts: solver.Linearize(p.lower(facts)), Timeout: lemmaTimeout}
	proved := p.ask(q).Status == solver.Unsat
	p.lemmas.Store(id, proved)
	if proved && !slices.ContainsFunc(q.Facts, solver.False.Is) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.proved[queryID(q)] = q
	}
	return proved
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
	vars := solver.Find(func(v *term) bool { return v.IsVar() && !p.isParam(v) }, t)
	p.counted.Store(t.ID, vars)
	return vars
}

// lower makes facts ready for the solver: it adds what is known of their symbols and of the
// parameters, puts in the fixed parameters' values, and names quotients.
func (p *Prover) lower(facts []*term) []*term {
	var known []*term
	solver.Walk(func(t *term) {
		if m := p.memories[t.Name]; m != nil && m.width > 0 {
			known = append(known, solver.Within(t, solver.Const(1<<m.width)))
		}
		if strings.HasPrefix(t.Name, "2 to the") && t.Sort == solver.Int {
			known = append(known, solver.Lt(zero, t))
		}
		known = append(known, byteLaws(t)...)
	}, facts...)
	facts = p.values.InAll(slices.Concat(p.facts, known, facts))
	return solver.Purify(slices.DeleteFunc(facts, solver.True.Is))
}
