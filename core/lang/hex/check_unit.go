package hex

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxUnits bounds the units of a model.
const MaxUnits = 15

const theHost = "the host"

func (c *checker) unit(d *syntax.Unit) {
	if slices.Contains(c.Units, d.Name) {
		panic(syntax.Errorf(d.At, "the unit %s is declared twice", d.Name).WithHelp("remove one"))
	} else if c.Units = append(c.Units, d.Name); len(c.Units) > MaxUnits {
		panic(syntax.Errorf(d.At, "a model has at most %d units", MaxUnits).WithHelp("lanes that work in step are one unit, with a par-for"))
	}
}

func tokenIsNoCell(token *syntax.State, at syntax.Span) *syntax.Error {
	return syntax.Errorf(at, "%s is a queue of tokens, not a register", token.Name).WithHelp("write: on UNIT pop %s, or on UNIT push %[1]s", token.Name)
}

// buffer finds a buffer or a register of the hardware.
func (c *checker) buffer(name string, at syntax.Span) *syntax.State {
	state := c.State(name)
	if state == nil || state.Keyword == syntax.HostState {
		panic(c.unknown("buffer", name, at))
	} else if state.Keyword == syntax.TokenState {
		panic(tokenIsNoCell(state, at))
	}
	return state
}

// tokenEnd notes who pushes or pops a token. With one of each, the n-th pop takes the n-th push in every schedule.
func (c *checker) tokenEnd(token, end, who string, at syntax.Span) {
	if state := c.State(token); state == nil || state.Keyword != syntax.TokenState || c.local(token) != nil {
		panic(syntax.Errorf(at, "%s is not a token", token).WithHelp("declare it first: token %s", token))
	}
	if earlier := c.tokenEnds[[2]string{token, end}]; earlier != "" && earlier != who {
		panic(syntax.Errorf(at, "both %s and %s %s %s", earlier, who, end, token).WithHelp("a token has one giver and one taker, so declare another"))
	}
	c.tokenEnds[[2]string{token, end}] = who
}

func (c *checker) waitFor(d *syntax.WaitFor) {
	if c.Interrupt != "" {
		panic(syntax.Errorf(d.At, "the host already waits for %s", c.Interrupt).WithHelp("remove one"))
	}
	c.tokenEnd(d.Token, "pop", theHost, d.At)
	c.Interrupt = d.Token
}

func (c *checker) job(s *syntax.On) syntax.Stmt {
	if c.onlyInHardware(s); !slices.Contains(c.Units, s.Unit) {
		panic(syntax.Errorf(s.At, "unknown unit %q", s.Unit).WithHelp("declare it first: unit %s", s.Unit).Suggest(s.Unit, c.Units))
	}
	if s.Pop != "" {
		c.tokenEnd(s.Pop, "pop", s.Unit, s.At)
	} else if s.Push != "" {
		c.tokenEnd(s.Push, "push", s.Unit, s.At)
	}
	defer c.scope()()
	var copies []string
	for _, field := range c.ownFields {
		if c.local(field.Name) == nil {
			copies = append(copies, field.Name)
			c.bind(field.Name, ElemType(field.Elem))
		}
	}
	for _, l := range c.locals {
		if c.local(l.name).cell != "" {
			copies = append(copies, l.name)
			c.bind(l.name, c.local(l.name).typ)
		}
	}
	job := &syntax.On{Node: s.Node, Unit: s.Unit, Pop: s.Pop, Push: s.Push, Body: c.block(s.Body)}
	named := map[string]bool{}
	syntax.InspectStmts(job.Body, func(inner syntax.Stmt) {
		for _, e := range syntax.Expressions(inner) {
			maps.Copy(named, syntax.FreeNames(e))
		}
	})
	job.Copied = slices.DeleteFunc(copies, func(name string) bool { return !named[name] })
	return job
}

// keepsOrder refuses a par-for that queues jobs or fetches, as its iterations have no order to give them.
func keepsOrder(loop *syntax.For) {
	syntax.InspectStmts(loop.Body, func(s syntax.Stmt) {
		switch s.(type) {
		case *syntax.On, *syntax.Instruction:
			panic(syntax.Errorf(s.Span(), "this cannot stand in the par-for at %v", loop.At).WithHelp("use a for"))
		}
	})
}

// resting takes only a relation that holds of zeros, so some state meets it, and a simulation starts in one.
func (c *checker) resting(d *syntax.Resting) syntax.Decl {
	cond := c.Expand(c.in(inHardware, d.Cond, Bool), func(*syntax.Def, Type) bool { return true })
	zeros := Sizes{}
	for name := range syntax.FreeNames(cond) {
		if state := c.State(name); state == nil || len(state.Dims) > 0 || state.Idle != nil || ElemType(state.Elem) != Int {
			panic(syntax.Errorf(d.At, "%s cannot be a part of this", name).WithHelp("relate integer registers that have no axes and no idle value"))
		}
		zeros[name] = 0
	}
	if holds, err := c.Eval(cond, zeros); err != nil || holds == 0 {
		panic(syntax.Errorf(d.At, "this does not hold when the registers are 0, as they are after a reset").WithHelp("count the registers from their values at reset"))
	}
	resting := &syntax.Resting{Node: d.Node, Cond: cond}
	c.Restings = append(c.Restings, resting)
	return resting
}

// Rests reports whether a resting clause names a register.
func (m *Model) Rests(register string) bool {
	return slices.ContainsFunc(m.Restings, func(r *syntax.Resting) bool { return syntax.Mentions(r.Cond, register) })
}

func (c *checker) allow(d *syntax.Allow) syntax.Decl {
	if state := c.buffer(d.Buffer, d.At); len(d.Vars) != len(state.Dims) {
		panic(wrongIndexCount(d.At, d.Buffer, len(state.Dims), len(d.Vars)))
	}
	var formals []syntax.Formal
	for _, name := range d.Vars {
		formals = append(formals, syntax.Formal{Node: d.Node, Name: name, Type: syntax.IntType})
	}
	c.formals(formals, Type{}, syntax.IntType)
	allow := *d
	allow.Where = c.check(d.Where, Bool)
	c.Allowed = append(c.Allowed, &allow)
	return &allow
}

// Limits lists the clauses that say where the hardware may read a buffer, or write it. With none it may anywhere.
func (m *Model) Limits(buffer string, write bool) []*syntax.Allow {
	return slices.DeleteFunc(slices.Clone(m.Allowed), func(a *syntax.Allow) bool { return a.Buffer != buffer || a.Write != write })
}

// reach makes sure that a statement may name some state: the host only its own, and what a window shows it.
func (c *checker) reach(state *syntax.State, write bool, at syntax.Span) {
	switch {
	case state.Keyword == syntax.TokenState && c.loading:
		panic(tokenIsNoCell(state, at))
	case c.setting == inHost && state.Keyword != syntax.HostState && !c.Shows(state.Name, write):
		verb := map[bool]string{true: "write", false: "read"}[write]
		panic(syntax.Errorf(at, "the host cannot %s %s, as no window lets it", verb, state.Name).WithHelp("use hw_call, or give the accelerator a window on it"))
	}
}

// Shows reports whether some window lets the host read a buffer, or write it.
func (m *Model) Shows(buffer string, write bool) bool {
	return slices.ContainsFunc(m.Windows, func(w *syntax.Window) bool { return w.Buffer == buffer && (write && w.Write || !write && w.Read) })
}
