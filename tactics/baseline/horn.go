package baseline

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A predicate is a point of the program. Its arguments are the names whose values may vary there.
type predicate struct {
	name   string
	varies []string
	state  store
}

// predicateFor leaves out the constants that s does not assign, and the state that nothing reads.
func (x *exporter) predicateFor(s syntax.Stmt, name string) predicate {
	assigned := map[string]bool{name: true}
	syntax.InspectStmts([]syntax.Stmt{s}, func(inner syntax.Stmt) {
		if assign, ok := inner.(*syntax.Assign); ok {
			assigned[assign.Target] = true
		}
	})
	p := predicate{name: x.fresh("at "+name, solver.Bool).Name, state: maps.Clone(x.state)}
	for _, name := range slices.Sorted(maps.Keys(x.state)) {
		if assigned[name] || !x.state[name].IsConst() && (x.model.State(name) == nil || x.mentioned[name]) {
			p.varies = append(p.varies, name)
		}
	}
	return p
}

func (p predicate) of(s store) *term {
	args := make([]*term, len(p.varies))
	for i, name := range p.varies {
		args[i] = s[name]
	}
	return solver.App(p.name, solver.Bool, args...)
}

// reach writes the clause by which the program gets to a predicate.
func (x *exporter) reach(p predicate) { writeClause(&x.out, solver.And(x.facts...), p.of(x.state)) }

// resume goes on from a predicate, with nothing else known.
func (x *exporter) resume(p predicate) {
	x.state = maps.Clone(p.state)
	for _, name := range p.varies {
		x.state[name] = x.fresh(name, p.state[name].Sort)
	}
	x.facts = []*term{p.of(x.state)}
}

func (x *exporter) cut(s *syntax.For) {
	bound := "bound of " + s.Var
	x.state[s.Var], x.state[bound] = solver.Const(0), x.term(s.Bound, x.state)
	head := x.predicateFor(s, s.Var)
	x.reach(head)
	x.resume(head)
	x.know(solver.Lt(x.state[s.Var], x.state[bound]))
	x.block(s.Body)
	x.state[s.Var] = solver.Add(x.state[s.Var], solver.Const(1))
	x.reach(head)
	x.resume(head)
	x.know(solver.Le(x.state[bound], x.state[s.Var]))
	delete(x.state, s.Var)
	delete(x.state, bound)
}

// fork is an if with a loop in it, whose branches meet at a predicate.
func (x *exporter) fork(s *syntax.If, cond *term) {
	join, facts := x.predicateFor(s, "the end of an if"), x.facts
	for i, body := range [][]syntax.Stmt{s.Then, s.Else} {
		x.state, x.facts = maps.Clone(join.state), append(slices.Clip(facts), solver.Eq(cond, solver.Truth(i == 0)))
		x.block(body)
		x.reach(join)
	}
	x.resume(join)
}

// writeClause writes the clause that premise implies conclusion, for all values of their variables.
func writeClause(w *solver.Writer, premise, conclusion *solver.Term) {
	isPredicate := func(t *solver.Term) bool { return t.Op == solver.OpApp && len(t.Args) > 0 }
	for _, predicate := range solver.Find(isPredicate, premise, conclusion) {
		w.Signature(predicate)
	}
	w.WriteString("(assert (forall ((unused Int)")
	for _, v := range solver.Find((*solver.Term).IsVar, premise, conclusion) {
		fmt.Fprintf(w, " (%s %s)", v, v.Sort)
	}
	w.WriteString(")\n  (=> ")
	w.Term(premise)
	w.WriteString("\n    ")
	w.Term(conclusion)
	w.WriteString(")))\n")
}
