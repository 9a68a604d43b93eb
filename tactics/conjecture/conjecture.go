// Package conjecture guesses invariants for the loops that have no closed form. It is not trusted.
package conjecture

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/lift"
)

// A Conjecture is unchecked claims about a loop's head, which stand or fall together.
type Conjecture struct {
	Loop   string
	Claims []syntax.Expr
}

// All lists guesses for the open loops of some summaries, the likeliest first.
func All(ctx context.Context, p *vc.Prover, summaries []vc.Summary) (all []Conjecture) {
	var exits []string
	for _, s := range summaries {
		for _, open := range s.Open {
			if open.Buffer == "" || ctx.Err() != nil {
				continue
			}
			if exit := earlyExit(p.Region().Model, open.Loop); exit != nil && !slices.Contains(exits, open.Loop) {
				exits, all = append(exits, open.Loop), append(all, Conjecture{open.Loop, exit})
			}
			g := newGuesser(p, s, open)
			for _, claim := range slices.Concat(g.carriedTensors(), g.finishedCells(), g.partialResults()) {
				all = append(all, Conjecture{open.Loop, []syntax.Expr{claim}})
			}
		}
	}
	return all
}

// A guesser speaks of one open loop over an ensure's counters, renamed apart from the hardware's.
type guesser struct {
	prover  *vc.Prover
	model   *hex.Model
	summary vc.Summary
	open    vc.OpenLoop
	renamed solver.Binding
	names   map[string]syntax.Expr
	taken   map[string]bool
}

func newGuesser(p *vc.Prover, s vc.Summary, open vc.OpenLoop) guesser {
	g := guesser{p, p.Region().Model, s, open, solver.Binding{}, map[string]syntax.Expr{}, nil}
	taken := g.model.GlobalNames()
	for name := range g.model.LoopScopes(g.model.Inline())[open.Loop] {
		taken[name] = true
	}
	g.taken = taken
	for i, b := range s.Ensure.Binders {
		name := syntax.Fresh(b.Var, taken)
		g.renamed[s.Counters[i].ID], g.names[b.Var] = solver.Var(name), syntax.Ref(name)
	}
	return g
}

func (g guesser) lift(t *solver.Term) syntax.Expr { return lift.Ideal(g.prover, g.renamed.In(t)) }

// claim says that cell is value, for the ensure's elements that meet some conditions and that are
// worked on in the present iteration of each loop around the open one. It gives nothing if a term is too large.
func (g guesser) claim(cell, value syntax.Expr, conditions ...*solver.Term) []syntax.Expr {
	for i, name := range g.open.Outer {
		conditions = append(conditions, solver.Eq(g.open.At[i], solver.Var(name)))
	}
	var where []syntax.Expr
	if g.summary.Ensure.Where != nil {
		where = append(where, syntax.Substitute(g.summary.Ensure.Where, g.names))
	}
	for _, cond := range conditions {
		where = append(where, g.lift(cond))
	}
	if cell == nil || value == nil || slices.Contains(where, nil) {
		return nil
	}
	body := syntax.Bin(cell, syntax.Eq, value)
	if where != nil {
		body = syntax.Bin(syntax.Join(syntax.And, where, nil), syntax.Implies, body)
	}
	binders := slices.Clone(g.summary.Ensure.Binders)
	for i, b := range binders {
		binders[i].Var, binders[i].Bound = g.names[b.Var].String(), syntax.Substitute(b.Bound, g.names)
	}
	return []syntax.Expr{syntax.Nest(syntax.Forall, binders, body)}
}

// cell is the one that the open loop works on, or nil.
func (g guesser) cell() syntax.Expr {
	if g.open.Numeric == "" {
		return g.at(0)
	}
	joined := &syntax.Call{Fn: "join", Type: g.open.Numeric}
	for k := range int64(g.model.Width(g.open.Numeric) / 8) {
		if joined.Args = append(joined.Args, g.at(k)); g.at(k) == nil {
			return nil
		}
	}
	return joined
}

func (g guesser) at(offset int64) syntax.Expr {
	var index []syntax.Expr
	for k, i := range g.open.Index {
		if k == len(g.open.Index)-1 {
			i = solver.Add(i, solver.Const(offset))
		}
		index = append(index, g.lift(i))
	}
	if slices.Contains(index, nil) {
		return nil
	}
	return syntax.At(syntax.Ref(g.open.Buffer), index...)
}

// stored is a value as the open loop's cell would hold it, or nil if that holds no data.
func (g guesser) stored(e syntax.Expr) syntax.Expr {
	elem := g.open.Numeric
	if state := g.model.State(g.open.Buffer); elem == "" && state != nil {
		elem = state.Elem
	} else if elem == "" {
		elem = g.model.LoopScopes(g.model.Inline())[g.open.Loop][g.open.Buffer].Elem
	}
	if e != nil && g.model.Numerics[elem] != nil {
		return &syntax.Cast{X: e, To: elem}
	}
	return nil
}

// finishedCells guesses that the cells that earlier iterations wrote have their final values, as in
// a scan that reads its own output.
func (g guesser) finishedCells() (claims []syntax.Expr) {
	if len(g.open.Writers) != 1 || g.summary.Wanted == nil {
		return nil
	}
	at := g.open.Writers[0].At
	for _, value := range g.values() {
		claims = append(claims, g.claim(g.cell(), g.stored(g.lift(value)), solver.Le(solver.Const(0), at), solver.Lt(at, solver.Var(g.open.Loop)))...)
	}
	return claims
}

// partialResults guesses that an accumulator holds what it would end with if the loop ended now, as a
// running mean does. That is the wanted value, with the counter in place of the size that bounds the loop.
func (g guesser) partialResults() (claims []syntax.Expr) {
	if g.open.Recurrence == nil || g.summary.Wanted == nil {
		return nil
	}
	counter := solver.Var(g.open.Loop)
	sooner := solver.Binding{g.open.Count.ID: counter}
	if constant, monomials := solver.Monomials(g.open.Count); len(monomials) == 1 && monomials[0].Coef == 1 {
		sooner = solver.Binding{monomials[0].Body.ID: solver.Sub(counter, solver.Const(constant))}
	}
	for _, value := range g.values() {
		claims = append(claims, g.claim(g.cell(), g.stored(g.lift(sooner.In(value))))...)
	}
	return claims
}

// maxValues bounds the parts of a spec that are tried.
const maxValues = 3

// values lists the wanted value, and then the parts of it that a later step may have been applied to.
func (g guesser) values() []*solver.Term {
	hasLoop := func(t *solver.Term) bool { return len(solver.Find(sums.Binds, t)) > 0 }
	values := []*solver.Term{g.summary.Wanted}
	for i := 0; i < len(values) && len(values) < maxValues; i++ {
		for _, arg := range values[i].Args {
			if !sums.Binds(values[i]) && arg.Sort == sums.Real && hasLoop(arg) {
				values = append(values, arg)
			}
		}
	}
	return values
}
