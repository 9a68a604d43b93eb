package hex

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Inline gives a mapping's mmio block with each hw_call spelt out: asserts that its indices and
// fields fit, the stores to its fields, and its body. Every counter and local in the result has a
// name of its own that no global has, so a counter's name is also the name of its loop.
//
// Procedures are spelt out too, and each job runs where it is queued. A pop asserts that its token is
// there by then, so this order is one in which the units may run, unless a job is OutOfTurn. It says nothing of the others.
func (m *Model) Inline() []syntax.Stmt {
	in := &inliner{Model: m, taken: m.GlobalNames()}
	return in.block(m.MMIO.Body, nil)
}

type inliner struct {
	*Model
	taken map[string]bool
}

type renaming map[string]syntax.Expr

func (r renaming) all(es []syntax.Expr) (renamed []syntax.Expr) {
	for _, e := range es {
		renamed = append(renamed, syntax.Substitute(e, r))
	}
	return renamed
}

func (r renaming) claim(c syntax.Claim) syntax.Claim {
	return syntax.Claim{Cond: syntax.Substitute(c.Cond, r), Why: c.Why}
}

func (in *inliner) bind(outer renaming, name string) (renaming, string) {
	inner, fresh := renaming(maps.Collect(maps.All(outer))), syntax.Fresh(name, in.taken)
	inner[name] = syntax.Ref(fresh)
	return inner, fresh
}

func (in *inliner) block(body []syntax.Stmt, names renaming) (flat []syntax.Stmt) {
	for _, s := range body {
		switch s := s.(type) {
		case *syntax.Assign:
			target := syntax.Substitute(syntax.Ref(s.Target), names).String()
			flat = append(flat, &syntax.Assign{Node: s.Node, Target: target, Index: names.all(s.Index), Value: syntax.Substitute(s.Value, names)})
		case *syntax.Local:
			local := &syntax.Local{Node: s.Node, Type: s.Type, Value: syntax.Substitute(s.Value, names)}
			names, local.Name = in.bind(names, s.Name)
			flat = append(flat, local)
		case *syntax.If:
			flat = append(flat, &syntax.If{Node: s.Node, Cond: syntax.Substitute(s.Cond, names), Then: in.block(s.Then, names), Else: in.block(s.Else, names)})
		case *syntax.For:
			inner, counter := in.bind(names, s.Var)
			loop := &syntax.For{Node: s.Node, Parallel: s.Parallel, Var: counter, Bound: syntax.Substitute(s.Bound, names), Counters: inner.all(s.Counters)}
			for _, invariant := range s.Invariants {
				loop.Invariants = append(loop.Invariants, inner.claim(invariant))
			}
			loop.Body = in.block(s.Body, inner)
			flat = append(flat, loop)
		case *syntax.Assert:
			flat = append(flat, &syntax.Assert{Node: s.Node, Claim: names.claim(s.Claim)})
		case *syntax.HWCall:
			flat = append(flat, in.call(s, names)...)
		case *syntax.ProcCall:
			flat = append(flat, in.procedure(s, names)...)
		case *syntax.Instruction:
			flat = append(flat, in.block(s.Body, names)...)
		case *syntax.On:
			flat = append(flat, in.job(s, names)...)
		case *syntax.Wait:
			if !s.Fence && in.Interrupt != "" {
				flat = append(flat, pop(s.Node, in.Interrupt)...)
			}
		}
	}
	return flat
}

func (in *inliner) call(s *syntax.HWCall, names renaming) (flat []syntax.Stmt) {
	command, index := in.Command(s.Command), names.all(s.Index)
	own := renaming{}
	var reads []syntax.Stmt
	// What the host reads from the hardware has a name first, since the command may change it.
	held := func(name string, e syntax.Expr) syntax.Expr {
		if !in.readsHardware(e) {
			return e
		}
		name = syntax.Fresh(name, in.taken)
		reads = append(reads, &syntax.Local{Node: s.Node, Name: name, Value: e})
		return &syntax.Name{Node: s.Node, Name: name}
	}
	for i, b := range command.Index {
		index[i] = held(b.Var, index[i])
		flat = append(flat, between(0, index[i], b.Bound, s.Index[i].Span(), fmt.Sprintf("%s has the index %v", command.Name, b)))
		own[b.Var] = index[i]
	}
	for _, slot := range in.Slots(command) {
		written := slot.Value(s.Args)
		value := syntax.Substitute(written, names)
		var number syntax.Expr
		if fit, ok := value.(*syntax.Call); ok && fit.Fn == syntax.Fit {
			number = held(slot.Field, fit.Args[0])
			value = &syntax.Call{Node: fit.Node, Fn: syntax.Wrap, Type: fit.Type, Args: []syntax.Expr{number}}
		} else if value = held(slot.Field, value); ElemType(slot.Elem) == Int {
			number = value
		}
		if number != nil {
			flat = append(flat, slot.fits(number, written.Span())...)
		}
		cell := append(append([]syntax.Expr{}, index...), slot.Index...)
		flat = append(flat, &syntax.Assign{Node: s.Node, Target: slot.Register, Index: cell, Value: value})
	}
	return slices.Concat(reads, flat, in.block(command.Body, own))
}

func (m *Model) readsHardware(e syntax.Expr) bool {
	for name := range syntax.FreeNames(m.Expand(e, func(*syntax.Def, Type) bool { return true })) {
		if state := m.State(name); state != nil && state.Keyword != syntax.HostState {
			return true
		}
	}
	return false
}

