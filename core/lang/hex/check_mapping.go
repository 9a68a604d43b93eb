package hex

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (c *checker) mappingPart(d syntax.Decl) syntax.Decl {
	switch d := d.(type) {
	case *syntax.Input:
		return c.input(d)
	case *syntax.Spec:
		defer c.enter(inSpec)()
		value, t := c.data(d.Value, Type{})
		spec := &syntax.Spec{Node: d.Node, Name: d.Name, Value: value}
		c.define(d.Name, &global{decl: spec, typ: t, uses: usesSpecs | c.used&usesBits})
		c.Specs = append(c.Specs, spec)
		return spec
	case *syntax.Clause:
		clause := c.clause(d)
		list := map[syntax.ClauseKind]*[]*syntax.Clause{syntax.Given: &c.Givens, syntax.Ensure: &c.Ensures, syntax.Keep: &c.Keeps, syntax.Stage: &c.Stages}[d.Kind]
		if d.Kind == syntax.Stage {
			c.stage(clause)
		}
		*list = append(*list, clause)
		return clause
	}
	return c.hostBlock(d.(*syntax.Block))
}

func (c *checker) input(d *syntax.Input) syntax.Decl {
	input := &syntax.Input{Node: d.Node, Name: d.Name, Elem: d.Elem, Dims: c.checkAll(d.Dims, Int)}
	input.From, input.To = c.in(inConstant, d.From, Real), c.in(inConstant, d.To, Real)
	t := Type{syntax.RealType, len(d.Dims)}
	if c.typeNamed(d.Elem, d.At, syntax.RealType, syntax.IntType) == Int {
		t.Elem = whole.Elem
	}
	c.define(d.Name, &global{decl: input, typ: t, uses: usesInputs})
	c.Inputs = append(c.Inputs, input)
	return input
}

func (c *checker) hostBlock(d *syntax.Block) syntax.Decl {
	block := &syntax.Block{Node: d.Node, Kind: d.Kind}
	for _, given := range d.Given {
		block.Given = append(block.Given, c.clause(given))
	}
	if d.Kind == syntax.Product {
		defer c.enter(anywhere)()
		block.Body = c.block(d.Body)
		return block
	}
	slot := &c.MMIO
	if d.Kind == syntax.Staging {
		slot = &c.Staging
	}
	if *slot != nil {
		panic(redeclared(string(d.Kind), d.At, *slot))
	}
	defer c.enter(inHost)()
	block.Body = c.block(d.Body)
	*slot = block
	return block
}

func (c *checker) clause(d *syntax.Clause) *syntax.Clause {
	defer c.enter(inHardware)()
	clause := &syntax.Clause{Node: d.Node, Kind: d.Kind, Binders: c.binders(d.Binders)}
	for i, b := range d.Binders {
		if c.Param(b.Var) != nil || c.State(b.Var) != nil ||
			slices.ContainsFunc(d.Binders[:i], func(other syntax.Binder) bool { return other.Var == b.Var }) {
			panic(syntax.Errorf(b.At, "the name %s is in use", b.Var).WithHelp("give this counter another"))
		}
	}
	clause.Where = c.in(inSize, d.Where, Bool)
	cell, t := c.infer(d.Cell, Type{})
	clause.Cell = c.Expand(cell, func(def *syntax.Def, _ Type) bool { return c.globals[def.Name].uses&usesState != 0 })
	c.cells(clause)
	c.used = 0
	defer c.enter(map[bool]setting{true: inGiven, false: inSpec}[d.Kind == syntax.Given])()
	switch {
	case d.Kind == syntax.Keep:
	case t == Int:
		clause.Value = c.index(d.Value)
	default:
		clause.Value = c.check(d.Value, t)
	}
	c.aboutBits = c.aboutBits || (d.Kind == syntax.Ensure || d.Kind == syntax.Stage) && c.used&usesBits != 0
	return clause
}

// cells makes sure that a clause names memory at addresses that the host can compute.
func (c *checker) cells(d *syntax.Clause) {
	call, isCall := d.Cell.(*syntax.Call)
	for _, cell := range append(Cells(d.Cell), nil) {
		if cell == nil && (!isCall || call.Fn == "join") {
			return
		}
		name, index := Access(cell)
		state := c.State(name)
		if state == nil {
			panic(syntax.Errorf(d.At, "the left side of this %s is not a cell of the hardware", d.Kind).
				WithHelp("name a buffer's element, a register, or a join of bytes"))
		}
		if c.buffer(name, d.At); d.Kind == syntax.Given && c.Rests(name) {
			panic(syntax.Errorf(d.At, "a resting clause says how %s starts, so nothing can be given of it", name).WithHelp("remove one of the two"))
		} else if d.Kind == syntax.Given && state.Idle != nil {
			panic(syntax.Errorf(d.At, "%s starts at its idle value, so nothing can be given of it", name).WithHelp("remove one of the two"))
		}
		for _, i := range index {
			c.in(inSize, i, Int)
		}
	}
}

// finish checks that a mapping is whole.
func (c *checker) finish(header *syntax.Header) {
	c.unknownValue()
	for _, g := range c.globals {
		if g.typ.Elem == whole.Elem {
			g.typ.Elem = syntax.RealType
		}
	}
	isProduct := slices.ContainsFunc(c.Decls, func(d syntax.Decl) bool {
		block, ok := d.(*syntax.Block)
		return ok && block.Kind == syntax.Product
	})
	switch {
	case !c.inMapping || isProduct && c.MMIO == nil:
	case len(c.Ensures) == 0:
		panic(syntax.Errorf(header.At, "this mapping claims nothing").WithHelp("add an ensure that says where the result lies"))
	case c.MMIO == nil:
		c.MMIO, c.placement = &syntax.Block{Node: header.Node, Kind: syntax.MMIO}, true
	}
}
