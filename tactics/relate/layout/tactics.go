package layout

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/lift"
)

// Lockstep infers the sketch of a paired loop, on the ground that both sides make the same element
// from the same inputs in the same iteration. It follows the element from the write that computes it
// through the loops that move it, and pairs each read with the input that the givens put there.
func (r *Relation) Lockstep(ctx context.Context, l *skeleton.Loop) (s Sketch, err error) {
	if r.Of(l) == nil {
		return s, r.unpaired(l)
	}
	s.Loop = l.Name
	err = r.Skeleton.Prover.Within(ctx, func() {
		s.Output, s.First = r.output(l)
		s.Inputs = r.inputs(l)
	})
	return s, err
}

func (r *Relation) unpaired(l *skeleton.Loop) error {
	if l.Body == nil {
		return cannotInfer(l, "it only moves data").WithHelp("use sketch %s movement, or sketch %[1]s init", l.Name)
	}
	return cannotInfer(l, "no IR loop runs in step with it").WithHelp("rewrite first: %v", r.Alignment)
}

// operands lists the largest parts of a paired loop's IR that compute nothing and read a tensor.
func (r *Relation) operands(l *skeleton.Loop) (found []syntax.Expr) {
	syntax.Inspect(r.Of(l).IR.Loop.Body, func(e syntax.Expr) bool {
		_, isIndex := e.(*syntax.Index)
		_, isCast := e.(*syntax.Cast)
		call, isCall := e.(*syntax.Call)
		if !isIndex && !isCast && (!isCall || call.Fn != "widen") || ir.Computes(r.model, e) {
			return true
		}
		reads := syntax.Any(e, func(part syntax.Expr) bool { _, ok := part.(*syntax.Index); return ok })
		if reads && !slices.ContainsFunc(found, func(other syntax.Expr) bool { return syntax.Equal(other, e) }) {
			found = append(found, e)
		}
		return false
	})
	return found
}

// inputs pairs the IR's reads of input tensors with the hardware's reads that give the same value,
// where the cell holds it already when the loop starts.
func (r *Relation) inputs(l *skeleton.Loop) (found []Correspondence) {
	s, operands := r.Skeleton, r.operands(l)
	s.Walk(l.Step.Body, l, func(step *vc.Step, _ *skeleton.Loop) {
		if s.Ops(step) == nil {
			return
		}
		for _, operand := range operands {
			if !r.isInputAt(operand, step) {
				continue
			}
			operand = syntax.Substitute(operand, r.renaming)
			wanted := s.Prover.Evaluate(step, operand)
			for _, read := range step.Reads {
				before := l.Step.Cell(read.Buffer, read.Index)
				if before == nil || before.Sort != wanted.Sort || !s.Prover.Simplify(step, read.Guard, before).Is(wanted) || !r.isUnconditional(l, step) {
					continue
				}
				if cell := r.cell(step, read); cell != nil {
					found = append(found, Correspondence{Tensor: operand, Cell: cell, Overwritten: r.isOverwritten(l, step, read)})
				}
			}
		}
	})
	return found
}

// isInputAt reports whether e uses only inputs, parameters and the counters of loops around a step.
func (r *Relation) isInputAt(e syntax.Expr, step *vc.Step) bool {
	for name := range syntax.FreeNames(e) {
		counter := r.renaming[name]
		if r.model.Input(name) == nil && r.model.Param(name) == nil && (counter == nil || !slices.Contains(step.Counters(), counter.String())) {
			return false
		}
	}
	return true
}

// own is one access of a step, quantified over the loops from l down to the step.
func own(l *skeleton.Loop, step *vc.Step, a vc.Access) vc.Access {
	return vc.Footprint([]*vc.Step{l.Step}, "", func(s *vc.Step) []vc.Access {
		if s != step {
			return nil
		}
		return []vc.Access{a}
	})[0]
}

// isUnconditional reports whether no if lies between a loop and a step in it, as a sketch has no guard.
func (r *Relation) isUnconditional(l *skeleton.Loop, step *vc.Step) bool {
	a := own(l, step, vc.Access{Guard: solver.True})
	var ranges []*solver.Term
	for _, u := range a.Vars {
		ranges = append(ranges, solver.Within(u.Var, u.Bound))
	}
	return a.Guard.Is(solver.And(ranges...))
}

func (r *Relation) isOverwritten(l *skeleton.Loop, step *vc.Step, read vc.Access) bool {
	return slices.ContainsFunc(vc.Footprint([]*vc.Step{l.Step}, read.Buffer, vc.Changed), func(w vc.Access) bool {
		return !r.Skeleton.Prover.Holds(l.Step, solver.Not(vc.Meet(own(l, step, read), w)))
	})
}

// Template gives the accesses of a paired loop's two sides, from which to write its sketch: the
// tensor that it makes and those that it reads, and the cells of tensor data that it writes and reads.
func (r *Relation) Template(ctx context.Context, l *skeleton.Loop) (t Template, err error) {
	if r.Of(l) == nil {
		return t, r.unpaired(l)
	}
	err = r.Skeleton.Prover.Within(ctx, func() {
		name, index := r.tensorOf(l)
		for _, i := range r.resultOf(l).index {
			index = append(index, syntax.Substitute(i, r.renaming))
		}
		t.Makes = syntax.At(syntax.Ref(name), index...)
		for _, operand := range r.operands(l) {
			t.Uses = append(t.Uses, syntax.Substitute(operand, r.renaming))
		}
		r.Skeleton.Walk(l.Step.Body, l, func(step *vc.Step, _ *skeleton.Loop) {
			t.Writes, t.Reads = r.addCells(t.Writes, l, step, vc.Written), r.addCells(t.Reads, l, step, vc.Read)
		})
	})
	return t, err
}

