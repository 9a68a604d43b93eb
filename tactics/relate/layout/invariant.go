package layout

import (
	"context"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/lift"
)

// Invariants gives the layout invariants of a sketch, closed and checked.
func (r *Relation) Invariants(s Sketch) (invariants []syntax.Claim, err error) {
	defer syntax.Catch(&err)
	l := r.Skeleton.Loop(s.Loop)
	if name, _ := hex.Access(s.Output.Tensor); r.accumulatorOf(l) != "" && name == r.accumulatorOf(l) {
		invariants = r.accumulator(l, s)
	} else if len(s.First) > 0 {
		panic(syntax.Errorf(s.First[0].Counter.At, "first is for the accumulator of a reduce, and %v is not that of loop %s", s.Output.Tensor, l.Name).
			WithHelp("leave it out"))
	} else {
		invariants = append(invariants, r.quantified(l, s.Output, done))
	}
	for _, input := range s.Inputs {
		if input.Overwritten {
			invariants = append(invariants, r.quantified(l, input, remaining))
		} else {
			invariants = append(invariants, r.quantified(l, input, all))
		}
	}
	return invariants, nil
}

// accumulatorOf names the accumulator of the reduce that a loop is paired with, if it is.
func (r *Relation) accumulatorOf(l *skeleton.Loop) string {
	if pair := r.Of(l); pair != nil {
		return r.names[pair.IR.Loop.Acc]
	}
	return ""
}

// Which of a loop's iterations an invariant is about.
type iterations int

const (
	done iterations = iota
	remaining
	all
)

func equation(cell, value syntax.Expr) syntax.Expr {
	return &syntax.Binary{Node: syntax.Node{At: value.Span().To(cell.Span())}, Op: syntax.Eq, X: cell, Y: value}
}

// ranges gives binders for the loops inside l whose counters a claim needs, and then its own range.
func (r *Relation) ranges(l *skeleton.Loop, c Correspondence) []syntax.Binder {
	needed := syntax.FreeNames(r.close(syntax.Nest(syntax.Forall, c.Range, equation(c.Cell, c.Tensor))))
	binders := slices.Clone(c.Range)
	for _, inner := range slices.Backward(r.Skeleton.All) {
		if inner != l && l.Encloses(inner) && needed[inner.Name] {
			binders = slices.Insert(binders, 0, syntax.Binder{Var: inner.Name, Bound: inner.Bound})
			maps.Copy(needed, syntax.FreeNames(inner.Bound))
		}
	}
	return binders
}

// quantified claims a correspondence of some of a loop's iterations.
func (r *Relation) quantified(l *skeleton.Loop, c Correspondence, which iterations) syntax.Claim {
	claim := syntax.Nest(syntax.Forall, r.ranges(l, c), equation(c.Cell, c.Tensor))
	closed, current := r.close(claim), syntax.Ref(l.Name)
	each := syntax.Fresh(l.Name+"'", syntax.FreeNames(closed))
	over := func(e syntax.Expr) syntax.Expr {
		binders, body := syntax.Unnest(syntax.Forall, syntax.Substitute(e, map[string]syntax.Expr{l.Name: syntax.Ref(each)}))
		own := syntax.Binder{Var: each, Bound: l.Bound}
		switch which {
		case done:
			own.Bound = current
		case remaining:
			body = syntax.Bin(syntax.Bin(syntax.Ref(each), syntax.Ge, current), syntax.Implies, body)
		}
		return syntax.Nest(syntax.Forall, append([]syntax.Binder{own}, binders...), body)
	}
	// The ghosts that do not change with the counter stay outside, where a product program shares them.
	var outer []ghost
	for {
		let, ok := closed.(*syntax.Let)
		if !ok || syntax.Mentions(let.Value, l.Name) {
			break
		}
		outer, closed = append(outer, ghost{name: let.Name, value: let.Value}), let.Body
	}
	return r.invariant(l, wrap(outer, over(closed)), over(claim).String())
}

// accumulator claims that a reduce's accumulator is in its cells, or will be once they are first written.
func (r *Relation) accumulator(l *skeleton.Loop, s Sketch) (invariants []syntax.Claim) {
	binders, holds := r.ranges(l, s.Output), equation(s.Output.Cell, s.Output.Tensor)
	claims := []syntax.Expr{holds}
	if len(s.First) > 0 {
		touched, start := r.touched(l, s.First)
		_, index := hex.Access(s.Output.Tensor)
		untouched := equation(s.Output.Tensor, element(start, index))
		claims = []syntax.Expr{
			syntax.Bin(touched, syntax.Implies, holds),
			syntax.Bin(&syntax.Unary{Op: syntax.Not, X: touched}, syntax.Implies, untouched),
		}
	}
	for _, claim := range claims {
		claim = syntax.Nest(syntax.Forall, binders, claim)
		invariants = append(invariants, r.invariant(l, r.close(claim), claim.String()))
	}
	return invariants
}

