package machine

import (
	"fmt"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// execute runs inlined statements, with ghost lets among them.
func (m *Machine) execute(body []syntax.Stmt) {
	c := m.compiler()
	run := c.block(body)
	run(c.newFrame())
}

func (c compiler) block(body []syntax.Stmt) exec {
	var all []exec
	for ; len(body) > 0; body = body[1:] {
		s, before := body[0], c
		if count := c.inBulk(body); count > 0 {
			run := c.delegated(body[:count])
			if c.inHost {
				run = c.hostAction(s, run)
			}
			all, body = append(all, run), body[count-1:]
			continue
		}
		if run := c.statement(s); run != nil && c.inHost {
			all = append(all, before.hostAccess(s, run))
		} else if run != nil {
			all = append(all, run)
		}
	}
	if len(all) == 1 {
		return all[0]
	}
	return func(f *frame) {
		for _, run := range all {
			run(f)
		}
	}
}

func (c *compiler) statement(s syntax.Stmt) exec {
	switch s := s.(type) {
	case *syntax.Assign:
		return c.write(s.At, c.memory(s.Target), s.Index, c.carriedValue(s.Value), false)
	case *syntax.Local:
		return c.local(s)
	case *syntax.If:
		return c.ifStatement(s)
	case *syntax.For:
		return c.forLoop(s)
	case *syntax.Assert:
		return c.claim(Assertion, s.Claim)
	case *syntax.HWCall:
		return c.hwCall(s)
	case *syntax.Wait:
		return c.hostWait(s)
	case *syntax.ProcCall:
		return c.procedure(s)
	case *syntax.On:
		return c.job(s)
	case *syntax.Instruction:
		return c.instruction(s)
	}
	panic(fmt.Sprintf("statement: unhandled node %T", s))
}

func (c compiler) procedure(s *syntax.ProcCall) exec {
	m := c.Machine
	first, args := c.arguments(s.Args)
	c.scope = &binding{barrier: true, outer: c.scope}
	for i, formal := range s.Proc.Args {
		c.bind(formal.Name, args[i])
	}
	run := sequence(first, c.block(s.Proc.Body))
	return func(f *frame) {
		outer := m.depends
		run(f)
		m.depends = outer
	}
}

func (c *compiler) local(s *syntax.Local) exec {
	if s.Type != "" {
		mem := c.newMemory(&syntax.State{Node: s.Node, Keyword: varKeyword, Name: s.Name, Elem: s.Type})
		start := c.write(s.At, mem, nil, c.carriedValue(s.Value), true)
		c.scope = &binding{name: s.Name, memory: mem, outer: c.scope}
		return start
	}
	value := c.expr(s.Value)
	if c.inHost || !c.isGhost(s.Value, value.Type) {
		return c.define(s.Name, value)
	}
	slot, suspend := c.tensorSlot(), lazily(value)
	c.bind(s.Name, fromElement(value.Type, func(f *frame) element { return f.tensors[slot].at(0) }))
	c.scope.ghost = true
	return func(f *frame) { f.tensors[slot] = suspend(f) }
}

// isGhost reports whether a let names tensor data, which costs nothing unless an invariant needs it.
func (c compiler) isGhost(e syntax.Expr, t hex.Type) bool {
	if t == hex.Int || t == hex.Bool || c.readsState(e) {
		return false
	}
	for name := range syntax.FreeNames(e) {
		if b := c.scope.find(name); b != nil && b.ghost || b == nil && c.Model.Param(name) == nil {
			return true
		}
	}
	return t.Rank > 0
}

func (c compiler) ifStatement(s *syntax.If) exec {
	m, at := c.Machine, c.site(s.Cond.Span())
	cond, then, otherwise := c.expr(s.Cond).eval, c.block(s.Then), c.block(s.Else)
	return func(f *frame) {
		outer := m.depends
		switch holds := cond(f); holds {
		case True:
			then(f)
		case False:
			otherwise(f)
		default:
			m.merge(f, at, holds, then, otherwise)
		}
		m.depends = outer
	}
}

func (c compiler) forLoop(s *syntax.For) exec {
	m, bound := c.Machine, c.bound(s.Bound)
	if s.Parallel && c.contested == nil {
		c.contested = map[string]bool{}
		syntax.InspectStmts(s.Body, func(inner syntax.Stmt) {
			if assign, ok := inner.(*syntax.Assign); ok {
				c.contested[assign.Target] = true
			}
		})
	}
	slot := c.declare(s.Var, hex.Int, counter)
	invariants, body := c.invariants(s), c.block(s.Body)
	for i := len(s.Counters) - 1; i >= 0; i-- {
		check, rest := c.claim(Counter, syntax.Claim{Cond: s.Counters[i]}), body
		body = func(f *frame) { check(f); rest(f) }
	}
	return func(f *frame) {
		outer := m.depends
		n, inner := max(bound(f), 0), m.depends
		if s.Parallel {
			m.BeginParallel(s)
		}
		started := m.steps
		for i := range n {
			if m.Step(); m.steps-started > forecastAfter {
				m.forecast(s, m.steps-started, i, n)
			}
			if f.values[slot] = i; s.Parallel {
				m.NextParallel()
			}
			if invariants != nil {
				invariants(f)
			}
			body(f)
			m.depends = inner
		}
		if s.Parallel {
			m.EndParallel()
		}
		if invariants != nil {
			f.values[slot] = n
			invariants(f)
		}
		m.depends = outer
	}
}