// A Template is the makings of a sketch.
type Template struct {
	Makes               syntax.Expr
	Uses, Writes, Reads []syntax.Expr
}

func (r *Relation) addCells(cells []syntax.Expr, l *skeleton.Loop, step *vc.Step, selected vc.Selection) []syntax.Expr {
	for _, a := range selected(step) {
		if content := l.Step.Cell(a.Buffer, a.Index); content == nil || content.Sort == solver.Int {
			continue
		}
		if cell := r.cell(step, a); cell != nil && !slices.ContainsFunc(cells, func(e syntax.Expr) bool { return syntax.Equal(e, cell) }) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// Copy takes the sketch of an inner loop for a loop around it. It leaves out the inputs that the
// outer loop brings in itself.
func (r *Relation) Copy(l *skeleton.Loop, inner Sketch) (s Sketch, err error) {
	defer syntax.Catch(&err)
	from := r.Skeleton.Loop(inner.Loop)
	if from == l || !l.Encloses(from) {
		return s, syntax.Errorf(syntax.Span{}, "loop %s is not inside loop %s", from.Name, l.Name).WithHelp("copy from a loop that is")
	}
	s = Sketch{Loop: l.Name, Output: inner.Output}
	// What the inner loop makes has another name outside it, if it is an accumulator's value.
	name, index := hex.Access(inner.Output.Tensor)
	isAccumulated := name == r.accumulatorOf(from) || name == r.accumulatorOf(l)+"'"
	if r.Of(l) != nil && name != "" && isAccumulated {
		own, around := r.tensorOf(l)
		if r.accumulatorOf(l) == "" {
			around = append(around, syntax.Ref(l.Name))
		} else {
			s.First = inner.First
		}
		s.Output.Tensor = syntax.At(syntax.Ref(own), append(around, index...)...)
	}
	filled := map[string]bool{}
	r.Skeleton.Walk(l.Step.Body, l, func(step *vc.Step, in *skeleton.Loop) {
		if step.Write != nil && !from.Encloses(in) {
			filled[step.Write.Buffer] = true
		}
	})
	for _, input := range inner.Inputs {
		if buffer, _ := hex.Access(hex.Cells(input.Cell)[0]); !filled[buffer] {
			s.Inputs = append(s.Inputs, input)
		}
	}
	return s, nil
}

// Moves sketches a loop that computes nothing: each cell that one iteration alone writes holds a
// constant (with constants) or else the element of an input, or the cell, that it was copied from.
func (r *Relation) Moves(ctx context.Context, l *skeleton.Loop, constants bool) (sketches []Sketch, err error) {
	if l.Body != nil {
		return nil, cannotInfer(l, "it computes").WithHelp("use sketch %s lockstep", l.Name)
	}
	prover := r.Skeleton.Prover
	err = prover.Within(ctx, func() {
		r.Skeleton.Walk(l.Step.Body, l, func(step *vc.Step, _ *skeleton.Loop) {
			if step.Write == nil || step.Value.Sort == solver.Int || !r.isUnconditional(l, step) || !step.Changes.Is(solver.True) {
				return
			}
			if a := own(l, step, *step.Write); slices.ContainsFunc(address.Vars(a.Vars), func(v *solver.Term) bool {
				return !slices.ContainsFunc(a.Index, func(i *solver.Term) bool { return i.Mentions(v) })
			}) {
				return // scratch
			}
			source, cell := r.source(l, step), r.cell(step, *step.Write)
			if _, isConstant := source.(*syntax.CodeLit); source != nil && cell != nil && isConstant == constants {
				sketches = append(sketches, Sketch{Loop: l.Name, Output: Correspondence{Tensor: source, Cell: cell}})
			}
		})
	})
	if err == nil && sketches == nil {
		err = cannotInfer(l, "none of its writes fits this pattern").WithHelp("movement is for copies, and init for constants")
	}
	return sketches, err
}

// source is what a step stores: in terms of the inputs if the givens tell, or else of the cells
// that it reads, if the loop leaves those alone.
func (r *Relation) source(l *skeleton.Loop, step *vc.Step) syntax.Expr {
	prover := r.Skeleton.Prover
	if e := lift.Expr(prover, prover.Simplify(step, solver.True, step.Value)); e != nil {
		return e
	}
	assign, ok := step.Stmt.(*syntax.Assign)
	if !ok || slices.ContainsFunc(step.Reads, func(a vc.Access) bool {
		return len(vc.Footprint(l.Step.Body, a.Buffer, vc.Written)) > 0 && step.Cell(a.Buffer, a.Index).Sort != solver.Int
	}) {
		return nil
	}
	var traced func(e syntax.Expr) syntax.Expr
	traced = func(e syntax.Expr) syntax.Expr {
		indexed, isIndex := e.(*syntax.Index)
		if !isIndex {
			return syntax.MapChildren(e, traced)
		}
		a := vc.Access{Buffer: indexed.X.String(), Guard: solver.True}
		for _, i := range indexed.Index {
			a.Index = append(a.Index, prover.Evaluate(step, i))
		}
		if cell := r.cell(step, a); cell != nil {
			return cell
		}
		return e
	}
	return traced(assign.Value)
}