func (in *inliner) procedure(s *syntax.ProcCall, names renaming) (flat []syntax.Stmt) {
	own := renaming{}
	for i, formal := range s.Proc.Args {
		if lit, ok := s.Args[i].(*syntax.IntLit); ok {
			own[formal.Name] = lit
			continue
		}
		local := &syntax.Local{Node: s.Node, Value: syntax.Substitute(s.Args[i], names)}
		own, local.Name = in.bind(own, formal.Name)
		flat = append(flat, local)
	}
	return append(flat, in.block(s.Proc.Body, own)...)
}

func (in *inliner) job(s *syntax.On, names renaming) (flat []syntax.Stmt) {
	switch {
	case s.Pop != "":
		return pop(s.Node, s.Pop)
	case s.Push != "":
		return []syntax.Stmt{count(s.Node, s.Push, syntax.Add)}
	}
	for _, name := range s.Copied {
		flat = append(flat, &syntax.Local{Node: s.Node, Name: name, Value: &syntax.Name{Node: s.Node, Name: name}})
	}
	return in.block(append(flat, s.Body...), names)
}

func pop(at syntax.Node, token string) []syntax.Stmt {
	isThere := &syntax.Binary{Node: at, Op: syntax.Gt, X: &syntax.Name{Node: at, Name: token}, Y: syntax.Int(0)}
	return []syntax.Stmt{&syntax.Assert{Node: at, Claim: syntax.Claim{Cond: isThere, Why: "induction needs each push to stand before its pop"}}, count(at, token, syntax.Sub)}
}

func count(at syntax.Node, token string, op syntax.Op) syntax.Stmt {
	return &syntax.Assign{Node: at, Target: token, Value: &syntax.Binary{Node: at, Op: op, X: &syntax.Name{Node: at, Name: token}, Y: syntax.Int(1)}}
}

// LoopScopes gives, for each loop of an inlined block, the local names at its head and its counter.
func (m *Model) LoopScopes(body []syntax.Stmt) map[string]Scope {
	scopes := map[string]Scope{}
	var walk func(body []syntax.Stmt, scope Scope)
	walk = func(body []syntax.Stmt, scope Scope) {
		for _, s := range body {
			switch s := s.(type) {
			case *syntax.Local:
				t := ElemType(s.Type)
				if s.Type == "" {
					_, t, _ = m.Check(s.Value, scope) // it was checked before it was inlined
				}
				scope = scope.With(s.Name, t)
			case *syntax.If:
				walk(s.Then, scope)
				walk(s.Else, scope)
			case *syntax.For:
				scopes[s.Var] = scope.With(s.Var, Int)
				walk(s.Body, scopes[s.Var])
			}
		}
	}
	walk(body, nil)
	return scopes
}

// CheckInvariants checks claims against the loops of the inlined mmio block that they are filed under.
func (m *Model) CheckInvariants(invariants map[string][]syntax.Claim) (map[string][]syntax.Claim, error) {
	scopes, checked := m.LoopScopes(m.Inline()), map[string][]syntax.Claim{}
	for loop, claims := range invariants {
		if scopes[loop] == nil {
			return nil, fmt.Errorf("an invariant is given for %s, which is no loop", loop)
		}
		for _, claim := range claims {
			cond, err := m.CheckAs(claim.Cond, scopes[loop], Bool)
			if err != nil {
				return nil, err
			}
			checked[loop] = append(checked[loop], syntax.Claim{Cond: cond, Why: claim.Why})
		}
	}
	return checked, nil
}

// UsedNames is the set of globals that a mapping's commands and clauses mention, directly or through
// a def, a derived parameter or a buffer's shape.
func (m *Model) UsedNames() map[string]bool {
	used := map[string]bool{}
	var visit func(es ...syntax.Expr)
	visit = func(es ...syntax.Expr) {
		for _, e := range es {
			syntax.Inspect(e, func(part syntax.Expr) bool {
				name, _ := Access(part)
				if call, ok := part.(*syntax.Call); ok {
					name = call.Fn
				}
				if g := m.globals[name]; g != nil && !used[name] {
					used[name] = true
					visit(parts(g.decl)...)
				}
				return true
			})
		}
	}
	syntax.InspectStmts(m.Inline(), func(s syntax.Stmt) { visit(syntax.Expressions(s)...) })
	for _, d := range m.MappingDecls() {
		visit(parts(d)...)
	}
	return used
}

func parts(d syntax.Decl) []syntax.Expr {
	switch d := d.(type) {
	case *syntax.Def:
		return []syntax.Expr{d.Body}
	case *syntax.Param:
		return []syntax.Expr{d.Value}
	case *syntax.Spec:
		return []syntax.Expr{d.Value}
	case *syntax.State:
		return d.Dims
	case *syntax.Input:
		return d.Dims
	case *syntax.Allow:
		return []syntax.Expr{d.Where}
	case *syntax.Clause:
		if d.Value != nil {
			return []syntax.Expr{d.Formula()}
		}
	}
	return nil
}

// ParamsOf gives the values of the parameters that a fn's clauses depend on.
func (m *Model) ParamsOf(fn *syntax.Fn, sizes Sizes) Sizes {
	used := Sizes{}
	var visit func(body syntax.Expr, formals []syntax.Formal)
	visit = func(body syntax.Expr, formals []syntax.Formal) {
		for name := range syntax.FreeNames(body) {
			if m.Param(name) != nil && !slices.ContainsFunc(formals, func(f syntax.Formal) bool { return f.Name == name }) {
				used[name] = sizes[name]
			}
		}
		syntax.Inspect(body, func(e syntax.Expr) bool {
			if call, ok := e.(*syntax.Call); ok && m.Defs[call.Fn] != nil {
				visit(m.Defs[call.Fn].Body, m.Defs[call.Fn].Args)
			}
			return true
		})
	}
	for _, clause := range []syntax.Expr{fn.Ideal, fn.Bits, fn.Within, fn.Tolerance} {
		if clause != nil {
			visit(clause, fn.Args)
		}
	}
	return used
}
