package conjecture

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// carriedTensors guesses that a buffer holds the accumulator of one of the specs' reduces, after as many
// iterations as the loop has done. That is the hidden state of a recurrent layer.
func (g guesser) carriedTensors() (claims []syntax.Expr) {
	var visit func(e syntax.Expr, around []syntax.Binder)
	visit = func(e syntax.Expr, around []syntax.Binder) {
		loop, ok := e.(*syntax.Loop)
		if ok && loop.Kind == syntax.Reduce {
			claims = append(claims, g.carried(loop, around)...)
		} else if ok {
			around = append(slices.Clip(around), syntax.Binder{Var: loop.Var, Bound: loop.Bound})
		}
		for _, child := range syntax.Children(e) {
			visit(child, around)
		}
	}
	for _, spec := range g.model.Specs {
		visit(spec.Value, nil)
	}
	return claims
}

// carried pairs the spec's counters that a reduce depends on with the hardware's outer loops, and the
// accumulator's axes with the variables in the cell's index, each in order.
func (g guesser) carried(reduce *syntax.Loop, around []syntax.Binder) []syntax.Expr {
	axes, _ := syntax.Unnest(syntax.Map, reduce.Init)
	partial := *reduce
	around = slices.DeleteFunc(slices.Clone(around), func(b syntax.Binder) bool {
		return !syntax.Mentions(reduce.Init, b.Var) && !syntax.Mentions(reduce.Body, b.Var)
	})
	moved := solver.Binding{g.open.Count.ID: solver.Var(g.open.Loop)}
	for i, name := range g.open.Outer {
		moved[g.open.At[i].ID] = solver.Var(name)
	}
	maps.DeleteFunc(moved, func(id solver.ID, _ *solver.Term) bool { return id == solver.Const(0).ID || id == solver.Const(1).ID })
	index := moved.InAll(g.open.Index)
	vars := solver.Find(func(t *solver.Term) bool {
		return t.IsVar() && g.model.Param(t.Name) == nil && t.Name != g.open.Loop && !slices.Contains(g.open.Outer, t.Name)
	}, index...)
	if len(axes) == 0 || len(vars) != len(axes) || len(around) > len(g.open.Outer) {
		return nil
	}
	counters := map[string]syntax.Expr{}
	for i, b := range around {
		counters[b.Var] = syntax.Ref(g.open.Outer[i])
	}
	partial.Bound = syntax.Ref("%iterations") // so that no counter of the spec's is taken for the loop's
	counters["%iterations"] = syntax.Ref(g.open.Loop)
	taken, element := maps.Clone(g.taken), []syntax.Expr{}
	g.renamed = solver.Binding{}
	for i := range axes {
		axes[i].Var, axes[i].Bound = syntax.Fresh(axes[i].Var, taken), syntax.Substitute(axes[i].Bound, counters)
		element, g.renamed[vars[i].ID] = append(element, syntax.Ref(axes[i].Var)), solver.Var(axes[i].Var)
	}
	g.open.Index = index
	cell, value := g.cell(), g.stored(syntax.At(syntax.Substitute(&partial, counters), element...))
	if cell == nil || value == nil {
		return nil
	}
	return []syntax.Expr{syntax.Nest(syntax.Forall, axes, syntax.Bin(cell, syntax.Eq, value))}
}
