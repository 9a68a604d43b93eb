package skeleton

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A Pair is a skeleton loop and an IR loop that run in step: their bounds are equal, their kinds
// agree, and the loops around them are paired. They are aligned if their bodies also agree.
type Pair struct {
	Hardware *Loop
	IR       *Outline
	// Difference says how the bodies differ. It is empty for an aligned pair.
	Difference string
}

// A Mismatch is a skeleton loop that is not aligned, and the IR loop in its place, if there is one.
type Mismatch struct {
	Hardware *Loop
	IR       *Outline
	Why      string
}

// An Alignment is the best match of a goal against a skeleton.
type Alignment struct {
	Skeleton *Skeleton
	Goal     syntax.Expr
	Outline  *Outline
	Pairs    []*Pair // in program order
	Aligned  int
	Mismatch *Mismatch // the first, or nil if all loops are aligned
}

// Of finds the pair of a hardware loop, or gives nil.
func (a *Alignment) Of(l *Loop) *Pair {
	return a.find(func(p *Pair) bool { return p.Hardware == l })
}

// OfIR finds the pair of an IR loop, or gives nil.
func (a *Alignment) OfIR(counter string) *Pair {
	return a.find(func(p *Pair) bool { return p.IR.Loop.Var == counter })
}

func (a *Alignment) find(test func(*Pair) bool) *Pair {
	if at := slices.IndexFunc(a.Pairs, test); at >= 0 {
		return a.Pairs[at]
	}
	return nil
}

// Counters renames the counters of the paired IR loops to the hardware's.
func (a *Alignment) Counters() map[string]syntax.Expr {
	names := map[string]syntax.Expr{}
	for _, p := range a.Pairs {
		names[p.IR.Loop.Var] = syntax.Ref(p.Hardware.Name)
	}
	return names
}

func (a *Alignment) String() string {
	text := fmt.Sprintf("%d of %d loops aligned", a.Aligned, len(a.Skeleton.Loops))
	if a.Mismatch != nil {
		text += fmt.Sprintf("; first mismatch at loop %s: %s", a.Mismatch.Hardware.Name, a.Mismatch.Why)
	}
	return text
}

// Align matches a goal against the skeleton.
func (s *Skeleton) Align(ctx context.Context, goal syntax.Expr) (*Alignment, error) {
	a := &Alignment{Skeleton: s, Goal: goal, Outline: OutlineOf(s.Prover.Region().Model, goal)}
	err := s.Prover.Within(ctx, func() {
		a.Pairs = s.match(bodyOf(s.Root).loops, a.Outline.Inner, nil)
		for _, l := range s.Loops {
			if p := a.Of(l); p != nil && p.Difference == "" {
				a.Aligned++
			} else if a.Mismatch == nil {
				a.Mismatch = a.explain(l)
			}
		}
	})
	return a, err
}

// A body is a pattern with its lets and ifs taken apart.
type body struct {
	ops   []string
	loops []*Loop
	conds map[*Loop]*solver.Term
}

func bodyOf(p Pattern) body {
	b := body{conds: map[*Loop]*solver.Term{}}
	var add func(p Pattern, cond *solver.Term)
	add = func(p Pattern, cond *solver.Term) {
		for _, part := range Parts(p) {
			switch part := part.(type) {
			case *Expr:
				b.ops = union(b.ops, part.Ops)
			case *Loop:
				b.loops, b.conds[part] = append(b.loops, part), cond
			case *Ite:
				add(part.Then, solver.And(cond, part.Step.Cond))
				add(part.Else, solver.And(cond, solver.Not(part.Step.Cond)))
			}
		}
	}
	add(p, solver.True)
	return b
}

// Inner lists the skeleton loops directly inside a loop or, for nil, the outermost ones.
func (s *Skeleton) Inner(l *Loop) []*Loop { return s.bodyIn(l).loops }

// OwnOps lists what a loop computes outside the loops in it.
func (l *Loop) OwnOps() []string { return bodyOf(l.Body).ops }

func (s *Skeleton) bodyIn(l *Loop) body {
	if l == nil {
		return bodyOf(s.Root)
	}
	return bodyOf(l.Body)
}

