// Package skeleton extracts the sync-skeleton, the shape of what the hardware computes, and matches
// the IR against it. It only guides the user and the other tactics: no proof rests on it.
package skeleton

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/lift"
)

// A Pattern is one of the paper's five: an Expr, a Let, an Ite, and a Loop of known or unknown kind.
type Pattern interface{ pattern() }

// A Kind says what a Loop matches.
type Kind string

// The kinds of loop. Unknown matches a map or a reduce.
const (
	Map     Kind = "map"
	Reduce  Kind = "reduce"
	Unknown Kind = "loop"
)

type (
	// An Expr matches code with no loop that calls these functions.
	Expr struct{ Ops []string }

	// A Let matches one computation followed by another.
	Let struct{ Value, Body Pattern }

	// An Ite matches a choice between computations with loops in them. A branch may be nil.
	Ite struct {
		Step       *vc.Step
		Cond       syntax.Expr
		Then, Else Pattern
	}

	// A Loop is a loop of the hardware that can be reached. One that only moves data has no Body,
	// and is no part of the skeleton.
	Loop struct {
		Name   string
		Step   *vc.Step
		Parent *Loop
		Bound  syntax.Expr // over parameters and outer counters, where the registers could be traced
		Kind   Kind
		Body   Pattern
		Number int // its place among the skeleton's loops, from 1
	}
)

func (*Expr) pattern() {}
func (*Let) pattern()  {}
func (*Ite) pattern()  {}
func (*Loop) pattern() {}

// For is the loop's statement in the inlined mmio block.
func (l *Loop) For() *syntax.For { return l.Step.Stmt.(*syntax.For) }

// Nest lists the loops around l, outermost first, and then l.
func (l *Loop) Nest() []*Loop {
	if l == nil {
		return nil
	}
	return append(l.Parent.Nest(), l)
}

// Encloses reports whether other is l or lies in it.
func (l *Loop) Encloses(other *Loop) bool { return slices.Contains(other.Nest(), l) }

// A Skeleton is a mapping's hardware side, as it is for all sizes.
type Skeleton struct {
	Root Pattern
	// Loops are the skeleton's; All has the data-movement loops too. Both are in program order.
	Loops, All []*Loop
	// Prover has run the program, which gave Steps.
	Prover *vc.Prover
	Steps  []*vc.Step

	data map[string]bool // the buffers, vars and lets that tensor data reaches
}

// Loop finds a loop of the hardware, or gives nil.
func (s *Skeleton) Loop(name string) *Loop {
	if at := slices.IndexFunc(s.All, func(l *Loop) bool { return l.Name == name }); at >= 0 {
		return s.All[at]
	}
	return nil
}

// Extract runs the mapping symbolically, with only the hardware's parameters taken from sizes.
func Extract(ctx context.Context, m *hex.Model, sizes hex.Sizes, options vc.Options) (*Skeleton, error) {
	region, err := vc.NewRegion(m, sizes, m.Settable())
	if err != nil {
		return nil, err
	}
	options.Flatten, options.Progress = false, nil
	s := &Skeleton{Prover: vc.NewProver(ctx, region, options)}
	if s.Steps, err = s.Prover.Observe(); err != nil {
		return nil, err
	}
	s.traceData()
	err = s.Prover.Within(ctx, func() { s.Root = s.sequence(s.Steps, nil) })
	for _, l := range s.All {
		if l.Body != nil {
			s.Loops = append(s.Loops, l)
			l.Number = len(s.Loops)
		}
	}
	return s, err
}

// Walk visits steps in program order, each with the innermost loop around it.
func (s *Skeleton) Walk(steps []*vc.Step, in *Loop, visit func(step *vc.Step, in *Loop)) {
	for _, step := range steps {
		visit(step, in)
		inner := in
		if loop, ok := step.Stmt.(*syntax.For); ok {
			inner = s.Loop(loop.Var)
		}
		s.Walk(step.Body, inner, visit)
		s.Walk(step.Else, inner, visit)
	}
}

// traceData finds the cone of influence of the given tensors.
func (s *Skeleton) traceData() {
	s.data = map[string]bool{}
	for _, given := range s.Prover.Region().Model.Givens {
		for _, cell := range hex.Cells(given.Cell) {
			name, _ := hex.Access(cell)
			s.data[name] = s.data[name] || hex.ElemType(s.Prover.Region().Model.State(name).Elem).IsCode()
		}
	}
	for grown := true; grown; {
		grown = false
		s.Walk(s.Steps, nil, func(step *vc.Step, _ *Loop) {
			if name := target(step); name != "" && !s.data[name] && s.readsData(step) {
				s.data[name], grown = true, true
			}
		})
	}
}

func target(step *vc.Step) string {
	switch stmt := step.Stmt.(type) {
	case *syntax.Assign:
		return stmt.Target
	case *syntax.Local:
		return stmt.Name
	}
	return ""
}

func (s *Skeleton) readsData(step *vc.Step) bool {
	for _, e := range syntax.Expressions(step.Stmt) {
		for name := range syntax.FreeNames(e) {
			if s.data[name] {
				return true
			}
		}
	}
	return slices.ContainsFunc(step.Reads, func(a vc.Access) bool { return s.data[a.Buffer] })
}

