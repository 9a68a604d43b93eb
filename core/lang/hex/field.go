package hex

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// The limits of fields.
const (
	// MaxDataBits bounds the data of one command, and a word in memory.
	MaxDataBits = 1024
	// MaxFieldBits bounds one field. Its value must still fit MaxWidth.
	MaxFieldBits = 64
	// RoccBits is the width of rs1, and of rs2.
	RoccBits = 64
)

// A Slot is one range of bits in a command's data or a word: a field, or one element of an array of fields.
type Slot struct {
	Field      string
	Register   string        // command.field; for a signed field that is its code, and has a prime
	Index      []syntax.Expr // a literal for an element of an array, else empty
	Low, Width int
	Elem       string // uN or a numeric type
	Signed     bool
	Fixed      *syntax.IntLit // the one value that it can have, or nil
	At         syntax.Span
}

func (s Slot) String() string { return syntax.At(syntax.Ref(s.Field), s.Index...).String() }

// Range gives the least and the greatest value that the slot takes.
func (s Slot) Range() (least, greatest int64) {
	count := int64(1) << min(s.Width, MaxWidth)
	if s.Signed {
		return -count / 2, count/2 - 1
	}
	return 0, count - 1
}

// Value is what the slot gets from a list of arguments: its own, or else its fixed value or zero.
func (s Slot) Value(args []syntax.Assign) syntax.Expr {
	for _, arg := range args {
		if arg.Target == s.Field && slices.EqualFunc(arg.Index, s.Index, syntax.Equal) {
			return arg.Value
		}
	}
	switch {
	case s.Fixed != nil:
		return s.Fixed
	case ElemType(s.Elem) == Int:
		return syntax.Int(0)
	}
	return &syntax.CodeLit{Type: s.Elem}
}

// fits asserts that an integer is in the slot's range. It gives nil if that is plain.
func (s Slot) fits(n syntax.Expr, at syntax.Span) []syntax.Stmt {
	least, greatest := s.Range()
	if lit, ok := n.(*syntax.IntLit); ok && least <= lit.Value && lit.Value <= greatest {
		return nil
	}
	return []syntax.Stmt{between(least, n, syntax.Int(greatest+1), at,
		fmt.Sprintf("the field %s has %s", strings.TrimSuffix(s.Register, "'"), Count(min(s.Width, MaxWidth), "bit", "bits")))}
}

func between(least int64, n, limit syntax.Expr, at syntax.Span, why string) syntax.Stmt {
	node := syntax.Node{At: at}
	cond := &syntax.Binary{Node: node, Op: syntax.And,
		X: &syntax.Binary{Node: node, Op: syntax.Le, X: syntax.Int(least), Y: n}, Y: &syntax.Binary{Node: node, Op: syntax.Lt, X: n, Y: limit}}
	return &syntax.Assert{Node: node, Claim: syntax.Claim{Cond: cond, Why: why}}
}

// twos reads an unsigned integer of some bits as a signed one.
func twos(code syntax.Expr, width int) syntax.Expr {
	half := syntax.Int(1 << (width - 1))
	return syntax.Bin(syntax.Bin(syntax.Bin(code, syntax.Add, half), syntax.Mod, syntax.Int(1<<width)), syntax.Sub, half)
}

// Slots lays out a command's fields. They do not overlap, and do not depend on parameters.
func (m *Model) Slots(command *syntax.Command) []Slot {
	if command.Rocc {
		return m.layOut(command.Name, command.Fields, 2*RoccBits)
	}
	return m.layOut(command.Name, command.Fields, MaxDataBits)
}

// WordSlots lays out a format's fields.
func (m *Model) WordSlots(format *syntax.Format) []Slot {
	return m.layOut(format.Name, format.Fields, int64(format.Width))
}

