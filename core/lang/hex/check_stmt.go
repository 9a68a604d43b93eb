package hex

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (c *checker) block(body []syntax.Stmt) []syntax.Stmt {
	defer c.scope()()
	var checked []syntax.Stmt
	for _, written := range body {
		for _, s := range c.spelt(written) {
			c.size, c.inlined = 0, c.inlined+1
			checked = append(checked, c.statement(s))
		}
	}
	return checked
}

// spelt gives the plainer statements that one stands for.
func (c *checker) spelt(s syntax.Stmt) []syntax.Stmt {
	switch s := s.(type) {
	case *syntax.While:
		return c.while(s)
	case *syntax.Unpack:
		return c.unpack(s)
	case *syntax.Pack:
		return c.pack(s)
	case *syntax.Assign:
		// The parser cannot tell Format() from a call.
		if call, ok := s.Value.(*syntax.Call); ok && len(call.Args) == 0 && c.words[call.Fn] != nil {
			cell := &syntax.Index{Node: s.Node, X: &syntax.Name{Node: s.Node, Name: s.Target}, Index: s.Index}
			return c.pack(&syntax.Pack{Node: s.Node, Cell: cell, Format: call.Fn})
		}
	case *syntax.Fetch:
		return c.fetch(s)
	}
	return []syntax.Stmt{s}
}

func (c *checker) statement(s syntax.Stmt) syntax.Stmt {
	switch s := s.(type) {
	case *syntax.Assign:
		return c.assign(s)
	case *syntax.Local:
		declared := *s
		var t Type
		if s.Type == "" {
			declared.Value, t = c.infer(s.Value, Type{})
		} else {
			t = c.cellType(s.Type, s.At)
			declared.Value = c.check(s.Value, t)
		}
		c.name(s.Name, declared.Value, t)
		c.local(s.Name).cell = s.Type
		return &declared
	case *syntax.If:
		return &syntax.If{Node: s.Node, Cond: c.check(s.Cond, Bool), Then: c.block(s.Then), Else: c.block(s.Else)}
	case *syntax.For:
		return c.forLoop(s)
	case *syntax.Assert:
		return &syntax.Assert{Node: s.Node, Claim: syntax.Claim{Cond: c.claim(s.Claim.Cond), Why: s.Claim.Why}}
	case *syntax.HWCall:
		c.onlyInHost(s)
		return c.hwCall(s)
	case *syntax.ProcCall:
		return c.procCall(s)
	case *syntax.On:
		return c.job(s)
	case *syntax.Instruction:
		return &syntax.Instruction{Node: s.Node, Name: s.Name, Format: s.Format, Cell: s.Cell, Body: c.block(s.Body)}
	}
	c.onlyInHost(s)
	return s
}

func (c *checker) onlyInHardware(s syntax.Stmt) {
	if c.setting == inHost {
		panic(syntax.Errorf(s.Span(), "the host cannot do this; only the hardware can").
			WithHelp("the host issues commands with hw_call, one after another"))
	}
}

func (c *checker) onlyInHost(s syntax.Stmt) {
	if c.setting != inHost {
		panic(syntax.Errorf(s.Span(), "only the host can do this").WithHelp("move it to the mapping's mmio block; commands share statements through a proc"))
	}
}

// target resolves what an assignment or a where-by claim names.
func (c *checker) target(name string, indices int, at syntax.Span) Type {
	l, state := c.local(name), c.State(name)
	switch {
	case l != nil && l.cell != "":
		state = &syntax.State{Elem: l.cell}
	case l == nil && c.globals[name] == nil:
		panic(c.unknown("register", name, at))
	case l != nil || state == nil:
		panic(syntax.Errorf(at, "%s is not a register, a buffer or a var", name).WithHelp("only those can change, and a job on a unit has only copies of the vars and fields around it"))
	default:
		c.reach(state, true, at)
	}
	if indices != len(state.Dims) {
		panic(wrongIndexCount(at, name, len(state.Dims), indices))
	}
	return ElemType(state.Elem)
}

func (c *checker) assign(s *syntax.Assign) syntax.Stmt {
	t := c.target(s.Target, len(s.Index), s.At)
	return &syntax.Assign{Node: s.Node, Target: s.Target, Index: c.checkAll(s.Index, Int), Value: c.check(s.Value, t)}
}

func (c *checker) forLoop(s *syntax.For) syntax.Stmt {
	if s.Parallel {
		c.onlyInHardware(s)
	}
	defer c.scope()()
	loop := &syntax.For{Node: s.Node, Parallel: s.Parallel, Var: s.Var, Bound: c.check(s.Bound, Int)}
	c.bind(s.Var, Int)
	for _, counter := range s.Counters {
		binders, body := syntax.Unnest(syntax.Forall, counter)
		name, index := Access(body.(*syntax.Binary).X)
		shadowed := slices.ContainsFunc(binders, func(b syntax.Binder) bool { return b.Var == name })
		if shadowed || c.target(name, len(index), body.Span()) != Int {
			panic(syntax.Errorf(body.Span(), "%s is not an integer register", name).WithHelp("where-by is for hardware counters"))
		}
		loop.Counters = append(loop.Counters, c.claim(counter))
	}
	for _, invariant := range s.Invariants {
		leave := c.enter(setting{inInvariant.name, inInvariant.allowed | c.setting.allowed})
		loop.Invariants = append(loop.Invariants, syntax.Claim{Cond: c.claim(invariant.Cond), Why: invariant.Why})
		leave()
	}
	if loop.Body = c.block(s.Body); s.Parallel {
		keepsOrder(loop)
	}
	return loop
}

func (c *checker) hwCall(s *syntax.HWCall) syntax.Stmt {
	command := c.Command(s.Command)
	if command == nil {
		var names []string
		for _, known := range c.Commands {
			names = append(names, known.Name)
		}
		panic(syntax.Errorf(s.At, "unknown command %q", s.Command).Suggest(s.Command, names))
	}
	if len(s.Index) != len(command.Index) {
		panic(wrongIndexCount(s.At, s.Command, len(command.Index), len(s.Index)))
	}
	call := &syntax.HWCall{Node: s.Node, Command: s.Command, Index: c.checkAll(s.Index, Int)}
	call.Args = fieldValues(s.Command, command.At, c.Slots(command), s.Args, func(value syntax.Expr, slot Slot) syntax.Expr {
		return c.field(value, ElemType(slot.Elem))
	})
	return call
}

// field checks a field's value. A numeric field takes an integer as its code.
func (c *checker) field(e syntax.Expr, want Type) syntax.Expr {
	e, have := c.infer(e, want)
	if have == Int && want != Int && !isLiteralChoice(e) {
		return &syntax.Call{Node: syntax.Node{At: e.Span()}, Fn: syntax.Fit, Type: want.Elem, Args: []syntax.Expr{e}}
	}
	return c.convert(e, have, want)
}

func isLiteralChoice(e syntax.Expr) bool {
	if ite, ok := e.(*syntax.Ite); ok {
		return isLiteralChoice(ite.Then) && isLiteralChoice(ite.Else)
	}
	_, ok := e.(*syntax.IntLit)
	return ok
}
