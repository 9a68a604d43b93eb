// Package product puts a mapping's two sides together: the hardware's program, with the IR lowered
// into it as ghost values, and with invariants that relate the two. The kernel checks the invariants
// against its own copy of the program, so nothing here is trusted.
package product

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/pretty"
	"github.com/bolt-prover/bolt/tactics/registers"
)

// An Origin says where an invariant comes from.
type Origin string

// The origins. A derived invariant is a guess, to be dropped if it does not hold.
const (
	Sketched Origin = "layout"
	Manual   Origin = "manual"
	Derived  Origin = "derived"
)

// An Invariant is a closed, checked claim about a loop's head. Its Why is how the user would write it.
type Invariant struct {
	Loop   string
	Origin Origin
	Claim  syntax.Claim
}

// A Program is a product program.
type Program struct {
	Model      *hex.Model
	Goal       syntax.Expr
	Invariants []Invariant
}

// Build adds the derived invariants to the given ones.
func Build(m *hex.Model, goal syntax.Expr, given []Invariant) Program {
	return Program{m, goal, append(idleCounters(m, m.Inline(), nil), given...)}
}

// idleCounters guesses that a register with an idle value is back at it after each iteration of a
// loop that changes it, unless it is counting that loop or one around it.
func idleCounters(m *hex.Model, body []syntax.Stmt, counting []syntax.Expr) (invariants []Invariant) {
	for _, s := range body {
		switch s := s.(type) {
		case *syntax.If:
			invariants = slices.Concat(invariants, idleCounters(m, s.Then, counting), idleCounters(m, s.Else, counting))
		case *syntax.For:
			counting := slices.Concat(counting, s.Counters)
			for _, state := range m.States {
				isCounting := slices.ContainsFunc(counting, func(e syntax.Expr) bool { return syntax.Mentions(e, state.Name) })
				if state.MustEndIdle() && !s.Parallel && !isCounting && assigns(s, state.Name) && !registers.Describes(m, s, state.Name) {
					invariants = append(invariants, Invariant{s.Var, Derived, isIdle(m, state)})
				}
			}
			invariants = append(invariants, idleCounters(m, s.Body, counting)...)
		}
	}
	return invariants
}

func assigns(loop *syntax.For, name string) (found bool) {
	syntax.InspectStmts(loop.Body, func(s syntax.Stmt) {
		assign, ok := s.(*syntax.Assign)
		found = found || ok && assign.Target == name
	})
	return found
}

func isIdle(m *hex.Model, state *syntax.State) syntax.Claim {
	var binders []syntax.Binder
	var index []syntax.Expr
	taken := m.GlobalNames()
	for _, dim := range state.Dims {
		name := syntax.Fresh("each", taken)
		binders, index = append(binders, syntax.Binder{Var: name, Bound: dim}), append(index, syntax.Ref(name))
	}
	claim := syntax.Nest(syntax.Forall, binders, &syntax.Binary{Node: state.Node, Op: syntax.Eq, X: syntax.At(syntax.Ref(state.Name), index...), Y: state.Idle})
	return syntax.Claim{Cond: claim, Why: claim.String()}
}

// ByLoop is the invariants as the kernel takes them.
func (p Program) ByLoop() map[string][]syntax.Claim {
	claims := map[string][]syntax.Claim{}
	for _, invariant := range p.Invariants {
		claims[invariant.Loop] = append(claims[invariant.Loop], invariant.Claim)
	}
	return claims
}

// Find gives the place in Invariants of a loop's nth, counting from 1, or -1.
func (p Program) Find(loop string, nth int) int {
	return slices.IndexFunc(p.Invariants, func(invariant Invariant) bool {
		if invariant.Loop != loop {
			return false
		}
		nth--
		return nth == 0
	})
}

// Without is the program less one invariant.
func (p Program) Without(at int) Program {
	p.Invariants = slices.Delete(slices.Clone(p.Invariants), at, at+1)
	return p
}

// Body is the program as statements. The lets at the top of an invariant become ghost statements,
// each at the start of the innermost loop whose counter it mentions.
func (p Program) Body() []syntax.Stmt {
	w := weaver{invariants: map[string][]syntax.Claim{}, ghosts: map[string][]syntax.Stmt{}, homes: map[string]string{}}
	body := p.Model.Inline()
	scopes := p.Model.LoopScopes(body)
	for loop := range scopes {
		w.homes[loop] = loop
	}
	for _, invariant := range p.Invariants {
		claim := invariant.Claim
		if invariant.Origin == Sketched {
			claim.Cond = w.hoist(claim.Cond, invariant.Loop, scopes)
		}
		w.invariants[invariant.Loop] = append(w.invariants[invariant.Loop], claim)
	}
	return slices.Concat(w.ghosts[""], w.block(body))
}

