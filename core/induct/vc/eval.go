package vc

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A value is a scalar or a tensor. A tensor's element is a term over the variables axis(0),
// axis(1), ..., and each extent may mention the axes before its own. A scalar mentions no axis.
type value struct {
	element *term
	extents []*term
}

// maxElement bounds the distinct subterms of a tensor's element.
const maxElement = 50_000

func axis(k int) *term { return solver.Var("$" + strconv.Itoa(k)) }

func axes(from, to int) (vars []*term) {
	for k := from; k < to; k++ {
		vars = append(vars, axis(k))
	}
	return vars
}

func (v value) where(b solver.Binding) value { return value{b.In(v.element), b.InAll(v.extents)} }

// at indexes v's first axes, and gives the condition that the indices are in range.
func (v value) at(index []*term) (value, *term) {
	rank := len(v.extents)
	v = v.where(solver.Bind(axes(0, rank), slices.Concat(index, axes(0, rank-len(index)))))
	inRange := make([]*term, len(index))
	for k, i := range index {
		inRange[k] = solver.Within(i, v.extents[k])
	}
	return value{v.element, v.extents[len(index):]}, solver.And(inRange...)
}

// An env binds local names, the innermost first.
type env struct {
	name  string
	value value
	outer *env
}

func (e *env) lookup(name string) (value, bool) {
	for ; e != nil; e = e.outer {
		if e.name == name {
			return e.value, true
		}
	}
	return value{}, false
}

// An Access is a read or a write of Buffer[Index], for all values of Vars that meet Guard.
type Access struct {
	Buffer string
	Vars   []address.Unknown
	Guard  *solver.Term
	Index  []*solver.Term
	At     syntax.Span
}

// An observer hears of what an evaluation needs to be well defined, of what its calls need of their
// settings, and of the state that it reads. It leaves nil what it does not care for.
type observer struct {
	require, settings func(guard, claim *term, at syntax.Span, what string)
	read              func(Access)
	// working is called at each access, and may panic to end an evaluation.
	working func()
}

// An evaluator turns expressions into terms. It knows nothing of the path taken, so the same
// expression always gives the same term. It is passed by value, and narrowed on the way down.
type evaluator struct {
	region *Region
	folds  *foldTable
	// ideal makes hardware functions and casts stand for their meanings over the reals.
	ideal bool
	// atoms names the functions that even then may have any meaning.
	atoms map[string]bool
	// theory leaves reals to the solver's own arithmetic. Without it their operations are only names.
	theory bool
	state  map[string]*term // each buffer's cell at the axes; also each var
	env    *env
	// counters are the variables in scope, outermost first. The last len(bound) of them were bound
	// inside the expression, under guard.
	counters []*term
	bound    []address.Unknown
	guard    []*term
	observer observer
	trials   int // the folds around this point whose keys are being worked out
}

func (ev evaluator) with(name string, v value) evaluator {
	ev.env = &env{name, v, ev.env}
	return ev
}

func (ev evaluator) withCounter(name string, counter *term) evaluator {
	ev.counters = append(slices.Clip(ev.counters), counter)
	return ev.with(name, value{element: counter})
}

func (ev evaluator) when(cond *term) evaluator {
	ev.guard = append(slices.Clip(ev.guard), cond)
	return ev
}

// inside enters a loop. Its variable is named by its depth, which nothing in scope shares.
func (ev evaluator) inside(name string, bound *term) (evaluator, *term) {
	counter := solver.Var(name + "#" + strconv.Itoa(len(ev.counters)))
	ev.bound = append(slices.Clip(ev.bound), address.Unknown{Var: counter, Bound: bound})
	return ev.withCounter(name, counter).when(solver.Within(counter, bound)), counter
}

func (ev evaluator) require(claim *term, at syntax.Expr, what string) {
	if ev.observer.require != nil && !claim.Is(solver.True) {
		ev.observer.require(solver.And(ev.guard...), claim, at.Span(), fmt.Sprintf(what, at))
	}
}

func (ev evaluator) scalar(e syntax.Expr) *term { return ev.eval(e).element }

func (ev evaluator) scalars(es []syntax.Expr) []*term {
	terms := make([]*term, len(es))
	for i, e := range es {
		terms[i] = ev.scalar(e)
	}
	return terms
}

// global evaluates what was declared at the top level, where no local is in scope.
func (ev evaluator) global(formals []syntax.Formal, args []*term) evaluator {
	ev.env = nil
	for i, formal := range formals {
		ev = ev.with(formal.Name, value{element: args[i]})
	}
	return ev
}