func worth(pairs []*Pair) (total int) {
	for _, p := range pairs {
		if total++; p.Difference == "" {
			total++
		}
	}
	return total
}

// match pairs two sequences of loops, keeping their order, so that most are aligned.
func (s *Skeleton) match(hardware []*Loop, ir []*Outline, counters map[string]syntax.Expr) []*Pair {
	best := make([][]*Pair, len(ir)+1) // by how many of ir are used, for the hardware loops so far
	for _, h := range hardware {
		next := make([][]*Pair, len(ir)+1)
		for k, o := range ir {
			choices := [][]*Pair{best[k+1], next[k]}
			if s.obstacle(h, o, counters) == "" {
				inner := maps.Collect(maps.All(counters))
				inner[o.Loop.Var] = syntax.Ref(h.Name)
				pair := &Pair{h, o, s.difference(h, o, inner)}
				choices = append(choices, slices.Concat(best[k], []*Pair{pair}, s.match(s.Inner(h), o.Inner, inner)))
			}
			next[k+1] = slices.MaxFunc(choices, func(a, b []*Pair) int { return worth(a) - worth(b) })
		}
		best = next
	}
	return best[len(ir)]
}

// term evaluates an IR index at a step of the hardware. It gives nil if e uses an unpaired counter or data.
func (s *Skeleton) term(e syntax.Expr, at *vc.Step, counters map[string]syntax.Expr) *solver.Term {
	for name := range syntax.FreeNames(e) {
		if counters[name] == nil && s.Prover.Region().Model.Param(name) == nil {
			return nil
		}
	}
	return s.Prover.Evaluate(at, syntax.Substitute(e, counters))
}

// obstacle says why two loops cannot be paired, if they cannot.
func (s *Skeleton) obstacle(h *Loop, o *Outline, counters map[string]syntax.Expr) string {
	bound := s.term(o.Loop.Bound, h.Step, counters)
	if bound == nil || !s.Prover.Holds(h.Step, solver.Eq(bound, h.Step.Bound)) {
		return fmt.Sprintf("the hardware runs to %v, the IR's %s to %v", h.Bound, o.Loop.Var, o.Loop.Bound)
	}
	if h.Kind != Unknown && (h.Kind == Map) != (o.Loop.Kind == syntax.Map) {
		return fmt.Sprintf("the hardware has a %s, the IR's %s is a %s", h.Kind, o.Loop.Var, o.Loop.Kind)
	}
	return ""
}

func (s *Skeleton) difference(h *Loop, o *Outline, counters map[string]syntax.Expr) string {
	words := func(ops []string) string {
		if ops == nil {
			return "nothing"
		}
		return strings.Join(ops, ", ")
	}
	if own := h.OwnOps(); !slices.Equal(slices.Sorted(slices.Values(own)), slices.Sorted(slices.Values(o.Ops))) {
		return fmt.Sprintf("here the hardware computes %s, the IR %s", words(own), words(o.Ops))
	}
	// The conditions are compared at the start of the loop around, where neither is yet known.
	at := s.Steps[0]
	if h.Parent != nil {
		at = h.Parent.Step.Body[0]
	}
	cond := s.term(syntax.Join(syntax.And, o.Conds, &syntax.BoolLit{Value: true}), at, counters)
	if cond == nil || !s.Prover.Holds(at, solver.Eq(cond, s.bodyIn(h.Parent).conds[h])) {
		return "the two sides run it under different conditions"
	}
	return ""
}

func (a *Alignment) explain(l *Loop) *Mismatch {
	if p := a.Of(l); p != nil {
		return &Mismatch{l, p.IR, p.Difference}
	}
	around := a.Outline
	if l.Parent != nil {
		around = a.Of(l.Parent).IR // it is paired, or it would have been the first mismatch
	}
	for _, o := range around.Inner {
		if a.OfIR(o.Loop.Var) == nil {
			if why := a.Skeleton.obstacle(l, o, a.Counters()); why != "" {
				return &Mismatch{l, o, why}
			}
			return &Mismatch{l, o, fmt.Sprintf("the IR's %s comes in another order", o.Loop.Var)}
		}
	}
	return &Mismatch{Hardware: l, Why: fmt.Sprintf("the hardware runs to %v, and the IR has no loop here", l.Bound)}
}
