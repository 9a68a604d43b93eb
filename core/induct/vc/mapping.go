package vc

import (
	"fmt"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// Mapping gives the conditions under which the mapping's commands are safe and bring about the goal,
// for any meaning of the hardware functions. Invariants are by loop, and closed but for the names in
// scope at its head. They are checked, not trusted. A prover runs the program only once.
func (p *Prover) Mapping(goal syntax.Expr, invariants map[string][]syntax.Claim) ([]*Condition, error) {
	return p.mapping(goal, invariants, false)
}

// IdealMapping is Mapping for the ideal meanings alone, but for the model's atoms. A loop needs no invariant about data if what
// it does to a cell has a closed form. The conditions are about inputs that lie in their ranges.
func (p *Prover) IdealMapping(goal syntax.Expr, invariants map[string][]syntax.Claim, ranges map[string]exact.Interval) ([]*Condition, error) {
	p.ranges = ranges
	return p.mapping(goal, invariants, true)
}

func (p *Prover) mapping(goal syntax.Expr, invariants map[string][]syntax.Claim, ideal bool) (conditions []*Condition, err error) {
	defer catch(&err)
	g := p.newGenerator(invariants)
	if g.ideal = ideal; ideal {
		g.atoms = p.region.Model.Atoms()
	}
	start := g.start()
	_, end := g.block(p.region.Model.Inline(), start)
	g.demandRestored(start, end)
	g.demandSettings(end)
	clauses := g.defined(end).claim(goal)
	for i, c := range clauses {
		ensure := p.region.Model.Ensures[min(i, len(p.region.Model.Ensures)-1)]
		g.demand(Condition{Kind: Result, At: ensure.At, What: "the ensure holds"}, end, c)
	}
	return g.conditions, nil
}

// Claims gives the conditions that claims about the parameters hold, and are well defined.
func (p *Prover) Claims(claims []syntax.Claim) (conditions []*Condition, err error) {
	defer catch(&err)
	g, at := p.newGenerator(nil), point{reached: solver.True}
	for _, claim := range claims {
		g.demand(Condition{Kind: SideCondition, At: claim.Cond.Span(), What: claim.Why}, at, g.evaluator(at).claim(claim.Cond)...)
	}
	return g.conditions, nil
}

// WellDefined gives the conditions that goals index in bounds, and divide by positive numbers.
func (p *Prover) WellDefined(goals ...syntax.Expr) (conditions []*Condition, err error) {
	defer catch(&err)
	g, at := p.newGenerator(nil), point{reached: solver.True, state: map[string]*term{}}
	for _, state := range p.region.Model.States {
		at.state[state.Name] = solver.App(state.Name+"@any time", evaluator{}.sort(state.Elem), axes(0, len(state.Dims))...)
	}
	for _, goal := range goals {
		g.defined(at).claim(goal)
	}
	return g.conditions, nil
}

// start makes the first state: arbitrary, but for the idle values and what is given.
func (g *generator) start() point {
	at := point{reached: solver.True, state: map[string]*term{}}
	var memories []*memory
	for _, state := range g.prover.region.Model.States {
		g.elems[state.Name] = state.Elem
		if state.Idle != nil {
			at.state[state.Name] = g.evaluator(at).scalar(state.Idle)
			continue
		}
		m := g.newMemory(state.Name, "the start", len(state.Dims))
		memories, at.state[state.Name] = append(memories, m), m.at(nil, axes(0, m.rank))
	}
	g.demandSatisfiable(at)
	// Zeros meet each of these, and no given names their registers, so they contradict nothing.
	for _, resting := range g.prover.region.Model.Restings {
		at.path = at.path.and(g.evaluator(at).scalar(resting.Cond))
	}
	for _, given := range g.prover.region.Model.Givens {
		for _, c := range g.observed(at, &Step{}).claim(given.Formula()) {
			for _, c.body = range bytewise(c.body) {
				m, l := definedBy(c, memories)
				if m == nil {
					panic(interruption{syntax.Errorf(given.At, "induction cannot read this given as a layout")})
				}
				m.layouts = append(m.layouts, l)
			}
		}
	}
	return at
}

// quantified evaluates under a clause's binders and its condition.
func (ev evaluator) quantified(c *syntax.Clause) evaluator {
	for _, b := range c.Binders {
		ev, _ = ev.inside(b.Var, ev.scalar(b.Bound))
	}
	if c.Where != nil {
		ev = ev.when(ev.scalar(c.Where))
	}
	return ev
}

// demandSatisfiable asks that for every input some memory meets the givens: their cells are
// distinct, and an integer fits its register. Else they would prove anything: given m[0] == x[0] and
// given m[0] == x[1] say that x[0] is x[1]. The conditions use no given, as they read no memory.
func (g *generator) demandSatisfiable(at point) {
	var cells []Access
	for _, given := range g.prover.region.Model.Givens {
		ev := g.evaluator(at).quantified(given)
		guard := solver.And(ev.guard...)
		for _, cell := range hex.Cells(given.Cell) {
			buffer, index := hex.Access(cell)
			if width := hex.UnsignedWidth(g.elems[buffer]); width > 0 {
				g.demand(Condition{Kind: Safety, At: given.At, What: fmt.Sprintf("the given value fits %s", buffer)}, at,
					clause{guard: guard, body: solver.Within(ev.scalar(given.Value), solver.Const(1<<width))})
			}
			cells = append(cells, Access{buffer, ev.bound, guard, ev.scalars(index), given.At})
		}
	}
	for i, a := range cells {
		for k, b := range cells[:i+1] {
			same := solver.False
			if i == k {
				same = solver.AllEq(address.Vars(a.Vars), address.Vars(b.another().Vars))
			}
			g.demand(Condition{Kind: Distinct, At: a.At, What: fmt.Sprintf("the given cells of %s are distinct", a.Buffer)}, at,
				clause{guard: Meet(a, b), body: same})
		}
	}
}

// demandRestored asks that idle registers and kept cells end as they began.
func (g *generator) demandRestored(start, end point) {
	for _, state := range g.prover.region.Model.States {
		if !state.MustEndIdle() {
			continue
		}
		index := axes(0, len(state.Dims))
		for k := range index {
			index[k] = solver.Var(fmt.Sprintf("index%d#%[1]d", k))
		}
		_, inRange := value{zero, g.evaluator(start).scalars(state.Dims)}.at(index)
		g.demand(Condition{Kind: Result, At: state.At, What: state.Name + " is back at its idle value"}, end,
			clause{guard: inRange, body: solver.Eq(cellAt(end.state[state.Name], index), start.state[state.Name])})
	}
	for _, resting := range g.prover.region.Model.Restings {
		g.demand(Condition{Kind: Result, At: resting.At, What: "the hardware is at rest again"}, end, g.defined(end).claim(resting.Cond)...)
	}
	for _, keep := range g.prover.region.Model.Keeps {
		before, after := g.evaluator(start).quantified(keep), g.observed(end, &Step{}).quantified(keep)
		g.demand(Condition{Kind: Result, At: keep.At, What: "the kept cells are untouched"}, end,
			clause{guard: solver.And(after.guard...), body: solver.Eq(after.scalar(keep.Cell), before.scalar(keep.Cell))})
	}
}