// Ops lists the hardware functions that a step applies to tensor data, innermost first.
func (s *Skeleton) Ops(step *vc.Step) (ops []string) {
	m := s.Prover.Region().Model
	if _, isLoop := step.Stmt.(*syntax.For); isLoop || !s.readsData(step) {
		return nil
	}
	for _, e := range syntax.Expressions(step.Stmt) {
		var own []string
		syntax.Inspect(m.Expand(e, func(*syntax.Def, hex.Type) bool { return true }), func(part syntax.Expr) bool {
			if call, ok := part.(*syntax.Call); ok && m.Fns[call.Fn] != nil {
				own = append([]string{call.Fn}, own...)
			}
			return true
		})
		ops = union(ops, own)
	}
	return ops
}

func union(a, b []string) []string {
	for _, name := range b {
		if !slices.Contains(a, name) {
			a = append(a, name)
		}
	}
	return a
}

func (s *Skeleton) sequence(steps []*vc.Step, in *Loop) Pattern {
	var parts []Pattern
	for _, step := range steps {
		for _, part := range s.parts(step, in) {
			next, isExpr := part.(*Expr)
			if last := len(parts) - 1; isExpr && last >= 0 {
				if previous, ok := parts[last].(*Expr); ok {
					parts[last] = &Expr{union(previous.Ops, next.Ops)}
					continue
				}
			}
			parts = append(parts, part)
		}
	}
	var chain Pattern
	for _, part := range slices.Backward(parts) {
		if chain == nil {
			chain = part
		} else {
			chain = &Let{part, chain}
		}
	}
	return chain
}

// Parts lists the computations that a pattern does in turn.
func Parts(p Pattern) []Pattern {
	switch p := p.(type) {
	case nil:
		return nil
	case *Let:
		return append(Parts(p.Value), Parts(p.Body)...)
	}
	return []Pattern{p}
}

func (s *Skeleton) parts(step *vc.Step, in *Loop) (parts []Pattern) {
	if ops := s.Ops(step); ops != nil {
		parts = append(parts, &Expr{ops})
	}
	switch stmt := step.Stmt.(type) {
	case *syntax.For:
		loop := &Loop{Name: stmt.Var, Step: step, Parent: in, Bound: s.lifted(step.Bound, stmt.Bound)}
		s.All = append(s.All, loop)
		if loop.Body = s.sequence(step.Body, loop); loop.Body != nil {
			loop.Kind = s.classify(loop)
			parts = append(parts, loop)
		}
	case *syntax.If:
		then, otherwise := s.sequence(step.Body, in), s.sequence(step.Else, in)
		both := append(Parts(then), Parts(otherwise)...)
		isDecided := step.Cond.Is(solver.True) || step.Cond.Is(solver.False)
		if isDecided || !slices.ContainsFunc(both, func(p Pattern) bool { _, isExpr := p.(*Expr); return !isExpr }) {
			return append(parts, both...)
		}
		parts = append(parts, &Ite{step, s.lifted(step.Cond, stmt.Cond), then, otherwise})
	}
	return parts
}

func (s *Skeleton) lifted(t *solver.Term, written syntax.Expr) syntax.Expr {
	if e := lift.Expr(s.Prover, t); e != nil {
		return e
	}
	return written
}

// classify calls a loop a map if no cell of tensor data that one iteration writes is touched by
// another. It is a reduce if it computes only into cells that do not depend on its counter and that
// it reads back.
func (s *Skeleton) classify(l *Loop) Kind {
	carries := func(a vc.Access) bool { return s.data[a.Buffer] && l.Step.Cell(a.Buffer, nil) != nil }
	isForeign := func(a vc.Access) bool { return !carries(a) }
	if l.For().Parallel {
		return Map
	}
	if s.Prover.Holds(l.Step, solver.Le(l.Step.Bound, solver.Const(1))) {
		return Unknown // one iteration is as much a map as a reduce
	}
	accumulates := false
	s.Walk(l.Step.Body, l, func(step *vc.Step, _ *Loop) {
		if step.Write != nil && s.Ops(step) != nil && carries(*step.Write) {
			accumulates = accumulates || s.isAccumulator(l, step)
		}
	})
	if accumulates {
		return Reduce
	}
	writes := slices.DeleteFunc(vc.Footprint(l.Step.Body, "", vc.Written), isForeign)
	reads := vc.Footprint(l.Step.Body, "", func(step *vc.Step) (reads []vc.Access) {
		for _, a := range step.Reads {
			if slices.ContainsFunc(writes, func(w vc.Access) bool { return w.Buffer == a.Buffer }) {
				a.Index = solver.Each(a.Index, func(i *solver.Term) *solver.Term { return s.Prover.Simplify(step, a.Guard, i) })
				reads = append(reads, a)
			}
		}
		return reads
	})
	if s.Prover.Apart(l.Step, writes, slices.Concat(writes, reads)) {
		return Map
	}
	return Unknown
}

// isAccumulator reports whether a step updates one and the same cell in each iteration, from the
// value that it had at the loop's head.
func (s *Skeleton) isAccumulator(l *Loop, step *vc.Step) bool {
	if slices.ContainsFunc(step.Write.Index, func(i *solver.Term) bool { return i.Mentions(solver.Var(l.Name)) }) {
		return false
	}
	return len(l.Step.Body) > 0 && step.Value.Mentions(l.Step.Body[0].Cell(step.Write.Buffer, step.Write.Index))
}
