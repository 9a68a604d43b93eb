package vc

import (
	"errors"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A tracer works out what cells hold under the ideal meanings, by following each back through the
// loops that wrote it, until only inputs are left. Each step replaces a term by one that is equal
// wherever the scope's facts hold.
//
// It only ever goes back in time, so it may use the invariants of any iteration that it comes to,
// even of a loop that is running: by induction on the run, all conditions hold at earlier points.
type tracer struct {
	prover *Prover
	done   map[[2]solver.ID]*term
	// held has the cells whose recurrences are being worked out, by the loop head that they are at.
	held    map[solver.ID][]heldCell
	reading map[string][]OpenLoop // by memory or fold, the reads in progress
	moving  map[string]bool       // those that follow a cell that moves
	endless map[string]bool       // the folds that have no closed form
	// stepwise has short loops gone through one iteration at a time, and mayStep says that there was one.
	stepwise, mayStep bool
	open              []OpenLoop
}

// A heldCell is a cell at the head of an arbitrary iteration, and the variable that stands for it.
type heldCell struct {
	index []*term
	value *term
}

var errEndless = errors.New("a cell depends on ever earlier iterations")

// arithmetic is index arithmetic along a path.
type arithmetic struct {
	simplifier *simplifier
	at         *path
}

func (a arithmetic) And(fact *term) sums.Facts { return arithmetic{a.simplifier, a.at.and(fact)} }
func (a arithmetic) Holds(claim *term) bool    { return a.simplifier.prover.holds(a.at, claim) }
func (a arithmetic) Simplify(t *term) *term    { return a.simplifier.simplify(t, a.at) }
func (a arithmetic) Fixed(t *term) *term       { return a.simplifier.prover.region.values.In(t) }

// Known gives an input's range, and says that an element of an input of integers is one.
func (a arithmetic) Known(element *term) *term {
	p := a.simplifier.prover
	input := p.region.Model.Input(element.Name)
	if input == nil {
		return solver.True
	}
	var facts []*term
	if input.Elem == syntax.IntType {
		facts = append(facts, solver.Eq(element, solver.App(sums.FromInt, exactReal, wholeElement(element))))
	}
	if r, ok := p.ranges[input.Name]; ok && !r.Lo.IsInf() {
		facts = append(facts, solver.App(sums.AtMost, solver.Bool, sums.Numeral(r.Lo.Rat()), element))
	}
	if r, ok := p.ranges[input.Name]; ok && !r.Hi.IsInf() {
		facts = append(facts, solver.App(sums.AtMost, solver.Bool, element, sums.Numeral(r.Hi.Rat())))
	}
	return solver.And(facts...)
}

func (a arithmetic) HasIntegers(name string) bool {
	input := a.simplifier.prover.region.Model.Input(name)
	return input != nil && input.Elem == syntax.IntType
}

func (p *Prover) tracer(at point) (*tracer, sums.Scope) {
	t := &tracer{prover: p, done: map[[2]solver.ID]*term{}, held: map[solver.ID][]heldCell{}, reading: map[string][]OpenLoop{}, moving: map[string]bool{}, endless: map[string]bool{}}
	return t, sums.NewScope(arithmetic{p.simplifier(at.running, settled), at.path})
}

// tracingTimeouts is how many times the usual time a traced condition gets. It does the work of all the
// loops' invariants, and its own budget counts steps, so the clock is only a backstop.
const tracingTimeouts = 12

// AboutData reports whether the condition is one that is decided by tracing.
func (c *Condition) AboutData() bool { return c.ideal && sums.HasData(c.claim) }

// decideByTracing decides a condition about data. If closed forms do not show it, short loops are
// written out, which suits a tree of adders or a count of the taps that are in range.
func (p *Prover) decideByTracing(d *Decision) {
	known := slices.DeleteFunc(d.at.path.facts(), func(fact *term) bool { return !sums.HasData(fact) })
	for _, stepwise := range []bool{false, true} {
		t, s := p.tracer(d.at)
		t.stepwise = stepwise
		claim := t.finite(s, solver.Implies(solver.And(known...), d.claim))
		if d.Proved = claim != nil && s.Proves(claim); d.Proved || !t.mayStep && claim != nil {
			return
		}
	}
}

// finite is value, or nil if tracing would never end.
func (t *tracer) finite(s sums.Scope, x *term) *term {
	return finite(func() *term { return t.value(s, x) })
}

func finite(trace func() *term) *term {
	defer func() {
		if r := recover(); r != nil && r != any(errEndless) {
			panic(r)
		}
	}()
	return trace()
}

func (t *tracer) isCarried(x *term) bool {
	return t.prover.memories[x.Name] != nil || t.prover.folds.of(x) != nil
}

func (t *tracer) value(s sums.Scope, x *term) *term {
	key := [2]solver.ID{x.ID, s.Facts.(arithmetic).at.key()}
	if t.done[key] == nil {
		t.done[key] = t.valueAnew(s, x)
	}
	return t.done[key]
}

func (t *tracer) valueAnew(s sums.Scope, x *term) *term {
	if !sums.HasData(x) {
		if x = s.Facts.Simplify(x); len(solver.Find(t.isCarried, x)) == 0 {
			return x
		}
	}
	if x.Op == solver.OpIte {
		return s.Choose(t.value(s, x.Args[0]), t.later(x.Args[1]), t.later(x.Args[2]))
	}
	if numeric, ok := idealType(x, idealJoin); ok {
		return t.joined(s, numeric, x.Args)
	}
	x = x.Map(func(arg *term) *term { return t.value(s, arg) })
	if numeric, ok := idealType(x, idealSplit); ok {
		return idealByte(numeric, x.Args[0], int(x.Args[1].N))
	} else if t.isCarried(x) {
		return t.read(s, place{cells: []*term{x}})
	} else if !sums.HasData(x) {
		return s.Facts.Simplify(x)
	}
	return x
}

func (t *tracer) later(x *term) func(sums.Scope) *term {
	return func(s sums.Scope) *term { return t.value(s, x) }
}

// joined traces the bytes of a value together for as long as they go the same way, so that a value
// that a loop accumulates in a buffer of bytes is still seen as a sum.
func (t *tracer) joined(s sums.Scope, numeric string, bytes []*term) *term {
	if at := slices.IndexFunc(bytes, isChoice); at >= 0 {
		return branch(s, bytes, at, t.value(s, bytes[at].Args[0]), func(s sums.Scope, bytes []*term) *term { return t.joined(s, numeric, bytes) })
	}
	if wholes := wholesOf(numeric, bytes); wholes != nil && !slices.ContainsFunc(wholes, func(v *term) bool { return !v.Is(wholes[0]) }) {
		return t.value(s, wholes[0])
	}
	if m := t.prover.memories[bytes[0].Name]; m != nil && !slices.ContainsFunc(bytes, func(b *term) bool { return b.Name != m.name }) {
		cells := solver.Each(bytes, func(b *term) *term { return b.Map(func(arg *term) *term { return t.value(s, arg) }) })
		if !slices.ContainsFunc(cells, func(c *term) bool {
			return !slices.EqualFunc(c.Args[:len(m.nest)], cells[0].Args[:len(m.nest)], (*term).Is)
		}) {
			return t.read(s, place{numeric, cells})
		}
	}
	return rejoinedIdeal(s, numeric, solver.Each(bytes, func(b *term) *term { return t.value(s, b) }))
}

// rejoinedIdeal joins bytes that have been traced.
func rejoinedIdeal(s sums.Scope, numeric string, bytes []*term) *term {
	if at := slices.IndexFunc(bytes, isChoice); at >= 0 {
		return branch(s, bytes, at, bytes[at].Args[0], func(s sums.Scope, bytes []*term) *term { return rejoinedIdeal(s, numeric, bytes) })
	}
	if wholes := wholesOf(numeric, bytes); wholes != nil && !slices.ContainsFunc(wholes, func(v *term) bool { return !s.Proves(solver.Eq(v, wholes[0])) }) {
		return wholes[0]
	}
	return solver.App(idealJoin+numeric, exactReal, bytes...)
}

func isChoice(t *term) bool { return t.Op == solver.OpIte }

// branch takes each side of the choice that one of the bytes makes, whose traced condition is cond.
func branch(s sums.Scope, bytes []*term, at int, cond *term, rest func(sums.Scope, []*term) *term) *term {
	side := func(k int) func(sums.Scope) *term {
		return func(s sums.Scope) *term {
			return rest(s, solver.Each(bytes, func(b *term) *term {
				if isChoice(b) && b.Args[0].Is(bytes[at].Args[0]) {
					return b.Args[k]
				}
				return b
			}))
		}
	}
	return s.Choose(cond, side(1), side(2))
}

// wholesOf gives the value that each byte comes from, if byte k is byte k of a value of this type.
func wholesOf(numeric string, bytes []*term) (wholes []*term) {
	for k, b := range bytes {
		if b.Name != idealSplit+numeric || !b.Args[1].Is(solver.Const(int64(k))) {
			return nil
		}
		wholes = append(wholes, b.Args[0])
	}
	return wholes
}
