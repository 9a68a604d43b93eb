package hex

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// This file spells what is done with words in memory as arithmetic on cells, so no engine knows a format.

// Word finds a format, or gives nil.
func (m *Model) Word(name string) *syntax.Format { return m.words[name] }

func (c *checker) format(name string, at syntax.Span) *syntax.Format {
	if c.words[name] == nil {
		panic(syntax.Errorf(at, "unknown format %q", name).WithHelp("declare it first, as in format %s: bv32 { low: [15:0] }", name).
			Suggest(name, slices.Collect(maps.Keys(c.words))))
	}
	return c.words[name]
}

func (c *checker) formatDecl(d *syntax.Format) syntax.Decl {
	if earlier := c.words[d.Name]; earlier != nil {
		panic(redeclared(d.Name, d.At, earlier))
	} else if d.Width < 1 || d.Width > MaxDataBits {
		panic(syntax.Errorf(d.At, "%s has %d bits", d.Name, d.Width).WithHelp("a format has from 1 to %d", MaxDataBits))
	}
	format := &syntax.Format{Node: d.Node, Name: d.Name, Width: d.Width, Fields: c.fields(d.Fields)}
	for i, f := range format.Fields {
		if f.Each != nil {
			panic(syntax.Errorf(f.At, "a format cannot have an array of fields").WithHelp("give each a name"))
		} else if slices.ContainsFunc(format.Fields[:i], func(other syntax.Field) bool { return other.Name == f.Name }) {
			panic(syntax.Errorf(f.At, "%s has two fields named %s", d.Name, f.Name).WithHelp("rename one"))
		}
	}
	c.WordSlots(format)
	c.words[d.Name] = format
	return format
}

// A speller builds unchecked syntax that has one place in the source.
type speller struct {
	syntax.Node
	taken map[string]bool
}

func (c *checker) speller(at syntax.Node) speller {
	taken := c.GlobalNames()
	for _, l := range c.locals {
		taken[l.name] = true
	}
	return speller{at, taken}
}

// placed gives the place to the parts of e that have none.
func (s speller) placed(e syntax.Expr) syntax.Expr {
	if e.Span().Source != nil {
		return e
	}
	switch e := syntax.MapChildren(e, s.placed).(type) {
	case *syntax.Binary:
		e.Node = s.Node
		return e
	case *syntax.Name:
		return &syntax.Name{Node: s.Node, Name: e.Name}
	default:
		return e
	}
}

// let names a value, with a name that hides none.
func (s speller) let(stem string, value syntax.Expr, body *[]syntax.Stmt) syntax.Expr {
	name := syntax.Fresh(stem, s.taken)
	*body = append(*body, &syntax.Local{Node: s.Node, Name: name, Value: s.placed(value)})
	return &syntax.Name{Node: s.Node, Name: name}
}

// reserve keeps let from taking the names that a word's fields are about to get.
func (s speller) reserve(word string, format *syntax.Format) {
	for _, f := range format.Fields {
		s.taken[word+"."+f.Name] = true
	}
}

// bitsOf is so many bits of n from a place on, moved to another place. The flag spares the cut at the top.
func bitsOf(n syntax.Expr, from, count, to int, isTop bool) syntax.Expr {
	if from > 0 {
		n = syntax.Bin(n, syntax.Div, syntax.Int(1<<min(from, MaxWidth)))
	}
	if !isTop {
		n = syntax.Bin(n, syntax.Mod, syntax.Int(1<<min(count, MaxWidth)))
	}
	return shifted(n, to)
}

func shifted(n syntax.Expr, by int) syntax.Expr {
	if by > MaxWidth {
		return shifted(shifted(n, MaxWidth), by-MaxWidth)
	} else if by > 0 {
		return syntax.Bin(n, syntax.Mul, syntax.Int(1<<by))
	}
	return n
}

