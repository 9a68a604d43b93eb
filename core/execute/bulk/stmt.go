package bulk

import (
	"maps"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Compile gives a function that runs statements, which may name the machine's locals.
func (x *Executor) Compile(body []syntax.Stmt, outer machine.Outer, contested map[string]bool) func(machine.Frame) {
	u := x.newUnit(body, outer)
	u.contested = contested
	run := compiler{unit: u}.block(body)
	stored := slices.DeleteFunc(slices.Collect(maps.Keys(u.written)), func(name string) bool { return x.Model.State(name) == nil })
	return func(f machine.Frame) {
		if u.frame = f; !x.isSkipped(stored) {
			run(u.plan)
		}
	}
}

func (x *Executor) newUnit(body []syntax.Stmt, outer machine.Outer) *unit {
	return &unit{plan: &plan{Executor: x, box: point}, outer: outer, written: targets(body)}
}

func targets(body []syntax.Stmt) map[string]bool {
	names := map[string]bool{}
	syntax.InspectStmts(body, func(s syntax.Stmt) {
		if assign, ok := s.(*syntax.Assign); ok {
			names[assign.Target] = true
		}
	})
	return names
}

// block runs each statement as soon as it is planned, unless some loop around it runs many iterations at once.
func (c compiler) block(body []syntax.Stmt) func(*plan) {
	var all []func(*plan)
	for _, s := range body {
		all = append(all, c.statement(s))
	}
	return func(p *plan) {
		for _, run := range all {
			if run(p); p.stuck {
				return
			} else if p.depth == 0 && p.used+len(p.steps) > 0 {
				p.run()
				p.release()
			}
		}
	}
}

// keep gives a local its value. Outside a box the value must outlive its plan.
func (c compiler) keep(b *binding, value compiled) func(*plan) {
	if width := hex.UnsignedWidth(b.elem); width > 0 {
		return func(p *plan) {
			p.integers[b.slot], _ = p.arithmetic(syntax.Mod, value.integer(p), affine{base: 1 << width})
		}
	} else if value.datum == nil {
		return b.assign(value)
	}
	own := &node{point, NewBlock(1, c.hasClasses)}
	return func(p *plan) {
		if p.data[b.slot] = value.datum(p); p.depth == 0 && !p.stuck {
			p.run()
			own.gather(p.data[b.slot].Block, 0, 1)
			p.data[b.slot] = own
		}
	}
}

func (c *compiler) statement(s syntax.Stmt) func(*plan) {
	switch s := s.(type) {
	case *syntax.Local:
		value := c.expr(s.Value)
		b := c.declare(s.Name, value)
		b.elem = s.Type
		return c.keep(b, value)
	case *syntax.Assign:
		return c.assign(s)
	case *syntax.If:
		cond, then, otherwise := c.control(s.Cond), c.block(s.Then), c.block(s.Else)
		return func(p *plan) {
			if holds := cond(p).base != 0; holds && !p.stuck {
				then(p)
			} else if !p.stuck {
				otherwise(p)
			}
		}
	case *syntax.For:
		return c.loop(s)
	case *syntax.Assert:
		return c.claim(machine.Assertion, s.Claim)
	case *syntax.ProcCall:
		var lets []func(*plan)
		inner := compiler{c.unit, &binding{barrier: true}}
		for i, value := range c.exprs(s.Args) {
			lets = append(lets, inner.keep(inner.declare(s.Proc.Args[i].Name, value), value))
		}
		body := inner.block(s.Proc.Body)
		return func(p *plan) {
			for _, let := range lets {
				let(p)
			}
			body(p)
		}
	}
	panic(unsupported(s.Span(), "a command or a job in the scope of a datum"))
}

func (c compiler) assign(s *syntax.Assign) func(*plan) {
	local, seesOuter := c.find(s.Target)
	if local != nil {
		return c.keep(local, c.expr(s.Value))
	} else if seesOuter {
		if _, value := c.outer(s.Target); value != nil {
			panic(unsupported(s.At, "a var that is declared outside the statements on data"))
		}
	}
	return c.write(s.At, c.buffer(s.Target), s.Index, c.expr(s.Value))
}

func (c compiler) claim(kind machine.Kind, claim syntax.Claim) func(*plan) {
	holds := c.control(claim.Cond)
	return func(p *plan) {
		if holds(p).base == 0 {
			p.fail(func() *machine.Fault {
				return machine.Faultf(kind, claim.Cond.Span(), "%s", strings.TrimSuffix("the assertion "+machine.Quote(claim.Cond)+" is false: "+claim.Why, ": "))
			})
		}
	}
}

// carries reports whether a loop assigns a var from outside it. A name that is hidden inside counts too.
func (c compiler) carries(s *syntax.For) (carries bool) {
	syntax.InspectStmts(s.Body, func(inner syntax.Stmt) {
		if assign, ok := inner.(*syntax.Assign); ok {
			local, _ := c.find(assign.Target)
			carries = carries || local != nil
		}
	})
	return carries
}

func (c compiler) loop(s *syntax.For) func(*plan) {
	bound, carries := c.control(s.Bound), c.carries(s)
	if s.Parallel && carries {
		panic(unsupported(s.At, "a par-for that assigns a var from outside it"))
	} else if s.Parallel && c.contested == nil {
		c.contested = targets(s.Body)
		defer func() { c.contested = nil }()
	}
	counter := c.declare(s.Var, literal(hex.Int, 0)).slot
	var claims []func(*plan)
	for _, claim := range s.Counters {
		claims = append(claims, c.claim(machine.Counter, syntax.Claim{Cond: claim}))
	}
	if sum := c.accumulation(s, counter); sum != nil && claims == nil && !s.Parallel {
		return func(p *plan) { sum(p, p.number(bound(p))) }
	}
	run := c.block(s.Body)
	body := func(p *plan) {
		for _, claim := range claims {
			claim(p)
		}
		run(p)
	}
	shy := 0 // the runs to make one iteration at a time, after one that could not be made at once
	return func(p *plan) {
		n, done := p.number(bound(p)), int64(0)
		// Iterations that run at once cannot race. The machine holds each part of a par-for against the others.
		inParts := s.Parallel && p.depth == 0
		if inParts {
			p.BeginParallel(s)
			defer p.EndParallel()
		}
		if shy = max(shy-1, 0); !carries && (shy == 0 || p.depth > 0) {
			for done < n && !p.stuck {
				if inParts {
					p.NextParallel()
				}
				more := p.along(counter, done, n-done, func() { body(p) })
				if more < 0 {
					shy = 8
					break
				} else if done += more; p.depth == 0 {
					p.run()
					p.release()
				} else if s.Parallel && more < n {
					p.giveUp()
				}
			}
		}
		for ; done < n && !p.stuck; done++ {
			if p.Step(); inParts {
				p.NextParallel()
			}
			p.integers[counter] = affine{base: done}
			body(p)
		}
	}
}
