package layout

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/lift"
)

func cannotInfer(l *skeleton.Loop, format string, args ...any) *syntax.Error {
	err := syntax.Errorf(syntax.Span{}, "cannot infer a sketch of loop %s: "+format, append([]any{l.Name}, args...)...)
	return err.WithHelp("sketch %s template lists its accesses, to write the sketch from", l.Name)
}

// A result is where an IR loop's value is made: element index of it is leaf, in the loop home.
type result struct {
	index   []syntax.Expr
	leaf    syntax.Expr
	home    *skeleton.Loop
	reduces []*skeleton.Loop // the reduces on the way there
}

// resultOf follows a paired loop down to the expression for one element of its value.
func (r *Relation) resultOf(l *skeleton.Loop) (found result) {
	for found.leaf = r.Of(l).IR.Loop; ; {
		switch e := found.leaf.(type) {
		case *syntax.Let:
			found.leaf = e.Body
		case *syntax.Ite:
			if _, keeps := e.Then.(*syntax.Name); keeps {
				found.leaf = e.Else
			} else {
				found.leaf = e.Then
			}
		case *syntax.Update:
			found.index, found.leaf = append(found.index, e.Index...), e.Value
		case *syntax.Loop:
			pair := r.OfIR(e.Var)
			if pair == nil {
				panic(cannotInfer(l, "its value comes from the IR's loop %s, which is not paired", e.Var))
			}
			if found.home, found.leaf = pair.Hardware, e.Body; e.Kind == syntax.Map {
				found.index = append(found.index, syntax.Ref(e.Var))
			} else {
				found.reduces = append(found.reduces, pair.Hardware)
			}
		default:
			return found
		}
	}
}

// tensorOf names the value of a paired loop: its own accumulator, or else the let or the next
// accumulator that it is a part of, with the counters of the maps between.
func (r *Relation) tensorOf(l *skeleton.Loop) (name string, index []syntax.Expr) {
	target := r.Of(l).IR.Loop
	if target.Kind == syntax.Reduce {
		return r.names[target.Acc], nil
	}
	var find func(e syntax.Expr, owner string, counters []syntax.Expr)
	find = func(e syntax.Expr, owner string, counters []syntax.Expr) {
		children := syntax.Children(e)
		for i, child := range children {
			inner, around, isLast := "", []syntax.Expr(nil), i == len(children)-1
			switch e := e.(type) {
			case *syntax.Let:
				if inner = r.names[e.Name]; isLast {
					inner, around = owner, counters
				}
			case *syntax.Ite:
				inner, around = owner, counters
			case *syntax.Loop:
				if e.Var == target.Var && e.Kind == target.Kind {
					name, index = owner, counters
				} else if e.Kind == syntax.Map {
					inner, around = owner, append(slices.Clip(counters), r.renaming[e.Var])
				} else if isLast {
					inner = r.names[e.Acc+"'"]
				}
			}
			find(child, inner, around)
		}
	}
	if find(r.Goal, "", nil); name == "" {
		panic(cannotInfer(l, "the IR has no name for its value").WithHelp("give it one with rewrite let at %s into NAME", target.Var))
	}
	return name, index
}

// A holding is a write that puts an element, or one byte of it, in a cell.
type holding struct {
	step    *vc.Step
	access  vc.Access // over the counters of the loops inside the sketch's
	element []*solver.Term
}

