// Package baseline hands a product program, without invariants, to other kinds of verifier: as Horn
// clauses, and unrolled for bounded model checking. They are the paper's points of comparison, and no
// verdict rests on them. Both check the asserts and the ensures, but not bounds, races or where-by claims.
package baseline

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
)

// A lowering turns the IR into statements. Their targets are arrays that a partial index assigns whole rows of.
type lowering struct {
	model *hex.Model
	ranks map[string]int
	taken map[string]bool
}

// ghost sets a name of the IR apart from the hardware's.
func ghost(name string) string { return "ir " + name }

// lockstep is the hardware's program with the IR's loops fused into those that they are paired with.
func lockstep(a *skeleton.Alignment) (program []syntax.Stmt, ranks map[string]int) {
	m := a.Skeleton.Prover.Region().Model
	l := &lowering{m, map[string]int{}, ir.Names(a.Goal)}
	var functional []syntax.Stmt
	goal := a.Goal
	for let, ok := goal.(*syntax.Let); ok; let, ok = goal.(*syntax.Let) {
		var bound []syntax.Stmt
		bound, goal = l.bind(let)
		functional = append(functional, bound...)
	}
	partners := map[string]string{}
	for _, pair := range a.Pairs {
		partners[pair.Hardware.Name] = ghost(pair.IR.Loop.Var)
	}
	return append(fuse(m.Inline(), functional, partners), &syntax.Assert{Claim: syntax.Claim{Cond: goal}}), l.ranks
}

// bind computes a let's value, and gives its body.
func (l *lowering) bind(let *syntax.Let) ([]syntax.Stmt, syntax.Expr) {
	if ir.IsIndex(l.model, let.Value) && l.rank(let.Value) == 0 {
		return nil, rename(let.Body, let.Name, let.Value)
	}
	l.ranks[ghost(let.Name)] = l.rank(let.Value)
	return l.into(ghost(let.Name), nil, let.Value), rename(let.Body, let.Name, syntax.Ref(ghost(let.Name)))
}

func rename(e syntax.Expr, name string, to syntax.Expr) syntax.Expr {
	return syntax.Substitute(e, map[string]syntax.Expr{name: to})
}

func (l *lowering) rank(e syntax.Expr) int {
	switch e := e.(type) {
	case *syntax.Name:
		if input := l.model.Input(e.Name); input != nil {
			return len(input.Dims)
		}
		return l.ranks[e.Name]
	case *syntax.Index:
		return l.rank(e.X) - len(e.Index)
	case *syntax.Ite:
		return l.rank(e.Then)
	case *syntax.Update:
		return len(e.Index)
	case *syntax.Let:
		l.ranks[e.Name] = l.rank(e.Value)
		return l.rank(e.Body)
	case *syntax.Loop:
		if e.Kind == syntax.Map {
			return 1 + l.rank(e.Body)
		}
		if e.Init != nil {
			return l.rank(e.Init)
		}
	}
	return 0
}

