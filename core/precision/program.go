package precision

import (
	"strings"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Program adds to a summary what can be said of inlined commands that are right under the ideal meanings,
// without knowing what their cells hold: each is taken to have any value of its type. If even then no
// call leaves its within, none does; and if each is also exact, the run in bits is the ideal one.
func (a *Analysis) Program(body []syntax.Stmt, into *Summary) {
	a.place()
	for _, given := range a.model.Givens {
		var s *scope
		for _, b := range given.Binders {
			s = s.with(b.Var, a.counter(b.Bound, s))
		}
		into.Doubt(a.eval(given.Value, s).Doubts...)
	}
	for _, name := range a.model.FnsInSpecs() {
		into.Doubt(Doubt{At: a.model.Ensures[0].At, Text: "the spec calls " + strings.TrimPrefix(name, "@") + ", whose bits were not seen to be the hardware's"})
	}
	w := &walk{Analysis: a, into: into, elems: map[string]string{}}
	var s *scope
	for _, state := range a.model.States {
		w.elems[state.Name] = state.Elem
		s = s.with(state.Name, w.anyValue(state.Name))
	}
	w.block(body, s)
}

type walk struct {
	*Analysis
	into  *Summary
	elems map[string]string // of the buffers, registers and vars
}

func (a *Analysis) counter(bound syntax.Expr, s *scope) Range {
	return Range{Hi: a.above(a.eval(bound, s).Hi.plus(number(exact.One.Neg())), Bound{}), Grid: exact.One}
}

func (w *walk) anyValue(name string) Range {
	r := Holding(w.model.Format(w.elems[name]))
	r.isReal = w.model.Numerics[w.elems[name]] != nil
	return r
}

func (w *walk) value(e syntax.Expr, s *scope) Range {
	r := w.eval(e, s)
	if w.into.Doubt(r.Doubts...); r.Error.Sign() != 0 {
		w.into.Steps = exact.Inf
	}
	return r
}

// block follows the integers in registers, since those are the settings at which fns are called.
func (w *walk) block(body []syntax.Stmt, s *scope) {
	for _, stmt := range body {
		switch stmt := stmt.(type) {
		case *syntax.Assign:
			s = w.store(stmt.Target, len(stmt.Index) == 0, w.value(stmt.Value, s), s)
			for _, index := range stmt.Index {
				w.value(index, s)
			}
		case *syntax.Local:
			if v := w.value(stmt.Value, s); stmt.Type == "" {
				s = s.with(stmt.Name, v)
			} else {
				w.elems[stmt.Name] = stmt.Type
				s = w.store(stmt.Name, true, v, s)
			}
		case *syntax.Assert:
			w.value(stmt.Claim.Cond, s)
		case *syntax.If:
			cond := w.value(stmt.Cond, s)
			if !cond.Plain() || !cond.is(false) {
				w.block(stmt.Then, s)
			}
			if !cond.Plain() || !cond.is(true) {
				w.block(stmt.Else, s)
			}
			s = w.forget(stmt, s)
		case *syntax.For:
			w.value(stmt.Bound, s)
			counter := w.counter(stmt.Bound, s)
			s = w.forget(stmt, s)
			w.block(stmt.Body, s.with(stmt.Var, counter))
		}
	}
}

func (w *walk) store(name string, whole bool, v Range, s *scope) *scope {
	if held := w.anyValue(name); !whole || held.isReal || !v.Plain() || !w.Fits(v, w.model.Format(w.elems[name])) {
		v = held
	}
	return s.with(name, v)
}

// forget gives any value to all that a statement may assign.
func (w *walk) forget(stmt syntax.Stmt, s *scope) *scope {
	syntax.InspectStmts([]syntax.Stmt{stmt}, func(inner syntax.Stmt) {
		if assign, ok := inner.(*syntax.Assign); ok && s.find(assign.Target) != nil {
			s = s.with(assign.Target, w.anyValue(assign.Target))
		}
	})
	return s
}
