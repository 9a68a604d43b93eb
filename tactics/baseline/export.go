package baseline

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
)

// An exporter runs the lockstep program over terms. Its two forms differ in loops and in asserts.
type exporter struct {
	encoder
	ctx       context.Context
	horn      bool
	ranks     map[string]int
	widths    map[string]int
	mentioned map[string]bool
	out       solver.Writer

	state  store
	facts  []*term // what is known here: for Horn clauses, since the last predicate
	guard  *term
	faults []*term
	names  int
}

// Horn gives the product program as Horn clauses, which are satisfiable if the mapping is right.
func Horn(ctx context.Context, a *skeleton.Alignment, sizes hex.Sizes) (string, error) {
	return export(ctx, a, sizes, true)
}

// Unrolled gives the product program with all its loops unrolled, as a formula that is unsatisfiable if
// the mapping is right.
func Unrolled(ctx context.Context, a *skeleton.Alignment, sizes hex.Sizes) (string, error) {
	return export(ctx, a, sizes, false)
}

func export(ctx context.Context, a *skeleton.Alignment, sizes hex.Sizes, horn bool) (string, error) {
	x := &exporter{encoder: encoder{model: a.Skeleton.Prover.Region().Model, sizes: sizes}, ctx: ctx, horn: horn, widths: map[string]int{}, mentioned: map[string]bool{}, guard: solver.True}
	err := a.Skeleton.Prover.Within(ctx, func() {
		var program []syntax.Stmt
		program, x.ranks = lockstep(a)
		if horn {
			x.out.WriteString("(set-logic HORN)\n")
		} else {
			x.out.WriteString("(set-logic ALL)\n")
		}
		x.start(program)
		if x.block(program); !horn {
			x.out.Assert(append(x.facts, solver.Or(x.faults...))...)
		}
	})
	if err == nil {
		err = ctx.Err()
	}
	return x.out.String() + "(check-sat)\n", err
}

func (x *exporter) fresh(name string, sort solver.Sort) *term {
	x.names++
	return solver.App(name+" "+strconv.Itoa(x.names), sort)
}

func (x *exporter) know(fact *term) {
	if x.facts = append(x.facts, fact); len(x.facts)+len(x.faults) > maxFacts {
		panic(errTooLarge)
	}
}

// start declares what the program mentions, and assumes the idle values and the givens.
func (x *exporter) start(program []syntax.Stmt) {
	x.state, x.apply = store{}, func(name string, args []*term) *term { return solver.App(name, solver.Int, args...) }
	if x.horn { // Spacer has no functions, so they are arrays that the predicates pass along
		x.apply = func(name string, args []*term) *term {
			if x.state["fn "+name] == nil {
				x.state["fn "+name] = x.fresh(name, solver.Array(len(args)))
			}
			return selectAt(x.state["fn "+name], args...)
		}
	}
	for name, rank := range x.ranks {
		x.state[name] = solver.App(name, solver.Array(rank))
	}
	for _, input := range x.model.Inputs {
		x.state[input.Name] = x.fresh(input.Name, solver.Array(len(input.Dims)))
	}
	for _, state := range x.model.States {
		x.state[state.Name], x.widths[state.Name] = x.fresh(state.Name, solver.Array(len(state.Dims))), hex.UnsignedWidth(state.Elem)
		if state.Idle != nil {
			x.state[state.Name] = x.filled(x.state[state.Name], x.all(state.Dims, nil), x.term(state.Idle, nil))
		}
	}
	// A function that a loop applies must exist before it, to be the same in every iteration.
	blank := maps.Clone(x.state)
	syntax.InspectStmts(program, func(s syntax.Stmt) {
		for _, e := range syntax.Expressions(s) {
			syntax.Inspect(x.model.Expand(e, func(*syntax.Def, hex.Type) bool { return true }), func(part syntax.Expr) bool {
				x.notice(part, blank)
				return true
			})
		}
	})
	for _, given := range x.model.Givens {
		x.instances(given.Formula(), x.state, x.know)
	}
}