// into computes e into target[index].
func (l *lowering) into(target string, index []syntax.Expr, e syntax.Expr) (body []syntax.Stmt) {
	switch e := e.(type) {
	case *syntax.Let:
		bound, rest := l.bind(e)
		return append(bound, l.into(target, index, rest)...)
	case *syntax.Ite:
		return []syntax.Stmt{&syntax.If{Cond: e.Cond, Then: l.into(target, index, e.Then), Else: l.into(target, index, e.Else)}}
	case *syntax.Update:
		return append(l.into(target, index, e.X), l.into(target, slices.Concat(index, e.Index), e.Value)...)
	case *syntax.Loop:
		counter := syntax.Ref(ghost(e.Var))
		loop, step := &syntax.For{Var: ghost(e.Var), Bound: e.Bound}, rename(e.Body, e.Var, counter)
		if e.Kind == syntax.Map {
			loop.Body = l.into(target, append(slices.Clip(index), counter), step)
			return []syntax.Stmt{loop}
		}
		acc, next, init := l.temporary(e), l.temporary(e), e.Init
		if e.Kind == syntax.Sum {
			init, step = syntax.Int(0), &syntax.Call{Fn: "real +", Args: []syntax.Expr{syntax.Ref(acc), step}}
		} else {
			step = rename(step, e.Acc, syntax.Ref(acc))
		}
		loop.Body = append(l.into(next, nil, step), &syntax.Assign{Target: acc, Value: syntax.Ref(next)})
		return append(l.into(acc, nil, init), loop, &syntax.Assign{Target: target, Index: index, Value: syntax.Ref(acc)})
	}
	// The loops inside an operation go before it.
	var flatten func(e syntax.Expr) syntax.Expr
	flatten = func(e syntax.Expr) syntax.Expr {
		switch e.(type) {
		case *syntax.Let, *syntax.Loop, *syntax.Update:
			name := l.temporary(e)
			body = append(body, l.into(name, nil, e)...)
			return syntax.Ref(name)
		}
		return syntax.MapChildren(e, flatten)
	}
	value := flatten(e)
	return append(body, &syntax.Assign{Target: target, Index: index, Value: value})
}

func (l *lowering) temporary(like syntax.Expr) string {
	name := ghost(syntax.Fresh("value", l.taken))
	l.ranks[name] = l.rank(like)
	return name
}

// fuse interleaves two programs that share no state, and asserts that what it fuses runs in step.
func fuse(hardware, functional []syntax.Stmt, partners map[string]string) (fused []syntax.Stmt) {
	inStep := func(a, b syntax.Expr) syntax.Stmt {
		return &syntax.Assert{Claim: syntax.Claim{Cond: syntax.Bin(a, syntax.Eq, b)}}
	}
	for _, s := range hardware {
		// The IR's statements up to the last that has a loop paired with one in s go with s.
		end := 0
		syntax.InspectStmts([]syntax.Stmt{s}, func(inner syntax.Stmt) {
			if loop, ok := inner.(*syntax.For); ok {
				end = max(end, 1+slices.IndexFunc(functional, func(f syntax.Stmt) bool { return hasLoop(f, partners[loop.Var]) }))
			}
		})
		if end == 0 {
			fused = append(fused, s)
			continue
		}
		own, last := functional[:end], functional[end-1]
		functional = functional[end:]
		loop, isLoop := s.(*syntax.For)
		branch, _ := s.(*syntax.If)
		otherLoop, isOtherLoop := last.(*syntax.For)
		otherBranch, isOtherBranch := last.(*syntax.If)
		switch {
		case isLoop && isOtherLoop && otherLoop.Var == partners[loop.Var]:
			alias := &syntax.Local{Name: otherLoop.Var, Value: syntax.Ref(loop.Var)}
			body := append([]syntax.Stmt{alias}, fuse(loop.Body, otherLoop.Body, partners)...)
			fused = append(append(fused, own[:end-1]...), inStep(loop.Bound, otherLoop.Bound), &syntax.For{Var: loop.Var, Bound: loop.Bound, Body: body})
		case isLoop:
			fused = append(append(fused, own...), s)
		case isOtherBranch:
			fused = append(append(fused, own[:end-1]...), inStep(branch.Cond, otherBranch.Cond),
				&syntax.If{Cond: branch.Cond, Then: fuse(branch.Then, otherBranch.Then, partners), Else: fuse(branch.Else, otherBranch.Else, partners)})
		default:
			fused = append(fused, &syntax.If{Cond: branch.Cond, Then: fuse(branch.Then, own, partners), Else: fuse(branch.Else, own, partners)})
		}
	}
	return append(fused, functional...)
}

// hasLoop reports whether s is or holds the loop of a counter or, for the counter "*", any loop.
func hasLoop(s syntax.Stmt, counter string) (found bool) {
	syntax.InspectStmts([]syntax.Stmt{s}, func(inner syntax.Stmt) {
		loop, ok := inner.(*syntax.For)
		found = found || ok && (loop.Var == counter || counter == "*")
	})
	return found
}
