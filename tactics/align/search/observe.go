package search

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
)

// A site is a call of a hardware function in the program.
type site struct {
	order int              // in the program's text
	loops []*skeleton.Loop // around it, outermost first
}

// An event is one evaluation of a site.
type event struct {
	*site
	time     int
	counters []int64
	args     []datum
	user     *event // the first that takes its result
}

// A sample is a run of the hardware on random numbers.
type sample struct {
	sizes   hex.Sizes
	events  []*event
	outputs []datum // what the ensures find, in their order
	// Events are found by their function and arguments, by their result, and by what they add to an argument.
	calls               map[string]*index
	results, increments index
}

// An Observation is what the hardware was seen to compute, and in which iterations.
type Observation struct {
	skeleton *skeleton.Skeleton
	model    *hex.Model
	// samples has one run, and then any that take other branches.
	samples []*sample
}

// Sizes are the small sizes of the run. They are legal, and unequal where they can be.
func (o *Observation) Sizes() hex.Sizes { return maps.Clone(o.samples[0].sizes) }

// Observe runs the hardware at small sizes, or failing that at the present ones.
func Observe(ctx context.Context, sk *skeleton.Skeleton, present hex.Sizes) (*Observation, error) {
	o := &Observation{skeleton: sk, model: sk.Prover.Region().Model}
	sizer := newSizer(sk)
	var chosen hex.Sizes
	for _, set := range sizer.candidates(present) {
		s := o.run(ctx, set)
		if s == nil {
			continue
		}
		tells := s.tellsLoopsApart()
		if tells || chosen == nil {
			chosen, o.samples = set, []*sample{s}
		}
		if tells {
			break
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if chosen == nil {
		return nil, syntax.Errorf(syntax.Span{}, "at no small sizes were the commands seen to compute the spec, so there is nothing to guide a search").
			WithHelp("check unroll tells whether the mapping is right; if it is, set smaller sizes")
	}
	for _, flag := range o.flags(sizer.shaping) {
		for value := range int64(4) {
			set := maps.Clone(chosen)
			set[flag] = value
			if s := o.run(ctx, set); s != nil && slices.ContainsFunc(s.events, o.isNew) {
				o.samples = append(o.samples, s)
			}
		}
	}
	return o, ctx.Err()
}

// flags lists the parameters that shape no loop, but decide a branch.
func (o *Observation) flags(shaping []string) (flags []string) {
	o.skeleton.Walk(o.skeleton.Steps, nil, func(step *vc.Step, _ *skeleton.Loop) {
		for _, p := range o.model.Params {
			if step.Cond != nil && p.Kind == syntax.ApplicationParam && step.Cond.Mentions(solver.Var(p.Name)) &&
				!slices.Contains(shaping, p.Name) && !slices.Contains(flags, p.Name) {
				flags = append(flags, p.Name)
			}
		}
	})
	return flags
}

func (o *Observation) isNew(e *event) bool {
	return !slices.ContainsFunc(o.samples, func(s *sample) bool {
		return slices.ContainsFunc(s.events, func(seen *event) bool { return seen.order == e.order })
	})
}

// run gives nil if the sizes are illegal, or the mapping goes wrong at them.
func (o *Observation) run(ctx context.Context, set hex.Sizes) *sample {
	sizes, err := o.model.Sizes(set)
	if err != nil {
		return nil
	}
	r := recorder{Observation: o, sample: &sample{sizes: sizes, calls: map[string]*index{}}, numbers: &numbers{}}
	program, run := r.block(o.model.Inline(), nil), r.machine(ctx, o.model, sizes)
	var goals []machine.Goal
	if run.Try(func() { goals = run.Run(program) }) != nil {
		return nil
	}
	for _, g := range goals {
		if g.Clause != nil && g.Clause.Kind == syntax.Ensure && hex.ElemType(g.Elem).IsCode() {
			r.outputs = append(r.outputs, r.data[g.Got])
		}
	}
	for _, x := range append(slices.Collect(maps.Values(r.calls)), &r.results, &r.increments) {
		x.sort()
	}
	if r.sample.compare(ctx, o.model, ir.Goal(o.model)).contradicted {
		return nil
	}
	return r.sample
}

// A recorder puts probes into a program, which fill a sample.
type recorder struct {
	*Observation
	*sample
	*numbers
}

func (r recorder) block(body []syntax.Stmt, counters []string) (probed []syntax.Stmt) {
	expr := func(e syntax.Expr) syntax.Expr {
		return r.expr(r.model.Expand(e, func(_ *syntax.Def, t hex.Type) bool { return t.IsCode() }), counters)
	}
	for _, s := range body {
		switch s := s.(type) {
		case *syntax.Assign:
			probed = append(probed, &syntax.Assign{Node: s.Node, Target: s.Target, Index: s.Index, Value: expr(s.Value)})
		case *syntax.Local:
			probed = append(probed, &syntax.Local{Node: s.Node, Name: s.Name, Type: s.Type, Value: expr(s.Value)})
		case *syntax.If:
			probed = append(probed, &syntax.If{Node: s.Node, Cond: s.Cond, Then: r.block(s.Then, counters), Else: r.block(s.Else, counters)})
		case *syntax.For:
			loop := *s
			loop.Body = r.block(s.Body, append(slices.Clip(counters), s.Var))
			probed = append(probed, &loop)
		default:
			probed = append(probed, s)
		}
	}
	return probed
}

func (r recorder) expr(e syntax.Expr, counters []string) syntax.Expr {
	e = syntax.MapChildren(e, func(child syntax.Expr) syntax.Expr { return r.expr(child, counters) })
	fn, at := dataFn(r.model, e), &site{order: len(r.listeners)}
	if len(counters) > 0 {
		at.loops = r.skeleton.Loop(counters[len(counters)-1]).Nest()
	}
	if fn == nil || len(at.loops) != len(counters) { // the second cannot be reached
		return e
	}
	if r.calls[fn.Name] == nil {
		r.calls[fn.Name] = &index{}
	}
	return r.watchCall(counters, fn, syntax.Children(e), func(counters []int64, args []datum, result datum) datum {
		happened := &event{site: at, time: len(r.events), counters: counters, args: args}
		r.events = append(r.events, happened)
		r.calls[fn.Name].add(digest(args), happened)
		r.results.add(result.ratio(), happened)
		for _, arg := range args {
			if arg.event != nil && arg.event.user == nil {
				arg.event.user = happened
			}
			added := fingerprint{result.fingerprint[0] - arg.fingerprint[0], result.fingerprint[1] - arg.fingerprint[1]}
			if takesTwo(fn) && !result.is(arg.fingerprint) {
				r.increments.add(added.ratio(), happened)
			}
		}
		return datum{fingerprint: result.fingerprint, fn: fn.Name, event: happened}
	})
}

// takesTwo reports whether a function has enough data arguments to be accumulating.
func takesTwo(fn *syntax.Fn) bool {
	return len(slices.DeleteFunc(slices.Clone(fn.Args), func(a syntax.Formal) bool { return !hex.ElemType(a.Type).IsCode() })) >= 2
}

// digest is one number for a list of arguments, in their order.
func digest(args []datum) (key float64) {
	for _, arg := range args {
		key = key*math.Phi + math.Abs(arg.fingerprint[0]) + math.Abs(arg.fingerprint[1])/math.E
	}
	return key
}

// tellsLoopsApart reports whether, at each site, no counter was seen to follow from the others.
func (s *sample) tellsLoopsApart() bool {
	rows := map[*site][][]int64{}
	for _, e := range s.events {
		rows[e.site] = append(rows[e.site], e.counters)
	}
	for at, counters := range rows {
		if newBasis(counters).rank() <= len(at.loops) {
			return false
		}
	}
	return true
}