// cut is a slot's integer in a word that is a list of unsigned parts of one width, the lowest first.
func (slot Slot) cut(parts []syntax.Expr, width int) syntax.Expr {
	var pieces []syntax.Expr
	for bit, end := slot.Low, slot.Low+slot.Width; bit < end; {
		count := min(end-bit, width-bit%width)
		piece := bitsOf(parts[bit/width], bit%width, count, 0, bit%width+count == width)
		if slot.Signed && bit+count == end {
			piece = twos(piece, count)
		}
		pieces, bit = append(pieces, shifted(piece, bit-slot.Low)), bit+count
	}
	return syntax.Join(syntax.Add, pieces, nil)
}

// named binds name.field for each slot.
func (s speller) named(name string, slots []Slot, parts []syntax.Expr, width int) (lets []syntax.Stmt) {
	for _, slot := range slots {
		value := s.placed(slot.cut(parts, width))
		if ElemType(slot.Elem) != Int {
			value = builtin(s.At, syntax.Wrap, slot.Elem, value)
		}
		lets = append(lets, &syntax.Local{Node: s.Node, Name: name + "." + slot.Field, Value: value})
	}
	return lets
}

// matches is the condition that a word has the fixed fields.
func (s speller) matches(slots []Slot, parts []syntax.Expr, width int) syntax.Expr {
	var tests []syntax.Expr
	for _, slot := range slots {
		if slot.Fixed != nil {
			tests = append(tests, syntax.Bin(slot.cut(parts, width), syntax.Eq, syntax.Int(slot.Fixed.Value)))
		}
	}
	return s.placed(syntax.Join(syntax.And, tests, &syntax.BoolLit{Node: s.Node, Value: true}))
}

func (c *checker) unpack(d *syntax.Unpack) (body []syntax.Stmt) {
	format, s := c.format(d.Format, d.At), c.speller(d.Node)
	if format.Width > MaxWidth {
		panic(syntax.Errorf(d.At, "%s has %d bits, but an integer holds at most %d", d.Format, format.Width, MaxWidth).WithHelp("read it from memory with fetch"))
	}
	s.reserve(d.Name, format)
	// One more bit than the format has, so that even its top field is cut.
	parts, slots := []syntax.Expr{s.let(d.Name+".bits", d.Value, &body)}, c.WordSlots(format)
	if cond := s.matches(slots, parts, format.Width+1); !isTrue(cond) {
		body = append(body, &syntax.Assert{Node: d.Node, Claim: syntax.Claim{Cond: cond, Why: "the word is not a " + d.Format}})
	}
	return append(body, s.named(d.Name, slots, parts, format.Width+1)...)
}

func isTrue(e syntax.Expr) bool {
	lit, ok := e.(*syntax.BoolLit)
	return ok && lit.Value
}

// wordCells names the cells that a word takes from one on, along the last axis. It evaluates the indices once.
func (c *checker) wordCells(s speller, first syntax.Expr, bits int, body *[]syntax.Stmt) (cells []*syntax.Index, state *syntax.State) {
	name, written := Access(first)
	if state = c.State(name); state == nil || c.local(name) != nil || len(written) == 0 || c.Numerics[state.Elem] != nil {
		panic(syntax.Errorf(first.Span(), "a word cannot lie here").WithHelp("name its first cell in a buffer of bytes or of uN, as in dram[16 * pc]"))
	}
	var index []syntax.Expr
	for _, i := range written {
		index = append(index, s.let("place", i, body))
	}
	last, width := len(index)-1, c.Width(state.Elem)
	for k := range (bits + width - 1) / width {
		own := slices.Clone(index)
		if k > 0 {
			own[last] = s.placed(syntax.Bin(index[last], syntax.Add, syntax.Int(int64(k))))
		}
		cells = append(cells, &syntax.Index{Node: syntax.Node{At: first.Span()}, X: s.placed(syntax.Ref(name)), Index: own})
	}
	return cells, state
}

