package vc

import (
	"slices"
	"strconv"
	"sync"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A fold is a reduce or a sum, lowered to a function of the counters around it, the number of
// iterations done, and the accumulator's axes. It is defined by recursion:
//
//	fold(free..., n, axes...) = if n <= 0 then init else step, with counter = n - 1
//
// The function is named by a hash of init and step, so the goal and an invariant that spell the same
// loop mean the same function, whatever their bounds. The functional side thus needs no state.
type fold struct {
	free    []*term
	counter *term
	init    *term
	step    func() *term
}

// A foldTable is safe for concurrent use.
type foldTable struct{ byName sync.Map }

func (t *foldTable) of(app *term) *fold {
	if app.Op != solver.OpApp || len(app.Args) == 0 {
		return nil
	}
	found, _ := t.byName.Load(app.Name)
	f, _ := found.(*fold)
	return f
}

// count is the number of iterations in an application of f.
func (f *fold) count(app *term) *term { return app.Args[len(f.free)] }

// instance is f's init or step at an application's arguments.
func (f *fold) instance(body, app *term) *term {
	formals := slices.Concat(f.free, []*term{f.counter}, axes(0, len(app.Args)-len(f.free)-1))
	binding := solver.Bind(formals, app.Args)
	binding[f.counter.ID] = solver.Sub(f.count(app), one)
	return binding.In(body)
}

func (ev evaluator) fold(e *syntax.Loop) value {
	bound, init := ev.scalar(e.Bound), value{element: ev.realLiteral(nil)}
	if e.Kind == syntax.Reduce {
		init = ev.eval(e.Init)
	}
	sort, elementAxes := init.element.Sort, axes(0, len(init.extents))
	inner, counter := ev.inside(e.Var, bound)
	step := func(ev evaluator, accumulator *term) value {
		if e.Kind == syntax.Sum {
			return value{element: ev.realOp("+", accumulator, ev.scalar(e.Body))}
		}
		return ev.with(e.Acc, value{accumulator, init.extents}).eval(e.Body)
	}

	// The step is first worked out over a stand-in for the accumulator, as the name depends on it.
	trying := inner
	trying.trials++
	trial := step(trying, solver.App("accumulator "+strconv.Itoa(ev.trials)+" "+string(sort), sort, elementAxes...))
	for k, extent := range init.extents {
		inner.require(solver.Eq(trial.extents[k], extent), syntax.Ref(e.Acc), "the accumulator %v keeps its shape")
		inner = inner.when(solver.Within(axis(k), extent))
	}
	// The count of trials tells the fold's own stand-in from those of the folds around it.
	both := solver.App("fold "+strconv.Itoa(len(elementAxes))+" "+strconv.Itoa(ev.trials), sort, init.element, trial.element)
	free := slices.DeleteFunc(slices.Clone(ev.counters), func(v *term) bool { return !both.Mentions(v) })
	canonical := solver.Binding{counter.ID: solver.Var("%counter")}
	for i, v := range free {
		canonical[v.ID] = solver.Var("%" + strconv.Itoa(i))
	}
	name := "fold " + canonical.In(both).ID.String()
	after := func(n *term) *term { return solver.App(name, sort, slices.Concat(free, []*term{n}, elementAxes)...) }

	inner.observer = observer{}
	ev.folds.byName.LoadOrStore(name, &fold{free, counter, init.element, sync.OnceValue(func() *term {
		return step(inner, after(counter)).element
	})})
	return value{after(bound), init.extents}
}
