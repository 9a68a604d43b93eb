package search

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A comparison is a goal held against what the hardware was seen to do.
type comparison struct {
	// contradicted says that the goal makes a call that the hardware does not, or is false.
	contradicted bool
	// calls has the goal's calls that the hardware makes too.
	calls map[syntax.Expr]bool
	// open has the casts that stand where the hardware calls a function, with the functions' names.
	open map[syntax.Expr][]string
	// evidence is by call, by open cast, and by the innermost sum of a nest.
	evidence map[syntax.Expr]*evidence
	// stages has, for the let of a spec, the events that give its first element.
	stages map[string][]*event
}

// compare evaluates a goal on each sample.
func (o *Observation) compare(ctx context.Context, goal syntax.Expr) *comparison {
	all := o.samples[0].compare(ctx, o.model, goal)
	for _, s := range o.samples[1:] {
		more := s.compare(ctx, o.model, goal)
		all.contradicted = all.contradicted || more.contradicted
		complete(all.calls, more.calls)
		for cast, fns := range more.open {
			all.open[cast] = append(all.open[cast], fns...)
		}
		complete(all.evidence, more.evidence)
	}
	return all
}

func complete[V any](known, more map[syntax.Expr]V) {
	for e, v := range more {
		if _, ok := known[e]; !ok {
			known[e] = v
		}
	}
}

// An instance is one evaluation of a part of the goal.
type instance struct {
	part     syntax.Expr
	names    []string
	counters []int64
}

// A prober puts probes into a goal, which fill a comparison.
type prober struct {
	found    *comparison
	sample   *sample
	numbers  *numbers
	model    *hex.Model
	bySite   map[syntax.Expr][]*evidence
	compared int // outputs, so far
}

func (s *sample) compare(ctx context.Context, m *hex.Model, goal syntax.Expr) *comparison {
	found := &comparison{calls: map[syntax.Expr]bool{}, open: map[syntax.Expr][]string{}, evidence: map[syntax.Expr]*evidence{}, stages: map[string][]*event{}}
	p := &prober{found: found, sample: s, numbers: &numbers{}, model: m, bySite: map[syntax.Expr][]*evidence{}}
	probed, run := p.claim(goal), p.numbers.machine(ctx, m, s.sizes)
	if run.Try(func() { run.Evaluate(probed) }) != nil {
		found.contradicted = true
	}
	for part, sites := range p.bySite {
		found.evidence[part] = slices.MaxFunc(sites, func(a, b *evidence) int { return len(a.ours) - len(b.ours) })
	}
	return found
}

// claim probes the goal's top: the specs' lets, and the ensures. These compare with the sample's
// outputs in place of cells.
func (p *prober) claim(e syntax.Expr) syntax.Expr {
	switch e := e.(type) {
	case *syntax.Let:
		return &syntax.Let{Name: e.Name, Value: p.stage(e), Body: p.claim(e.Body)}
	case *syntax.Loop:
		return syntax.WithChildren(e, []syntax.Expr{e.Bound, p.claim(e.Body)})
	case *syntax.Binary:
		switch e.Op {
		case syntax.And:
			return syntax.MapChildren(e, p.claim)
		case syntax.Implies:
			return syntax.Bin(e.X, e.Op, p.claim(e.Y))
		}
		if buffer, _ := hex.Access(hex.Cells(e.X)[0]); p.model.State(buffer) != nil && hex.ElemType(p.model.State(buffer).Elem).IsCode() {
			return &syntax.Let{Name: "probe", Value: p.numbers.watch(nil, p.expr(e.Y, nil), p.output), Body: &syntax.BoolLit{Value: true}}
		}
	}
	return &syntax.BoolLit{Value: true}
}

func (p *prober) output(_ []int64, ours datum) datum {
	if p.compared < len(p.sample.outputs) && agrees(ours, p.sample.outputs[p.compared]) {
		p.noteCast(ours, p.sample.outputs[p.compared])
	} else {
		p.found.contradicted = true
	}
	p.compared++
	return ours
}

// stage probes a let's value, and its element if that is a real which a loop or an operator gives.
func (p *prober) stage(let *syntax.Let) syntax.Expr {
	axes, element := syntax.Unnest(syntax.Map, let.Value)
	probed := p.expr(element, syntax.Vars(axes))
	if _, t, err := p.model.Check(let.Value, nil); len(axes) == 0 || err == nil && t != (hex.Type{Elem: syntax.RealType, Rank: len(axes)}) || !isScalar(element) {
		return syntax.Nest(syntax.Map, axes, probed)
	}
	return syntax.Nest(syntax.Map, axes, p.numbers.watch(nil, probed, func(_ []int64, result datum) datum {
		if p.found.stages[let.Name] == nil {
			p.found.stages[let.Name] = p.sample.results.find(result.ratio())
		}
		return result
	}))
}