func (c *checker) pack(e *syntax.Pack) (body []syntax.Stmt) {
	format, s := c.format(e.Format, e.At), c.speller(e.Node)
	slots := c.WordSlots(format)
	args := fieldValues(e.Format, format.At, slots, e.Args, func(value syntax.Expr, slot Slot) syntax.Expr {
		n := s.let(e.Format+"."+slot.Field, value, &body)
		body = append(body, slot.fits(n, value.Span())...)
		return n
	})
	cells, state := c.wordCells(s, e.Cell, format.Width, &body)
	width := c.Width(state.Elem)
	for k, cell := range cells {
		var pieces []syntax.Expr
		for _, slot := range slots {
			slot.Elem = "u1" // a numeric field takes its code
			value, from, to := slot.Value(args), max(slot.Low, k*width), min(slot.Low+slot.Width, (k+1)*width)
			if lit, ok := value.(*syntax.IntLit); from < to && (!ok || lit.Value != 0) {
				pieces = append(pieces, bitsOf(value, from-slot.Low, to-from, from-k*width, !slot.Signed && to == slot.Low+slot.Width))
			}
		}
		value := s.placed(syntax.Join(syntax.Add, pieces, syntax.Int(0)))
		if state.Elem == syntax.ByteType {
			value = builtin(e.At, syntax.Wrap, syntax.ByteType, value)
		}
		body = append(body, &syntax.Assign{Node: e.Node, Target: state.Name, Index: cell.Index, Value: value})
	}
	return body
}

func (c *checker) fetch(f *syntax.Fetch) (body []syntax.Stmt) {
	c.onlyInHardware(f)
	s, bits := c.speller(f.Node), c.format(f.Cases[0].Format, f.Cases[0].At).Width
	for _, each := range f.Cases {
		s.reserve(f.Name, c.format(each.Format, each.At))
	}
	cells, state := c.wordCells(s, f.Cell, bits, &body)
	var parts []syntax.Expr
	for _, cell := range cells {
		var part syntax.Expr = cell
		if state.Elem == syntax.ByteType {
			part = builtin(f.At, syntax.Code, "", cell)
		}
		parts = append(parts, s.let(f.Name+".part", part, &body))
	}
	rest := []syntax.Stmt{&syntax.Assert{Node: f.Node, Claim: syntax.Claim{Cond: &syntax.BoolLit{Node: f.Node}, Why: "the word fetched has none of these formats"}}}
	for i, each := range slices.Backward(f.Cases) {
		format, width := c.format(each.Format, each.At), c.Width(state.Elem)
		slots := c.WordSlots(format)
		if format.Width != bits {
			panic(syntax.Errorf(each.At, "%s has %d bits, but %s has %d", each.Format, format.Width, f.Cases[0].Format, bits).WithHelp("the words of one fetch have one width"))
		}
		for _, later := range f.Cases[i+1:] {
			if !Apart(slots, c.WordSlots(c.words[later.Format])) {
				panic(syntax.Errorf(later.At, "a word could be both %s and %s", each.Format, later.Format).WithHelp("give them different values of one field, as in opcode: [2:0] = 1"))
			}
		}
		run := &syntax.Instruction{Node: each.Node, Name: f.Name, Format: format, Cell: cells[0], Body: each.Body}
		rest = []syntax.Stmt{&syntax.If{Node: f.Node, Cond: s.matches(slots, parts, width), Then: append(s.named(f.Name, slots, parts, width), run), Else: rest}}
	}
	return append(body, rest...)
}

// joinedInteger spells join(uN, bytes...), which reads bytes as an integer.
func (c *checker) joinedInteger(e *syntax.Call) syntax.Expr {
	if width := UnsignedWidth(e.Type); width != 8*len(e.Args) {
		panic(syntax.Errorf(e.At, "%s has %d bits, but join gets %s", e.Type, width, Count(len(e.Args), "byte", "bytes")).WithHelp("give them all, lowest first"))
	}
	var pieces []syntax.Expr
	for k, arg := range e.Args {
		pieces = append(pieces, shifted(builtin(e.At, syntax.Code, syntax.ByteType, c.check(arg, Byte)), 8*k))
	}
	return speller{Node: e.Node}.placed(syntax.Join(syntax.Add, pieces, nil))
}