type weaver struct {
	invariants map[string][]syntax.Claim
	ghosts     map[string][]syntax.Stmt // by the loop whose body they open
	homes      map[string]string        // the loop that each counter and ghost belongs to
}

func (w weaver) hoist(claim syntax.Expr, loop string, scopes map[string]hex.Scope) syntax.Expr {
	let, ok := claim.(*syntax.Let)
	if !ok {
		return claim
	}
	home := ""
	for name := range syntax.FreeNames(let.Value) {
		if other := w.homes[name]; len(scopes[other]) > len(scopes[home]) {
			home = other
		}
	}
	if home == loop {
		return claim
	}
	if _, placed := w.homes[let.Name]; !placed {
		w.homes[let.Name] = home
		w.ghosts[home] = append(w.ghosts[home], &syntax.Local{Name: let.Name, Value: let.Value})
	}
	return w.hoist(let.Body, loop, scopes)
}

func (w weaver) block(body []syntax.Stmt) (woven []syntax.Stmt) {
	for _, s := range body {
		switch s := s.(type) {
		case *syntax.If:
			woven = append(woven, &syntax.If{Node: s.Node, Cond: s.Cond, Then: w.block(s.Then), Else: w.block(s.Else)})
		case *syntax.For:
			loop := *s
			loop.Invariants = slices.Concat(s.Invariants, w.invariants[s.Var])
			loop.Body = slices.Concat(w.ghosts[s.Var], w.block(s.Body))
			woven = append(woven, &loop)
		default:
			woven = append(woven, s)
		}
	}
	return woven
}

// String prints the program as a Hex file that loads: the mapping's own declarations, and in place of
// its mmio block and its ensures a product block, which ends by asserting the goal.
func (p Program) String() string {
	accelerator, name := p.Model.Accelerator(), p.Model.Name[len(p.Model.Accelerator())+1:]
	decls := []syntax.Decl{&syntax.Header{Name: name, On: accelerator}}
	for _, d := range p.Model.MappingDecls() {
		switch d := d.(type) {
		case *syntax.Block, *syntax.Spec, *syntax.Rule:
		case *syntax.Clause:
			if d.Kind != syntax.Ensure {
				decls = append(decls, d)
			}
		default:
			decls = append(decls, d)
		}
	}
	p.Invariants = slices.Clone(p.Invariants)
	for i := range p.Invariants {
		p.Invariants[i].Claim.Why = "" // it would only repeat the claim
	}
	body, goal := p.Body(), p.Goal
	for let, ok := goal.(*syntax.Let); ok; let, ok = goal.(*syntax.Let) {
		if !slices.ContainsFunc(body, func(s syntax.Stmt) bool { local, ok := s.(*syntax.Local); return ok && local.Name == let.Name }) {
			body = append(body, &syntax.Local{Name: let.Name, Value: let.Value})
		}
		goal = let.Body
	}
	body = append(body, &syntax.Assert{Claim: syntax.Claim{Cond: goal}})
	return pretty.File(append(decls, &syntax.Block{Kind: syntax.Product, Body: body}))
}

// Implied words what the prover knows at a loop's head without an invariant: the loop's bounds, its
// where-by claims, and that what it reads but does not write keeps the value last written to it.
func Implied(m *hex.Model, loop *syntax.For) []string {
	implied := []string{fmt.Sprintf("0 <= %s <= max(%v, 0)", loop.Var, loop.Bound)}
	for _, counter := range loop.Counters {
		implied = append(implied, fmt.Sprintf("%s < %s ==> %v", loop.Var, syntax.AsOperand(loop.Bound), counter))
	}
	read := map[string]bool{}
	syntax.InspectStmts(loop.Body, func(s syntax.Stmt) {
		for _, e := range syntax.Expressions(s) {
			maps.Copy(read, ir.Names(m.Expand(e, func(*syntax.Def, hex.Type) bool { return true })))
		}
	})
	var kept []string
	for _, state := range m.States {
		if read[state.Name] && hex.ElemType(state.Elem) == hex.Int && !assigns(loop, state.Name) {
			kept = append(kept, state.Name)
		}
	}
	if kept != nil {
		implied = append(implied, "unchanged: "+syntax.Commas(kept))
	}
	return implied
}
