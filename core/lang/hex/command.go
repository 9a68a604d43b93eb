package hex

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (c *checker) command(d *syntax.Command) syntax.Decl {
	if earlier := c.Command(d.Name); earlier != nil {
		panic(redeclared(d.Name, d.At, earlier))
	}
	defer c.enter(inHardware)()
	command := &syntax.Command{Node: d.Node, Name: d.Name, Rocc: d.Rocc, Index: c.box(d.Index), Fields: c.fields(d.Fields)}
	command.Address = c.in(inSize, d.Address, Int)
	var dims []syntax.Expr
	for _, b := range command.Index {
		dims = append(dims, b.Bound)
	}
	slots := c.Slots(command)
	c.ownFields = nil
	defer func() { c.ownFields = nil }()
	for _, f := range command.Fields {
		slot := slots[slices.IndexFunc(slots, func(s Slot) bool { return s.Field == f.Name })]
		state := &syntax.State{Node: f.Node, Keyword: "register", Name: slot.Register, Dims: slices.Clone(dims), Elem: slot.Elem}
		if f.Each != nil {
			state.Dims = append(state.Dims, syntax.Int(c.constant(f.Each.Bound, nil, 1, MaxDataBits)))
		}
		if c.state(state); f.Signed {
			c.define(d.Name+"."+f.Name, &global{decl: signedField{state}})
		}
		if len(state.Dims) == 0 {
			c.ownFields = append(c.ownFields, state)
		}
	}
	command.Body = c.block(d.Body)
	c.Commands = append(c.Commands, command)
	return command
}

// A signedField is a name that reads a register as two's complement.
type signedField struct{ *syntax.State }

// box checks and binds indices whose bounds do not depend on one another.
func (c *checker) box(index []syntax.Binder) []syntax.Binder {
	index = slices.Clone(index)
	for i, b := range index {
		index[i].Bound = c.in(inSize, b.Bound, Int)
	}
	for _, b := range index {
		if c.local(b.Var) != nil || c.globals[b.Var] != nil {
			panic(syntax.Errorf(b.At, "the name %s is in use", b.Var).WithHelp("give this index another"))
		}
		c.bind(b.Var, Int)
	}
	return index
}

func (c *checker) window(d *syntax.Window) syntax.Decl {
	state := c.State(d.Buffer)
	switch {
	case state == nil:
		panic(c.unknown("buffer", d.Buffer, d.At))
	case state.Keyword == syntax.TokenState:
		panic(tokenIsNoCell(state, d.At))
	case len(d.Index) > len(state.Dims):
		panic(wrongIndexCount(d.At, d.Buffer, len(state.Dims), len(d.Index)))
	case c.Width(state.Elem)%8 != 0:
		panic(syntax.Errorf(d.At, "the cells of %s are not whole bytes", d.Buffer).WithHelp("fill it through a command"))
	case c.Bus["word"] == nil:
		panic(syntax.Errorf(d.At, "the bytes that one access moves are not declared").WithHelp("put bus word = 16 above this"))
	}
	defer c.enter(inSize)()
	window := *d
	window.Index = c.box(d.Index)
	window.Address = c.check(d.Address, Int)
	c.Windows = append(c.Windows, &window)
	return &window
}

func (c *checker) bus(d *syntax.Bus) syntax.Decl {
	if known := []string{"word", "decode", "shift"}; !slices.Contains(known, d.Property) {
		panic(syntax.Errorf(d.At, "the bus has no property %q", d.Property).Suggest(d.Property, known))
	}
	if c.Bus[d.Property] != nil {
		panic(syntax.Errorf(d.At, "bus %s is declared twice", d.Property).WithHelp("remove one"))
	}
	defer c.enter(inSize)()
	if d.Property != "word" {
		c.bind("address", Int)
	}
	c.Bus[d.Property] = c.check(d.Value, Int)
	return &syntax.Bus{Node: d.Node, Property: d.Property, Value: c.Bus[d.Property]}
}