// isScalar reports whether e plainly is no tensor.
func isScalar(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Binary, *syntax.Unary, *syntax.Call, *syntax.Cast, *syntax.RealLit:
		return true
	case *syntax.Loop:
		return e.Kind == syntax.Sum || e.Kind == syntax.Reduce && isScalar(e.Body)
	case *syntax.Let:
		return isScalar(e.Body)
	case *syntax.Ite:
		return isScalar(e.Then) || isScalar(e.Else)
	}
	return false
}

func (p *prober) expr(e syntax.Expr, names []string) syntax.Expr {
	children := syntax.Children(e)
	l, isLoop := e.(*syntax.Loop)
	for i, child := range children {
		if isLoop && i == len(children)-1 {
			names = append(slices.Clip(names), l.Var)
		}
		children[i] = p.expr(child, names)
	}
	if isLoop && l.Kind == syntax.Sum && loopOf(l.Body, syntax.Sum) == nil {
		children[1] = p.numbers.watch(names, children[1], func(counters []int64, term datum) datum {
			if adder := p.sample.adderOf(term); adder != nil {
				p.note(instance{e, names, counters}, adder)
			}
			return term
		})
	}
	if fn := dataFn(p.model, e); fn != nil {
		return p.numbers.watchCall(names, fn, children, func(counters []int64, args []datum, result datum) datum {
			p.call(instance{e, names, counters}, fn.Name, args)
			return datum{fingerprint: result.fingerprint, fn: fn.Name}
		})
	}
	probed := syntax.WithChildren(e, children)
	if cast, ok := e.(*syntax.Cast); ok && cast.To != syntax.RealType {
		return p.numbers.watch(names, probed, func(counters []int64, result datum) datum {
			return datum{fingerprint: result.fingerprint, cast: &instance{e, names, counters}}
		})
	}
	return probed
}

// adderOf finds the event that first adds a term to something, unless its site adds the term twice.
func (s *sample) adderOf(term datum) *event {
	adders := s.increments.find(term.ratio())
	if len(adders) == 0 {
		return nil
	}
	// After a sum's first term, the running sum is that term too.
	isRunningSum := func(arg datum) bool {
		return arg.event != nil && arg.event.site == adders[0].site && near(arg.ratio(), term.ratio())
	}
	for _, e := range adders[1:] {
		if e != adders[0] && e.site == adders[0].site && !slices.ContainsFunc(e.args, isRunningSum) {
			return nil
		}
	}
	return adders[0]
}

// agrees reports whether two data are equal and come from one function. A cast may stand for any.
func agrees(ours, theirs datum) bool {
	return ours.is(theirs.fingerprint) && (ours.cast != nil || ours.fn == theirs.fn)
}

// call looks for a call among the hardware's.
func (p *prober) call(at instance, fn string, args []datum) {
	var same []*event
	if known := p.sample.calls[fn]; known != nil {
		same = slices.DeleteFunc(known.find(digest(args)), func(e *event) bool { return !slices.EqualFunc(args, e.args, agrees) })
	}
	if len(same) == 0 {
		p.found.contradicted = true
		return
	}
	if p.found.calls[at.part] = true; len(same) == 1 {
		p.note(at, same[0])
	}
	for i, arg := range args {
		p.noteCast(arg, same[0].args[i])
	}
}

// noteCast notes a cast that stands for a call.
func (p *prober) noteCast(ours, theirs datum) {
	if ours.cast != nil && theirs.event != nil {
		if fns := p.found.open[ours.cast.part]; !slices.Contains(fns, theirs.fn) {
			p.found.open[ours.cast.part] = append(fns, theirs.fn)
		}
		p.note(*ours.cast, theirs.event)
	}
}

func (p *prober) note(ours instance, theirs *event) {
	sites := p.bySite[ours.part]
	at := slices.IndexFunc(sites, func(e *evidence) bool { return e.site == theirs.site })
	if at < 0 {
		at, sites = len(sites), append(sites, &evidence{site: theirs.site, counters: ours.names})
		p.bySite[ours.part] = sites
	}
	sites[at].ours, sites[at].theirs = append(sites[at].ours, ours.counters), append(sites[at].theirs, theirs.counters)
}

// principal finds the evidence for what gives e its value, or gives nil.
func (c *comparison) principal(e syntax.Expr) *evidence {
	if c.evidence[e] != nil {
		return c.evidence[e]
	}
	parts := syntax.Children(e)
	if syntax.Binds(e) != nil {
		slices.Reverse(parts)
	}
	for _, part := range parts {
		if found := c.principal(part); found != nil {
			return found
		}
	}
	return nil
}