func (m *Model) layOut(owner string, fields []syntax.Field, bits int64) (slots []Slot) {
	for _, f := range fields {
		count, env, first, last := int64(1), Sizes{}, int64(0), bits-1
		if f.Each != nil {
			count = m.constant(f.Each.Bound, env, 1, MaxDataBits)
		}
		if f.Operand == "rs2" {
			first = RoccBits
		}
		if f.Operand != "" {
			last = min(last-first, RoccBits-1)
		}
		for k := range count {
			slot := Slot{Field: f.Name, Register: owner + "." + f.Name, Elem: f.Type, Signed: f.Signed, At: f.At}
			if f.Each != nil {
				env[f.Each.Var], slot.Index = k, []syntax.Expr{syntax.Int(k)}
			}
			low := m.constant(f.Low, env, 0, last)
			high := m.constant(f.High, env, low, min(low+MaxFieldBits-1, last))
			if slot.Low, slot.Width = int(first+low), int(high-low+1); f.Type == "" {
				slot.Elem = "u" + strconv.Itoa(min(slot.Width, MaxWidth))
			}
			if f.Signed {
				slot.Register += "'"
			}
			if f.Type != "" && m.Width(f.Type) != slot.Width || k > 0 && slots[len(slots)-1].Width != slot.Width {
				panic(syntax.Errorf(f.At, "%v has %d bits, which does not suit its type", slot, slot.Width).
					WithHelp("a numeric field has its type's width, and an array's elements have one width"))
			}
			if least, greatest := slot.Range(); f.Fixed != nil {
				slot.Fixed = &syntax.IntLit{Node: f.Node, Value: m.constant(f.Fixed, env, least, greatest)}
			}
			for _, other := range slots {
				if other.Low < slot.Low+slot.Width && slot.Low < other.Low+other.Width {
					panic(syntax.Errorf(f.At, "%v overlaps %v", slot, other).
						WithHelp("a range is [high:low], both ends included; for another layout declare another command or format, told apart as in kind: [1:0] = 2"))
				}
			}
			slots = append(slots, slot)
		}
	}
	return slots
}

// Apart reports whether no data can have the fixed fields of both layouts.
func Apart(some, others []Slot) bool {
	return slices.ContainsFunc(some, func(a Slot) bool {
		return a.Fixed != nil && slices.ContainsFunc(others, func(b Slot) bool {
			return b.Fixed != nil && a.Low == b.Low && a.Width == b.Width && a.Signed == b.Signed && a.Fixed.Value != b.Fixed.Value
		})
	})
}

func (m *Model) constant(e syntax.Expr, env Sizes, least, most int64) int64 {
	v, err := m.Eval(e, env)
	if err != nil || v < least || v > most {
		panic(syntax.Errorf(e.Span(), "this must be a constant from %d to %d", least, most).
			WithHelp("a field is [high:low], has at most %d bits, and does not depend on parameters", MaxFieldBits))
	}
	return v
}

// fields checks a list of fields, and spells out the formats among them.
func (c *checker) fields(written []syntax.Field) (fields []syntax.Field) {
	for _, f := range written {
		if f.High == nil {
			fields = append(fields, c.format(f.Name, f.At).Fields...)
			continue
		}
		leave := c.enter(inSize)
		if f.Each != nil {
			c.binders([]syntax.Binder{*f.Each})
		}
		c.checkAll([]syntax.Expr{f.High, f.Low}, Int)
		if c.in(inSize, f.Fixed, Int); f.Type != "" {
			c.typeNamed(f.Type, f.At)
		}
		if f.Fixed != nil && (f.Type != "" || f.Each != nil) {
			panic(syntax.Errorf(f.At, "only a plain integer field can be fixed").WithHelp("write it as in kind: [1:0] = 2"))
		}
		leave()
		fields = append(fields, f)
	}
	return fields
}

// fieldValues checks that arguments name slots which can be set, each once. Check gives each its value.
func fieldValues(owner string, declared syntax.Span, slots []Slot, args []syntax.Assign, check func(syntax.Expr, Slot) syntax.Expr) (checked []syntax.Assign) {
	var given, names []string
	for _, slot := range slots {
		names = append(names, slot.String())
	}
	for _, arg := range args {
		name := syntax.At(syntax.Ref(arg.Target), arg.Index...).String()
		switch at := slices.Index(names, name); {
		case at < 0:
			panic(syntax.Errorf(arg.At, "%s has no field %s", owner, name).
				WithHelp("see its declaration at %v; an index must be a literal", declared).Suggest(name, names))
		case slices.Contains(given, name):
			panic(syntax.Errorf(arg.At, "%s is given twice", name).WithHelp("remove one"))
		case slots[at].Fixed != nil:
			panic(syntax.Errorf(arg.At, "%s is always %v in %s", name, slots[at].Fixed, owner).WithHelp("leave it out"))
		default:
			arg.Value = check(arg.Value, slots[at])
		}
		given, checked = append(given, name), append(checked, arg)
	}
	return checked
}