// notice records a name that the program reads, or declares a function that it applies.
func (x *exporter) notice(e syntax.Expr, blank store) {
	unknowns := slices.Repeat([]*term{solver.Var("unknown")}, len(syntax.Children(e)))
	switch e := e.(type) {
	case *syntax.Name:
		x.mentioned[e.Name] = true
	case *syntax.Cast:
		x.cast(e, unknowns[0], unknowns[1:])
	case *syntax.Call:
		x.call(e, unknowns, blank)
	case *syntax.RealLit:
		x.term(e, blank)
	}
}

func (x *exporter) filled(array *term, dims []*term, value *term) *term {
	if len(dims) == 0 {
		return value
	}
	for i := range min(dims[0].N, 4096) {
		index := []*term{solver.Const(i)}
		array = storeAt(array, index, x.filled(selectAt(array, index...), dims[1:], value))
	}
	return array
}

func (x *exporter) block(body []syntax.Stmt) {
	for _, s := range body {
		if x.ctx.Err() != nil {
			return
		}
		switch s := s.(type) {
		case *syntax.Assign:
			x.assign(s.Target, x.all(s.Index, x.state), x.term(s.Value, x.state))
		case *syntax.Local:
			x.widths[s.Name] = hex.UnsignedWidth(s.Type)
			x.assign(s.Name, nil, x.term(s.Value, x.state))
		case *syntax.Assert:
			x.assert(s.Claim.Cond, x.state, solver.True)
		case *syntax.If:
			x.branch(s)
		case *syntax.For:
			if x.horn {
				x.cut(s)
			} else {
				x.unroll(s)
			}
		}
	}
}

func (x *exporter) assign(name string, index []*term, value *term) {
	if width := x.widths[name]; width > 0 {
		value = solver.Mod(value, solver.Const(1<<width))
	}
	if value = storeAt(x.state[name], index, value); x.widths[name] == 0 && len(value.Args) > 0 {
		named := x.fresh(name, value.Sort)
		x.know(solver.Eq(named, value))
		value = named
	}
	x.state[name] = value
}

// assert leaves the counters of a forall free, for the solver to choose.
func (x *exporter) assert(claim syntax.Expr, s store, given *term) {
	switch e := claim.(type) {
	case *syntax.Loop:
		counter := x.fresh(e.Var, solver.Int)
		x.assert(e.Body, s.with(e.Var, counter), solver.And(given, solver.Within(counter, x.term(e.Bound, s))))
		return
	case *syntax.Let:
		x.assert(e.Body, s.with(e.Name, x.term(e.Value, s)), given)
		return
	case *syntax.Binary:
		if e.Op == syntax.And {
			x.assert(e.X, s, given)
			x.assert(e.Y, s, given)
			return
		}
	}
	switch fault := solver.And(x.guard, given, solver.Not(x.term(claim, s))); {
	case fault.Is(solver.False):
	case x.horn:
		writeClause(&x.out, solver.And(append(slices.Clip(x.facts), fault)...), solver.False)
	default:
		x.faults = append(x.faults, fault)
	}
}

func (x *exporter) branch(s *syntax.If) {
	cond := x.term(s.Cond, x.state)
	switch {
	case cond.Is(solver.True):
		x.block(s.Then)
	case cond.Is(solver.False):
		x.block(s.Else)
	case x.horn && hasLoop(s, "*"):
		x.fork(s, cond)
	default:
		before, guard := maps.Clone(x.state), x.guard
		x.guard = solver.And(guard, cond)
		x.block(s.Then)
		then := x.state
		x.state, x.guard = maps.Clone(before), solver.And(guard, solver.Not(cond))
		x.block(s.Else)
		x.guard = guard
		for name := range before {
			if then[name].Sort == x.state[name].Sort {
				x.state[name] = solver.Ite(cond, then[name], x.state[name])
			}
		}
	}
}

func (x *exporter) unroll(s *syntax.For) {
	bound := x.term(s.Bound, x.state)
	if !bound.IsConst() {
		panic(syntax.Errorf(s.At, "the bound of this loop is not a constant, so it cannot be unrolled").WithHelp("set the registers that it reads"))
	}
	for i := int64(0); i < bound.N && x.ctx.Err() == nil; i++ {
		x.state[s.Var] = solver.Const(i)
		x.block(s.Body)
	}
}