// element is tensor[index], with the maps at the tensor's top applied.
func element(tensor syntax.Expr, index []syntax.Expr) syntax.Expr {
	if loop, ok := tensor.(*syntax.Loop); ok && loop.Kind == syntax.Map && len(index) > 0 {
		return element(syntax.Substitute(loop.Body, map[string]syntax.Expr{loop.Var: index[0]}), index[1:])
	}
	return syntax.At(tensor, index...)
}

// touched says that an element's first iteration comes before the running one, in the order of the
// nest. It also gives the value that the accumulator starts the outermost of those loops with.
func (r *Relation) touched(l *skeleton.Loop, first []Touch) (before, start syntax.Expr) {
	values := map[*skeleton.Loop]syntax.Expr{}
	for _, touch := range first {
		other := r.Skeleton.Loop(touch.Counter.Name)
		if other == nil || r.accumulatorOf(other) == "" || !other.Encloses(l) && !l.Encloses(other) {
			panic(syntax.Errorf(touch.Counter.At, "%v is not a loop around or inside %s that is paired with a reduce", touch.Counter, l.Name).
				WithHelp("show skeleton lists the loops"))
		}
		values[other] = touch.Value
	}
	if values[l] == nil {
		panic(syntax.Errorf(first[0].Counter.At, "first does not give %s", l.Name).WithHelp("add %s = 0, or the iteration that first writes the element", l.Name))
	}
	for _, outer := range slices.Backward(l.Nest()) {
		value, counter := values[outer], syntax.Ref(outer.Name)
		if value == nil {
			continue
		}
		if earlier := syntax.Bin(value, syntax.Lt, counter); before == nil {
			before = earlier
		} else {
			before = syntax.Bin(earlier, syntax.Or, syntax.Bin(syntax.Bin(value, syntax.Eq, counter), syntax.And, before))
		}
		start = syntax.Substitute(r.Of(outer).IR.Loop.Init, r.renaming)
	}
	return before, start
}

// Lift replaces the registers in a sketch's addresses by what they hold, in terms of counters and
// parameters, where the loop first touches that buffer. A bare buffer stands for that access itself.
func (r *Relation) Lift(ctx context.Context, s Sketch) (lifted Sketch, err error) {
	lifted, l := s, r.Skeleton.Loop(s.Loop)
	lifted.Inputs = slices.Clone(s.Inputs)
	return lifted, r.Skeleton.Prover.Within(ctx, func() {
		lifted.Output.Cell = r.lift(l, s.Output.Cell, vc.Written)
		for i, input := range s.Inputs {
			lifted.Inputs[i].Cell = r.lift(l, input.Cell, vc.Read)
		}
	})
}

func (r *Relation) lift(l *skeleton.Loop, cell syntax.Expr, selected vc.Selection) syntax.Expr {
	buffer, index := hex.Access(cell)
	state := r.model.State(buffer)
	if state == nil {
		return syntax.MapChildren(cell, func(part syntax.Expr) syntax.Expr { return r.lift(l, part, selected) })
	}
	var site *vc.Step
	var own vc.Access
	r.Skeleton.Walk(l.Step.Body, l, func(step *vc.Step, _ *skeleton.Loop) {
		for _, a := range selected(step) {
			if site == nil && a.Buffer == buffer {
				site, own = step, a
			}
		}
	})
	if site == nil {
		return cell
	}
	if len(index) == 0 {
		if lifted := r.cell(site, own); lifted != nil {
			return lifted
		}
	}
	index = slices.Clone(index)
	for k, i := range index {
		index[k] = r.substituteRegisters(i, site)
	}
	return &syntax.Index{Node: syntax.Node{At: cell.Span()}, X: syntax.Ref(buffer), Index: index}
}

func (r *Relation) substituteRegisters(e syntax.Expr, site *vc.Step) syntax.Expr {
	if name, _ := hex.Access(e); r.model.State(name) != nil {
		scope := hex.Scope{}
		for _, counter := range site.Counters() {
			scope[counter] = hex.Int
		}
		if checked, err := r.model.CheckAs(e, scope, hex.Int); err == nil {
			if value := lift.Expr(r.Skeleton.Prover, r.Skeleton.Prover.Evaluate(site, checked)); value != nil {
				return value
			}
		}
	}
	return syntax.MapChildren(e, func(part syntax.Expr) syntax.Expr { return r.substituteRegisters(part, site) })
}

// cell writes an access that a step makes, or gives nil if its address cannot be traced.
func (r *Relation) cell(at *vc.Step, a vc.Access) syntax.Expr {
	var index []syntax.Expr
	for _, i := range a.Index {
		lifted := lift.Expr(r.Skeleton.Prover, r.Skeleton.Prover.Simplify(at, a.Guard, i))
		if lifted == nil {
			return nil
		}
		index = append(index, lifted)
	}
	return syntax.At(syntax.Ref(a.Buffer), index...)
}
