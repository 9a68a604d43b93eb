package hex

import (
	"slices"
	"strconv"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxDataBits bounds the data of one command.
const MaxDataBits = 1024

// A Slot is one range of bits in a command's data: a field, or one element of an array of fields.
type Slot struct {
	Field      string
	Register   string        // command.field
	Index      []syntax.Expr // a literal for an element of an array, else empty
	Low, Width int
	Elem       string // uN or a numeric type
}

func (s Slot) String() string { return syntax.At(syntax.Ref(s.Field), s.Index...).String() }

// Value is what a call puts in the slot: its argument, or else zero.
func (s Slot) Value(call *syntax.HWCall) syntax.Expr {
	for _, arg := range call.Args {
		if arg.Target == s.Field && slices.EqualFunc(arg.Index, s.Index, syntax.Equal) {
			return arg.Value
		}
	}
	if ElemType(s.Elem) == Int {
		return syntax.Int(0)
	}
	return &syntax.CodeLit{Type: s.Elem}
}

// Slots lays out a command's fields. They do not overlap, and do not depend on parameters.
func (m *Model) Slots(command *syntax.Command) (slots []Slot) {
	for _, f := range command.Fields {
		count, env := int64(1), Sizes{}
		if f.Each != nil {
			count = m.constant(f.Each.Bound, env, 1, MaxDataBits)
		}
		for k := range count {
			slot := Slot{Field: f.Name, Register: command.Name + "." + f.Name, Elem: f.Type}
			if f.Each != nil {
				env[f.Each.Var], slot.Index = k, []syntax.Expr{syntax.Int(k)}
			}
			low := m.constant(f.Low, env, 0, MaxDataBits-1)
			high := m.constant(f.High, env, low, min(low+MaxWidth, MaxDataBits)-1)
			if slot.Low, slot.Width = int(low), int(high-low+1); f.Type == "" {
				slot.Elem = "u" + strconv.Itoa(slot.Width)
			}
			if m.Width(slot.Elem) != slot.Width || k > 0 && slots[len(slots)-1].Width != slot.Width {
				panic(syntax.Errorf(f.At, "%v has %d bits, which does not suit its type", slot, slot.Width).
					WithHelp("a numeric field has its type's width, and an array's elements have one width"))
			}
			for _, other := range slots {
				if other.Low < slot.Low+slot.Width && slot.Low < other.Low+other.Width {
					panic(syntax.Errorf(f.At, "%v overlaps %v", slot, other).WithHelp("a range is [high:low], both ends included"))
				}
			}
			slots = append(slots, slot)
		}
	}
	return slots
}

func (m *Model) constant(e syntax.Expr, env Sizes, least, most int64) int64 {
	v, err := m.Eval(e, env)
	if err != nil || v < least || v > most {
		panic(syntax.Errorf(e.Span(), "this must be a constant from %d to %d", least, most).
			WithHelp("a field is [high:low], has at most %d bits, and does not depend on parameters", MaxWidth))
	}
	return v
}

func (c *checker) command(d *syntax.Command) syntax.Decl {
	if earlier := c.Command(d.Name); earlier != nil {
		panic(redeclared(d.Name, d.At, earlier))
	}
	defer c.enter(inHardware)()
	command := &syntax.Command{Node: d.Node, Name: d.Name, Index: c.box(d.Index), Fields: d.Fields}
	command.Address = c.in(inSize, d.Address, Int)
	var dims []syntax.Expr
	for _, b := range command.Index {
		dims = append(dims, b.Bound)
	}
	for _, f := range d.Fields {
		leave := c.enter(inSize)
		if f.Each != nil {
			c.binders([]syntax.Binder{*f.Each})
		}
		c.checkAll([]syntax.Expr{f.High, f.Low}, Int)
		if f.Type != "" {
			c.typeNamed(f.Type, f.At)
		}
		leave()
	}
	slots := c.Slots(command)
	for _, f := range d.Fields {
		slot := slots[slices.IndexFunc(slots, func(s Slot) bool { return s.Field == f.Name })]
		state := &syntax.State{Node: f.Node, Keyword: "register", Name: slot.Register, Dims: slices.Clone(dims), Elem: slot.Elem}
		if f.Each != nil {
			state.Dims = append(state.Dims, syntax.Int(c.constant(f.Each.Bound, nil, 1, MaxDataBits)))
		}
		c.state(state)
	}
	command.Body = c.block(d.Body)
	c.Commands = append(c.Commands, command)
	return command
}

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