// holdings finds the write that computes a loop's result, and then each that passes it on.
func (r *Relation) holdings(l *skeleton.Loop, made result) (held []holding) {
	s := r.Skeleton
	call, _ := made.leaf.(*syntax.Call)
	s.Walk(l.Step.Body, l, func(step *vc.Step, in *skeleton.Loop) {
		if step.Write == nil {
			return
		}
		ops := s.Ops(step)
		if call != nil && in == made.home && slices.Contains(ops, call.Fn) {
			h := holding{step: step}
			for _, i := range made.index {
				h.element = append(h.element, s.Prover.Evaluate(step, syntax.Substitute(i, r.renaming)))
			}
			held = []holding{h}
		}
		for _, source := range slices.Backward(held) {
			at := slices.IndexFunc(step.Reads, func(a vc.Access) bool { return a.Buffer == source.step.Write.Buffer })
			if ops == nil && at >= 0 {
				held = append(held, holding{step: step, element: r.passedOn(source, step, step.Reads[at])})
				break
			}
		}
	})
	for i, h := range held {
		// The element rides along as further indices, so that it follows a counter that a guard settles.
		held[i].access = vc.Footprint(l.Step.Body, "", func(step *vc.Step) []vc.Access {
			if step != h.step {
				return nil
			}
			a := vc.Changed(step)[0]
			a.Index = slices.Concat(a.Index, h.element)
			return []vc.Access{a}
		})[0]
		rank := len(h.step.Write.Index)
		held[i].element, held[i].access.Index = held[i].access.Index[rank:], held[i].access.Index[:rank]
	}
	return held
}

// passedOn says which element a step reads from where another put it.
func (r *Relation) passedOn(source holding, step *vc.Step, read vc.Access) []*solver.Term {
	var finished []address.Unknown
	for _, name := range source.step.Counters() {
		if !slices.Contains(step.Counters(), name) {
			finished = append(finished, address.Unknown{Var: solver.Var(name), Bound: r.Skeleton.Loop(name).Step.Bound})
		}
	}
	simplify := func(t *solver.Term) *solver.Term { return r.Skeleton.Prover.Simplify(step, read.Guard, t) }
	return solver.Each(address.Solve(finished, source.step.Write.Index, solver.Each(read.Index, simplify), simplify).InAll(source.element), simplify)
}

// lasting picks the last holdings that outlive the loop and keep its elements apart: one, or one for each byte.
func (r *Relation) lasting(l *skeleton.Loop, held []holding) []holding {
	held = slices.DeleteFunc(held, func(h holding) bool {
		mentioned := func(terms []*solver.Term, v *solver.Term) bool {
			return slices.ContainsFunc(terms, func(t *solver.Term) bool { return t.Mentions(v) })
		}
		return l.Step.Cell(h.access.Buffer, nil) == nil || slices.ContainsFunc(r.Skeleton.All, func(inner *skeleton.Loop) bool {
			counter := solver.Var(inner.Name)
			return l.Encloses(inner) && mentioned(h.element, counter) && !mentioned(h.access.Index, counter)
		})
	})
	if len(held) == 0 {
		panic(cannotInfer(l, "no cell that it writes seems to keep its value"))
	}
	if k, count, isByte := vc.SplitOf(held[len(held)-1].step.Value); isByte && k == count-1 && count <= len(held) {
		return held[len(held)-count:]
	}
	return held[len(held)-1:]
}

// chain lists the reduces that hand one accumulator down, from the outermost through l to the innermost.
func (r *Relation) chain(l *skeleton.Loop, made result) []*skeleton.Loop {
	reduces := made.reduces
	for top := l; r.accumulatorOf(top) != ""; {
		init, _ := hex.Access(r.Of(top).IR.Loop.Init)
		outer := top.Parent
		for outer != nil && r.accumulatorOf(outer) == "" {
			outer = outer.Parent
		}
		if outer == nil || r.names[init] != r.accumulatorOf(outer) {
			break
		}
		reduces, top = append([]*skeleton.Loop{outer}, reduces...), outer
	}
	return reduces
}

