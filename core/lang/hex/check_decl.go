package hex

import (
	"cmp"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (c *checker) declare(d syntax.Decl) {
	c.used, c.size, c.inlined, c.declaring = 0, 0, 0, ""
	defer c.enter(inSize)()
	c.checkSide(d)
	switch decl := d.(type) {
	case *syntax.Header:
		panic(syntax.Errorf(decl.At, "only the first line of an accelerator or a mapping can be a header").
			WithHelp("an imported file has none"))
	case *syntax.Param:
		d = c.param(decl)
	case *syntax.Assume:
		assume := c.assume(decl)
		if assume == nil {
			return
		}
		d, c.Assumes = assume, append(c.Assumes, assume)
	case *syntax.Require:
		c.require(decl)
	case *syntax.Caveat:
		c.Caveats = append(c.Caveats, decl.Text)
	case *syntax.Numeric:
		c.declaring = decl.Name
		d = c.numeric(decl)
	case *syntax.Fn:
		c.declaring = decl.Name
		d = c.fn(decl)
	case *syntax.Def:
		c.declaring = decl.Name
		d = c.def(decl)
	case *syntax.Rule:
		c.declaring = "rule " + decl.Name
		d = c.rule(decl)
	case *syntax.State:
		d = c.state(decl)
	case *syntax.Command:
		d = c.command(decl)
	case *syntax.Window:
		d = c.window(decl)
	case *syntax.Bus:
		d = c.bus(decl)
	case *syntax.Format:
		d = c.formatDecl(decl)
	case *syntax.Proc:
		d = c.proc(decl)
	case *syntax.Unit:
		c.unit(decl)
	case *syntax.Interlock:
		c.Interlocked = append(c.Interlocked, c.buffer(decl.Buffer, decl.At).Name)
	case *syntax.WaitFor:
		c.waitFor(decl)
	case *syntax.Resting:
		d = c.resting(decl)
	case *syntax.Allow:
		d = c.allow(decl)
	default:
		d = c.mappingPart(d)
	}
	c.Decls = append(c.Decls, d)
}

// checkSide keeps the hardware in the accelerator, so that a mapping cannot add to it.
func (c *checker) checkSide(d syntax.Decl) {
	var ofHardware, ofMapping bool
	switch d := d.(type) {
	case *syntax.State:
		ofHardware, ofMapping = d.Keyword != syntax.HostState, d.Keyword == syntax.HostState
	case *syntax.Command, *syntax.Window, *syntax.Bus, *syntax.Unit, *syntax.Interlock, *syntax.WaitFor, *syntax.Resting:
		ofHardware = true
	case *syntax.Input, *syntax.Spec, *syntax.Clause, *syntax.Block, *syntax.Require, *syntax.Allow:
		ofMapping = true
	}
	if ofHardware && c.inMapping {
		panic(syntax.Errorf(d.Span(), "a mapping cannot declare hardware").WithHelp("move this to the accelerator's file"))
	} else if ofMapping && !c.inMapping {
		panic(syntax.Errorf(d.Span(), "this belongs to a mapping, not an accelerator").
			WithHelp(`move it to a file that starts with "mapping NAME on %s"`, c.Name))
	}
}

func redeclared(name string, at syntax.Span, earlier syntax.Decl) *syntax.Error {
	return syntax.Errorf(at, "%s is already declared, at %v", name, earlier.Span()).WithHelp("rename one of them")
}

func (c *checker) define(name string, g *global) {
	if earlier := c.globals[name]; earlier != nil {
		panic(redeclared(name, g.decl.Span(), earlier.decl))
	}
	_, isType := g.decl.(*syntax.Numeric)
	types := []string{syntax.IntType, syntax.BoolType, syntax.RealType, syntax.ByteType, "Buffer"}
	if slices.Contains(Builtins, name) || slices.Contains(types, name) || isType && UnsignedWidth(name) > 0 {
		panic(syntax.Errorf(g.decl.Span(), "%s is built in", name).WithHelp("choose another name"))
	}
	c.globals[name] = g
}

// formals binds arguments. With as, those of a numeric type are bound as that type instead.
func (c *checker) formals(args []syntax.Formal, as Type, others ...string) {
	for i, arg := range args {
		if slices.ContainsFunc(args[:i], func(f syntax.Formal) bool { return f.Name == arg.Name }) {
			panic(syntax.Errorf(arg.At, "two arguments are named %s", arg.Name).WithHelp("rename one"))
		}
		t := c.typeNamed(arg.Type, arg.At, others...)
		if t.IsCode() && as != (Type{}) {
			t = as
		}
		c.bind(arg.Name, t)
	}
}

var scalarTypes = []string{syntax.IntType, syntax.BoolType, syntax.RealType, syntax.ByteType}

func (c *checker) numeric(d *syntax.Numeric) syntax.Decl {
	if d.Width < 1 || d.Width > MaxWidth {
		panic(syntax.Errorf(d.At, "%s has %d bits", d.Name, d.Width).WithHelp("a numeric has from 1 to %d", MaxWidth))
	}
	if d.Value == nil {
		panic(syntax.Errorf(d.At, "%s does not say what its codes stand for", d.Name).
			WithHelp("add a value clause over the name code, as in: value code / 256.0"))
	}
	numeric := *d
	leave := c.scope()
	c.bind("code", Int)
	c.inValue = true
	numeric.Value = c.in(inIdeal, d.Value, Real)
	c.inValue = false
	leave()
	if name := c.parameterIn(numeric.Value, "code"); name != nil {
		panic(syntax.Errorf(name.At, "the value of a code of %s cannot depend on the parameter %v", d.Name, name).
			WithHelp("use a literal; a scale clause can use parameters"))
	}
	for _, arg := range d.ScaleArgs {
		if arg.Type != syntax.IntType && arg.Type != syntax.RealType {
			panic(syntax.Errorf(arg.At, "a scale's arguments are integers or reals").WithHelp("leave the type out, or write Real"))
		}
	}
	c.formals(d.ScaleArgs, Type{}, syntax.IntType, syntax.RealType)
	numeric.Scale, numeric.Zero = c.in(inIdeal, d.Scale, Real), c.in(inIdeal, d.Zero, Real)
	c.define(d.Name, &global{decl: &numeric})
	c.Numerics[d.Name] = &numeric
	if _, err := c.Value(d.Name, 0); err != nil {
		panic(err)
	}
	return &numeric
}

// parameterIn finds a use of a parameter in e or in the defs that it calls. Only those and the given names can be free there.
func (c *checker) parameterIn(e syntax.Expr, names ...string) (found *syntax.Name) {
	free := syntax.FreeNames(e)
	syntax.Inspect(e, func(part syntax.Expr) bool {
		if name, ok := part.(*syntax.Name); ok && free[name.Name] && !slices.Contains(names, name.Name) {
			found = cmp.Or(found, name)
		} else if call, ok := part.(*syntax.Call); ok && c.Defs[call.Fn] != nil {
			found = cmp.Or(found, c.parameterIn(c.Defs[call.Fn].Body, formalNames(c.Defs[call.Fn].Args)...))
		}
		return found == nil
	})
	return found
}

func formalNames(formals []syntax.Formal) (names []string) {
	for _, formal := range formals {
		names = append(names, formal.Name)
	}
	return names
}

func (c *checker) fn(d *syntax.Fn) syntax.Decl {
	result := c.typeNamed(d.Result, d.At, syntax.BoolType)
	if d.Opaque && (d.Ideal != nil || d.Tolerance != nil || d.Within != nil) {
		panic(syntax.Errorf(d.At, "%s is opaque, so it can have no clause but bits", d.Name).WithHelp("remove opaque, or the others"))
	} else if d.Ideal == nil && !d.Opaque {
		panic(syntax.Errorf(d.At, "%s has no ideal meaning", d.Name).WithHelp("say what it stands for over the reals, as in: ideal a + b; or that nothing is known of it: opaque"))
	}
	fn := *d
	ideal, bits := Real, Int
	if result == Bool {
		ideal, bits = Bool, Bool
	}
	leave := c.scope()
	c.formals(d.Args, Int, syntax.IntType, syntax.BoolType)
	fn.Bits = c.in(inBits, d.Bits, bits)
	leave()
	c.formals(d.Args, Real, syntax.IntType, syntax.BoolType)
	fn.Ideal = c.in(inIdeal, d.Ideal, ideal)
	c.bind("ideal", ideal)
	fn.Tolerance, fn.Within = c.in(inIdeal, d.Tolerance, Real), c.in(inIdeal, d.Within, Bool)
	c.define(d.Name, &global{decl: &fn, typ: result, uses: usesFunctions | usesBits})
	c.Fns[d.Name] = &fn
	return &fn
}

func (c *checker) def(d *syntax.Def) syntax.Decl {
	defer c.enter(anywhere)()
	c.formals(d.Args, Type{}, scalarTypes...)
	body, t := c.infer(d.Body, Type{})
	if c.used&usesSpecs != 0 {
		panic(syntax.Errorf(d.At, "a def cannot use a spec").WithHelp("pass it the element that it needs"))
	}
	def := &syntax.Def{Node: d.Node, Name: d.Name, Args: d.Args, Body: body}
	c.define(d.Name, &global{decl: def, typ: t, uses: c.used, size: c.size, written: d})
	c.Defs[d.Name] = def
	return def
}

func (c *checker) rule(d *syntax.Rule) syntax.Decl {
	for _, earlier := range c.Rules {
		if earlier.Name == d.Name {
			panic(redeclared(d.Name, d.At, earlier))
		}
	}
	defer c.enter(inRule)()
	c.formals(d.Args, Type{}, syntax.IntType, syntax.BoolType, syntax.RealType)
	from, to, t := c.unify(d.From, d.To, Type{})
	if t != Real && t != whole && (!t.IsCode() || t == Byte) {
		panic(syntax.Errorf(d.At, "the sides of %s are %v", d.Name, t).WithHelp("a rule rewrites a real or a numeric value"))
	}
	for _, arg := range d.Args {
		if !syntax.Mentions(from, arg.Name) {
			panic(syntax.Errorf(arg.At, "the left side does not use %s, so no match gives it a value", arg.Name).
				WithHelp("use a parameter instead; a mapping can declare rules too"))
		}
	}
	rule := &syntax.Rule{Node: d.Node, Name: d.Name, Args: d.Args, From: from, To: to}
	c.Rules = append(c.Rules, rule)
	return rule
}

func (c *checker) state(d *syntax.State) syntax.Decl {
	state := *d
	t := c.cellType(d.Elem, d.At)
	state.Dims = c.checkAll(d.Dims, Int)
	state.Idle = c.in(inSize, d.Idle, t)
	if lit, ok := state.Idle.(*syntax.IntLit); t == Int && state.Idle != nil && (!ok || lit.Value>>c.Width(d.Elem) != 0) {
		panic(syntax.Errorf(d.Idle.Span(), "this is not an idle value for %s", d.Elem).WithHelp("give a literal that fits"))
	}
	c.define(d.Name, &global{decl: &state, typ: t, uses: usesState})
	c.States = append(c.States, &state)
	return &state
}
