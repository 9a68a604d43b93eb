package registers

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// An effect is what some statements do to the registers.
type effect struct {
	model   *hex.Model
	elems   map[string]string
	lets    map[string]*term
	changes map[string]*change
}

// A change gives one cell of a register a value, if guard holds. It may be one for each value of a
// counter, as in par-for p < pes { count[p] := 0 }.
type change struct {
	each               []syntax.Binder
	cell, value, guard *term
}

func (e *effect) clone() *effect {
	return &effect{e.model, e.elems, maps.Clone(e.lets), maps.Clone(e.changes)}
}

func (e *effect) evaluate(x syntax.Expr) *term {
	if value := e.read(e.model.Expand(x, func(*syntax.Def, hex.Type) bool { return true })); isSmall(value) {
		return value
	}
	return unknown
}

func (e *effect) forget(name string) {
	e.changes[name] = &change{cell: unknown, value: unknown, guard: solver.True}
}

func (e *effect) set(name string, c change) {
	if old := e.changes[name]; old != nil {
		if !old.cell.Is(c.cell) || old.each != nil || c.each != nil {
			e.forget(name)
			return
		}
		c.guard = solver.And(old.guard, c.guard)
	}
	e.changes[name] = &c
}

func (e *effect) run(body []syntax.Stmt) {
	for i, s := range body {
		switch s := s.(type) {
		case *syntax.Assign:
			e.store(s.Target, s.Index, s.Value, i > 0 && assertsFit(body[i-1], s.Value))
		case *syntax.Local:
			if s.Type == "" {
				e.lets[s.Name] = e.evaluate(s.Value)
			} else {
				e.elems[s.Name] = s.Type
				e.store(s.Name, nil, s.Value, false)
			}
		case *syntax.If:
			e.branch(s)
		case *syntax.For:
			e.loop(s)
		}
	}
}

// assertsFit reports whether a statement is the one with which a call checks a field's value.
func assertsFit(s syntax.Stmt, value syntax.Expr) bool {
	assert, ok := s.(*syntax.Assert)
	return ok && slices.ContainsFunc(syntax.Operands(assert.Claim.Cond, syntax.And), func(cond syntax.Expr) bool {
		limit, ok := cond.(*syntax.Binary)
		return ok && limit.Op == syntax.Lt && limit.X == value
	})
}

func (e *effect) store(name string, index []syntax.Expr, x syntax.Expr, fits bool) {
	width := hex.UnsignedWidth(e.elems[name])
	if width == 0 {
		e.forget(name)
		return
	}
	c := change{cell: e.cell(name, index), value: e.evaluate(x), guard: solver.True}
	if old := e.read(syntax.At(syntax.Ref(name), index...)); !fits {
		c.value = wrapped(c.value, old, width)
	}
	e.set(name, c)
}

// wrapped is the value that a register gets. A step round a ring is spelt with the ring's size as its
// modulus, which is right while the register lies in the ring, and the ring fits the register.
func wrapped(value, old *term, width int) *term {
	next := solver.Add(old, one)
	if value.Is(solver.Sub(one, old)) {
		return solver.Mod(next, solver.Const(2))
	}
	if value.Op == solver.OpMod && value.Mentions(old) && !old.IsConst() {
		return value
	}
	if value.Op == solver.OpIte && !old.IsConst() {
		stays, then, otherwise := value.Args[0], value.Args[1], value.Args[2]
		if then.Is(zero) {
			stays, then, otherwise = solver.Not(stays), otherwise, then
		}
		for _, difference := range solver.Find(func(t *term) bool { return t.Op == solver.OpSum }, stays) {
			for _, size := range []*term{solver.Add(difference, next, one), solver.Add(difference, next), solver.Sub(next, difference)} {
				isRing := stays.Is(solver.Lt(next, size)) || stays.Is(solver.Not(solver.Eq(next, size)))
				if isRing && then.Is(next) && otherwise.Is(zero) && !size.Mentions(old) {
					return solver.Mod(next, size)
				}
			}
		}
	}
	return solver.Mod(value, solver.Const(1<<width))
}

func (e *effect) branch(s *syntax.If) {
	cond, then, otherwise := e.evaluate(s.Cond), e.clone(), e.clone()
	then.run(s.Then)
	otherwise.run(s.Else)
	maps.Copy(e.changes, otherwise.changes)
	maps.Copy(e.changes, then.changes)
	for name, either := range e.changes {
		side := func(s *effect) *change {
			if s.changes[name] == nil {
				return &change{either.each, either.cell, either.cell, solver.True}
			}
			return s.changes[name]
		}
		a, b := side(then), side(otherwise)
		merged := &change{a.each, a.cell, solver.Ite(cond, a.value, b.value), solver.And(a.guard, b.guard)}
		if e.changes[name] = merged; !a.cell.Is(b.cell) || len(a.each) != len(b.each) || !isSmall(merged.value) {
			e.forget(name)
		}
	}
}

// loop puts the loop's number of iterations into its closed forms.
func (e *effect) loop(s *syntax.For) {
	entry, bound := e.clone(), e.evaluate(s.Bound)
	forms := closedForms(e.model, s, e.elems)
	for name := range assigned(s) {
		f := forms[name]
		if f == nil {
			e.forget(name)
			continue
		}
		at, each := entry.clone(), f.each
		if at.lets[s.Var] = solver.Ite(solver.Le(zero, bound), bound, zero); f.isLane {
			delete(at.lets, s.Var)
			each = []syntax.Binder{{Var: s.Var, Bound: write(bound)}}
		}
		_, index := hex.Access(write(f.cell))
		c := change{each, at.cell(name, index), at.read(write(f.value)), at.read(write(f.guard))}
		if e.set(name, c); !isSmall(c.value) || !isSmall(c.guard) {
			e.forget(name)
		}
	}
}

func assigned(loop *syntax.For) map[string]bool {
	names := map[string]bool{}
	syntax.InspectStmts(loop.Body, func(s syntax.Stmt) {
		if assign, ok := s.(*syntax.Assign); ok {
			names[assign.Target] = true
		}
	})
	return names
}
