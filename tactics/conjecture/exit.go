package conjecture

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// earlyExit guesses the registers of a loop that stands for a while loop, or gives nil. Such a loop is
//
//	flag := 0; at := FIRST
//	for k < n { if flag == 0 { ...; if STOP { flag := 1 } else { at := at + STEP } } }
//
// If STOP stays true as at goes on, the flag is set just where the iteration before met it, and until
// then each register is FIRST + k * STEP.
func earlyExit(m *hex.Model, name string) (claims []syntax.Expr) {
	loop, firsts := find(m.Inline(), name)
	if loop == nil || len(loop.Body) != 1 {
		return nil
	}
	running, ok := loop.Body[0].(*syntax.If)
	if !ok || len(running.Else) > 0 {
		return nil
	}
	flags := slices.DeleteFunc(assignments(running.Then, nil, nil), func(a assignment) bool { return !syntax.Mentions(running.Cond, a.Target) })
	if len(flags) != 1 || len(flags[0].Index) > 0 || firsts[flags[0].Target] == nil || len(flags[0].conditions) == 0 {
		return nil
	}
	flag, k := flags[0], syntax.Ref(name)
	now, before := map[string]syntax.Expr{}, map[string]syntax.Expr{name: syntax.Bin(k, syntax.Sub, syntax.Int(1))}
	var stepped []string
	for _, a := range assignments(running.Then, nil, nil) {
		sum, ok := a.value.(*syntax.Binary)
		if !ok || len(a.Index) > 0 || sum.Op != syntax.Add && sum.Op != syntax.Sub || sum.X.String() != a.Target || firsts[a.Target] == nil {
			continue
		}
		after := func(count syntax.Expr) syntax.Expr {
			return syntax.Bin(firsts[a.Target], sum.Op, syntax.Bin(count, syntax.Mul, sum.Y))
		}
		stepped, now[a.Target], before[a.Target] = append(stepped, a.Target), after(k), after(before[name])
		if a.At.Start < flag.At.Start && len(a.conditions) == 0 { // it is stepped before it is tested
			before[a.Target] = after(k)
		}
	}
	stop := syntax.Substitute(syntax.Join(syntax.And, flag.conditions, nil), before)
	stopped := syntax.Bin(syntax.Bin(k, syntax.Ge, syntax.Int(1)), syntax.And, stop)
	claims = append(claims, syntax.Bin(syntax.Ref(flag.Target), syntax.Eq, &syntax.Ite{Cond: stopped, Then: flag.value, Else: firsts[flag.Target]}))
	for _, register := range stepped {
		claims = append(claims, syntax.Bin(&syntax.Unary{Op: syntax.Not, X: stopped}, syntax.Implies, syntax.Bin(syntax.Ref(register), syntax.Eq, now[register])))
	}
	return claims
}

// find gives a loop, and what the statements before it in its block last put in each register.
func find(body []syntax.Stmt, name string) (loop *syntax.For, firsts map[string]syntax.Expr) {
	firsts = map[string]syntax.Expr{}
	for _, s := range body {
		var inner []syntax.Stmt
		switch s := s.(type) {
		case *syntax.Assign:
			firsts[s.Target] = s.Value
		case *syntax.Local:
			firsts[s.Name] = s.Value
		case *syntax.If:
			inner = slices.Concat(s.Then, s.Else)
		case *syntax.For:
			if inner = s.Body; s.Var == name {
				return s, firsts
			}
		}
		if loop, firsts := find(inner, name); loop != nil {
			return loop, firsts
		}
	}
	return nil, nil
}

// An assignment has the conditions of the ifs around it, and its value, with the lets before it spelt out.
type assignment struct {
	*syntax.Assign
	conditions []syntax.Expr
	value      syntax.Expr
}

func assignments(body []syntax.Stmt, conditions []syntax.Expr, outer map[string]syntax.Expr) (found []assignment) {
	lets := map[string]syntax.Expr{}
	for name, value := range outer {
		lets[name] = value
	}
	for _, s := range body {
		switch s := s.(type) {
		case *syntax.Assign:
			found = append(found, assignment{s, conditions, syntax.Substitute(s.Value, lets)})
		case *syntax.Local:
			if s.Type == "" {
				lets[s.Name] = syntax.Substitute(s.Value, lets)
			}
		case *syntax.If:
			cond := syntax.Substitute(s.Cond, lets)
			found = slices.Concat(found, assignments(s.Then, append(slices.Clip(conditions), cond), lets),
				assignments(s.Else, append(slices.Clip(conditions), &syntax.Unary{Op: syntax.Not, X: cond}), lets))
		}
	}
	return found
}