// output infers where a paired loop puts its value.
func (r *Relation) output(l *skeleton.Loop) (Correspondence, []Touch) {
	prover, made := r.Skeleton.Prover, r.resultOf(l)
	held, reduces := r.lasting(l, r.holdings(l, made)), r.chain(l, made)
	plainer := r.computingCounters(made, held[0].element)
	element := plainer.InAll(held[0].element)
	ranges, first := r.unscatter(element, reduces)
	simplify := func(t *solver.Term) *solver.Term {
		return prover.Simplify(l.Step, solver.True, first.In(plainer.In(t)))
	}

	name, index := r.tensorOf(l)
	own, ok := lift.Exprs(prover, element)
	var cells []syntax.Expr
	for i, h := range held {
		held[i].access.Index = solver.Each(h.access.Index, simplify)
		address, traced := lift.Exprs(prover, held[i].access.Index)
		cells, ok = append(cells, syntax.At(syntax.Ref(h.access.Buffer), address...)), ok && traced
	}
	if !ok {
		panic(cannotInfer(l, "the address of %s depends on a register that no where-by describes", held[0].access.Buffer))
	}
	c := Correspondence{Range: ranges, Tensor: syntax.At(syntax.Ref(name), slices.Concat(index, own)...), Cell: cells[0]}
	if _, _, isByte := vc.SplitOf(held[0].step.Value); isByte {
		c.Cell = &syntax.Call{Fn: "join", Type: r.model.Fns[made.leaf.(*syntax.Call).Fn].Result, Args: cells}
	}
	if r.accumulatorOf(l) == "" || !r.isLazy(l, reduces[0], held[0].access) {
		return c, nil
	}
	var touches []Touch
	for _, reduce := range reduces {
		touches = append(touches, Touch{&syntax.Name{Name: reduce.Name}, lift.Expr(prover, first[solver.Var(reduce.Name).ID])})
	}
	return c, touches
}

// computingCounters renames the counter of a loop that moves elements to that of the loop that made them.
func (r *Relation) computingCounters(made result, element []*solver.Term) solver.Binding {
	names := solver.Binding{}
	for k, index := range made.index {
		maker, mover := r.OfIR(index.String()), r.Skeleton.Loop(element[k].Name)
		if maker != nil && mover != nil && mover.Step.Bound.Is(maker.Hardware.Step.Bound) {
			names[element[k].ID] = solver.Var(maker.Hardware.Name)
		}
	}
	return names
}

// unscatter gives a variable of its own to each index of an element that depends on the counters of
// reduces, and finds the first iteration at which the index has that value.
func (r *Relation) unscatter(element []*solver.Term, reduces []*skeleton.Loop) (ranges []syntax.Binder, first solver.Binding) {
	if len(reduces) == 0 {
		return nil, nil
	}
	var unknowns []address.Unknown
	for _, reduce := range reduces {
		// With a bound of 1, a counter that the index falls with stays at 0.
		unknowns = append(unknowns, address.Unknown{Var: solver.Var(reduce.Name), Bound: solver.Const(1)})
	}
	axes, _ := syntax.Unnest(syntax.Map, r.Of(reduces[0]).IR.Loop.Init)
	taken := r.model.GlobalNames()
	for _, l := range r.Skeleton.All {
		taken[l.Name] = true
	}
	var patterns, targets []*solver.Term
	for k, index := range element {
		axis := k - len(element) + len(axes)
		if axis >= 0 && index.Mentions(address.Vars(unknowns)...) {
			name := syntax.Fresh(axes[axis].Var, taken)
			ranges = append(ranges, syntax.Binder{Var: name, Bound: syntax.Substitute(axes[axis].Bound, r.renaming)})
			element[k] = solver.Var(name)
			patterns, targets = append(patterns, index), append(targets, element[k])
		}
	}
	return ranges, address.Solve(unknowns, patterns, targets, func(t *solver.Term) *solver.Term {
		return r.Skeleton.Prover.Simplify(reduces[0].Step, solver.True, t)
	})
}

// isLazy reports whether the IR starts an accumulator from a constant that the hardware has not put
// in its cell, before the outermost reduce or on the way from there to l.
func (r *Relation) isLazy(l, outermost *skeleton.Loop, cell vc.Access) bool {
	_, start := syntax.Unnest(syntax.Map, r.Of(outermost).IR.Loop.Init)
	if cast, ok := start.(*syntax.Cast); ok {
		start = cast.X
	}
	prover := r.Skeleton.Prover
	content := func(at *skeleton.Loop) *solver.Term {
		return prover.Simplify(at.Step, cell.Guard, at.Step.Cell(cell.Buffer, cell.Index))
	}
	return len(syntax.Children(start)) == 0 && outermost.Step.Cell(cell.Buffer, nil) != nil &&
		lift.Expr(prover, content(outermost)) == nil && (l == outermost || content(l).Op != solver.OpIte)
}
