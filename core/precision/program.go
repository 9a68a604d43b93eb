package precision

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Program adds to a summary what can be said of inlined commands that are right under the ideal meanings.
// It follows the registers and vars. A buffer's cell has any value of its type, unless it lies in a
// given's block, to which nothing stores. If even then no call leaves its within, none does; and if each
// is also exact, the run in bits is the ideal one.
func (a *Analysis) Program(body []syntax.Stmt, into *Summary) {
	a.place()
	var blocks []*block
	for _, given := range a.givens() {
		s := a.counters(given)
		values := a.eval(given.Value, s)
		into.Doubt(values.Doubts...)
		if b := a.blockOf(given, s, values); b != nil {
			blocks = append(blocks, b)
		}
	}
	into.Doubt(a.SpecDoubts()...)
	// A walk that relied on a block, and then may store to it, is made again without it.
	for {
		w := walk{Analysis: a, into: &Summary{}, elems: map[string]string{}, intact: &blocks, onData: new(syntax.Span)}
		var s *scope
		for _, state := range a.model.States {
			w.elems[state.Name] = state.Elem
			contents := w.anyValue(state.Name)
			contents.blocks = blocksIn(state.Name, blocks)
			s = s.with(state.Name, contents)
		}
		relied := len(blocks)
		if w.block(body, s); len(blocks) == relied {
			into.Doubt(w.into.Doubts...)
			if into.Steps = exact.Max(into.Steps, w.into.Steps); into.Steps.Sign() != 0 && w.onData.Source != nil {
				into.Doubt(Doubt{At: *w.onData, Text: "an assert may depend on rounded data"})
			}
			return
		}
	}
}

type walk struct {
	*Analysis
	into   *Summary
	elems  map[string]string // of the buffers, registers and vars
	intact *[]*block
	onData *syntax.Span // of an assert that tests data
}

func (w walk) isFnCall(e syntax.Expr) bool {
	call, ok := e.(*syntax.Call)
	return ok && (w.model.Fns[call.Fn] != nil || w.model.Defs[call.Fn] != nil && syntax.Any(w.model.Defs[call.Fn].Body, w.isFnCall))
}

func (a *Analysis) counter(count Range) Range {
	return Range{Hi: a.above(count.Hi.plus(number(exact.One.Neg())), Bound{}), Grid: exact.One}
}

func (w walk) anyValue(name string) Range {
	r := Holding(w.model.Format(w.elems[name]))
	r.isReal = w.model.Numerics[w.elems[name]] != nil
	return r
}

func (w walk) value(e syntax.Expr, s *scope) Range {
	w.state = s
	r := w.eval(e, s)
	w.state = nil
	if w.into.Doubt(r.Doubts...); r.Error.Sign() != 0 {
		w.into.Steps = exact.Inf
	}
	return r
}

// block gives the scope after some statements. Inlining has left no name to hide another.
func (w walk) block(body []syntax.Stmt, s *scope) *scope {
	for _, stmt := range body {
		w.steps++
		switch stmt := stmt.(type) {
		case *syntax.Assign:
			s = w.assign(stmt, s)
		case *syntax.Local:
			if v := w.value(stmt.Value, s); stmt.Type == "" {
				s = s.with(stmt.Name, v)
			} else {
				w.elems[stmt.Name] = stmt.Type
				s = s.with(stmt.Name, w.held(stmt.Name, v))
			}
		case *syntax.Assert:
			if w.value(stmt.Claim.Cond, s); syntax.Any(stmt.Claim.Cond, w.isFnCall) {
				*w.onData = stmt.At
			}
		case *syntax.If:
			s = w.branch(stmt, s)
		case *syntax.For:
			s = w.repeat(stmt, s)
		}
	}
	return s
}

func (w walk) assign(stmt *syntax.Assign, s *scope) *scope {
	v := w.value(stmt.Value, s)
	if len(stmt.Index) == 0 {
		return s.with(stmt.Target, w.held(stmt.Target, v))
	}
	var index []Range
	for _, e := range stmt.Index {
		index = append(index, w.value(e, s))
	}
	*w.intact = slices.DeleteFunc(*w.intact, func(b *block) bool { return w.mayTouch(b, stmt.Target, index) })
	return s
}

// held is what a register has once it is given a value. An integer may wrap.
func (w walk) held(name string, v Range) Range {
	f, anything := w.model.Format(w.elems[name]), w.anyValue(name)
	if anything.isReal {
		return v.inside(f).real()
	} else if v.Plain() && w.Fits(v, f) {
		return v
	}
	return anything
}

func (w walk) branch(stmt *syntax.If, s *scope) *scope {
	cond := w.value(stmt.Cond, s)
	if cond.Plain() && cond.is(true) {
		return w.block(stmt.Then, s)
	} else if cond.Plain() && cond.is(false) {
		return w.block(stmt.Else, s)
	}
	then, otherwise := w.block(stmt.Then, s), w.block(stmt.Else, s)
	for _, name := range registers(stmt, s) {
		s = s.with(name, w.held(name, w.Choose(cond, *then.find(name), *otherwise.find(name))))
	}
	return s
}

// repeat follows each register of data through a loop by itself, while the others have any value.
func (w walk) repeat(stmt *syntax.For, before *scope) *scope {
	count := w.Max(w.value(stmt.Bound, before), truth(false))
	counter, names, vague := w.counter(count), registers(stmt, before), before
	for _, name := range names {
		vague = vague.with(name, w.anyValue(name))
	}
	inside, after := vague, vague
	for _, name := range names {
		first := *before.find(name)
		if !first.isReal || first.carried == nil && first.Span() == vague.find(name).Span() || w.steps > maxSteps {
			continue
		}
		trial := walk{w.Analysis, &Summary{}, w.elems, new([]*block), w.onData} // the last run below notes all that matters
		during, last := w.accumulate(&accumulator{stmt.At, stmt.Var, func(sofar Range) Range {
			return *trial.block(stmt.Body, vague.with(stmt.Var, counter).with(name, sofar.real())).find(name)
		}}, first, count, counter)
		during.Doubts, during.carried, last.Doubts = nil, nil, nil
		inside, after = inside.with(name, w.held(name, during)), after.with(name, w.held(name, last))
	}
	w.block(stmt.Body, inside.with(stmt.Var, counter))
	return after
}

// registers lists those in scope, with no axes, that a statement may assign.
func registers(stmt syntax.Stmt, s *scope) (names []string) {
	syntax.InspectStmts([]syntax.Stmt{stmt}, func(inner syntax.Stmt) {
		if assign, ok := inner.(*syntax.Assign); ok && len(assign.Index) == 0 && s.find(assign.Target) != nil && !slices.Contains(names, assign.Target) {
			names = append(names, assign.Target)
		}
	})
	return names
}