func (ev evaluator) eval(e syntax.Expr) value {
	switch e := e.(type) {
	case *syntax.Name, *syntax.Index:
		return ev.access(e)
	case *syntax.Ite:
		cond := ev.scalar(e.Cond)
		then, otherwise := ev.when(cond).eval(e.Then), ev.when(solver.Not(cond)).eval(e.Else)
		merged := value{element: solver.Ite(cond, then.element, otherwise.element)}
		for k := range then.extents {
			merged.extents = append(merged.extents, solver.Ite(cond, then.extents[k], otherwise.extents[k]))
		}
		return merged
	case *syntax.Let:
		return ev.with(e.Name, ev.eval(e.Value)).eval(e.Body)
	case *syntax.Loop:
		if e.Kind != syntax.Map {
			return ev.fold(e)
		}
		bound := ev.scalar(e.Bound)
		inner, counter := ev.inside(e.Var, bound)
		body := inner.eval(e.Body)
		rank := len(body.extents)
		body = body.where(solver.Bind(append(axes(0, rank), counter), append(axes(1, rank+1), axis(0))))
		return value{body.element, append([]*term{bound}, body.extents...)}
	case *syntax.Update:
		tensor, index := ev.eval(e.X), ev.scalars(e.Index)
		_, inRange := tensor.at(index)
		ev.require(inRange, e, "%.60v is in bounds")
		return value{solver.Ite(solver.AllEq(axes(0, len(index)), index), ev.scalar(e.Value), tensor.element), tensor.extents}
	case *syntax.Call:
		if def := ev.region.Model.Defs[e.Fn]; def != nil {
			return ev.global(def.Args, ev.scalars(e.Args)).eval(def.Body)
		}
	}
	return value{element: ev.operation(e)}
}

func (ev evaluator) access(e syntax.Expr) value {
	if ev.observer.working != nil {
		ev.observer.working()
	}
	name, index := hex.Access(e)
	if _, isLocal := ev.env.lookup(name); !isLocal && ev.state[name] != nil {
		at := ev.cell(name, index, e)
		if ev.observer.read != nil {
			ev.observer.read(Access{name, ev.bound, solver.And(ev.guard...), at, e.Span()})
		}
		return value{element: cellAt(ev.state[name], at)}
	}
	if indexed, ok := e.(*syntax.Index); ok {
		v, inRange := ev.eval(indexed.X).at(ev.scalars(indexed.Index))
		ev.require(inRange, e, "%v is in bounds")
		// A tensor that reads the one before it twice is twice the size of that one.
		if solver.Size(v.element) > maxElement {
			panic(solver.LimitError("an element of a tensor grew too large"))
		}
		return v
	}
	if v, ok := ev.env.lookup(name); ok {
		return v
	}
	if input := ev.region.Model.Input(name); input != nil {
		return value{solver.App(name, exactReal, axes(0, len(input.Dims))...), ev.global(nil, nil).scalars(input.Dims)}
	}
	if ev.region.params[name] == nil {
		panic(interruption{syntax.Errorf(e.Span(), "%s has no value at this point of the proof", name)})
	}
	return value{element: ev.region.params[name]}
}

// cell evaluates the indices of a buffer's cell, which must be in bounds.
func (ev evaluator) cell(name string, index []syntax.Expr, at syntax.Expr) []*term {
	terms := ev.scalars(index)
	if len(index) > 0 {
		_, inRange := value{zero, ev.global(nil, nil).scalars(ev.region.Model.State(name).Dims)}.at(terms)
		ev.require(inRange, at, "%v is in bounds")
	}
	return terms
}

func cellAt(content *term, index []*term) *term {
	return solver.Bind(axes(0, len(index)), index).In(content)
}

// claim splits a truth value that may be quantified into clauses.
func (ev evaluator) claim(e syntax.Expr) []clause {
	switch e := e.(type) {
	case *syntax.Loop:
		inner, _ := ev.inside(e.Var, ev.scalar(e.Bound))
		return inner.claim(e.Body)
	case *syntax.Let:
		return ev.with(e.Name, ev.eval(e.Value)).claim(e.Body)
	case *syntax.Binary:
		if e.Op == syntax.Implies {
			return ev.when(ev.scalar(e.X)).claim(e.Y)
		}
		if e.Op == syntax.And && syntax.Any(e, isForall) {
			return append(ev.claim(e.X), ev.claim(e.Y)...)
		}
	}
	return []clause{{ev.bound, solver.And(ev.guard...), ev.scalar(e)}}
}

func isForall(e syntax.Expr) bool {
	loop, ok := e.(*syntax.Loop)
	return ok && loop.Kind == syntax.Forall
}

// depth is the depth at which inside made a variable.
func depth(v *term) int {
	n, _ := strconv.Atoi(v.Name[strings.LastIndexByte(v.Name, '#')+1:])
	return n
}
