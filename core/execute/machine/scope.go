package machine

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Syntax is compiled to closures over a frame, in which each local name has a slot.
type (
	eval func(*frame) Value
	exec func(*frame)
)

type frame struct {
	values  []Value
	tensors []*tensor
}

func (f *frame) clone() *frame { return &frame{slices.Clone(f.values), slices.Clone(f.tensors)} }

// A compiled is a typed expression: a tensor if it has a rank, and else a scalar.
type compiled struct {
	hex.Type
	eval   eval
	tensor func(*frame) *tensor
	// A scalar may be known now, or be no more than a slot.
	form  form
	value Value
}

type form uint8

const (
	computed form = iota
	constant
	inSlot
)

func scalar(t hex.Type, e eval) compiled { return compiled{Type: t, eval: e} }

func literal(t hex.Type, v Value) compiled {
	return compiled{Type: t, eval: func(*frame) Value { return v }, form: constant, value: v}
}

func slotOf(t hex.Type, slot int) compiled {
	return compiled{Type: t, eval: func(f *frame) Value { return f.values[slot] }, form: inSlot, value: Value(slot)}
}

type role uint8

const (
	plain role = iota
	counter
	quantified
)

// A binding is a local name, linked to those outside it. A var has a memory instead of a meaning.
type binding struct {
	name    string
	meaning compiled
	memory  *Memory
	role    role
	ghost   bool
	// A barrier hides the outer names, though not from messages: a def cannot see its caller's.
	barrier bool
	outer   *binding
}

func (b *binding) find(name string) *binding {
	for ; b != nil && !b.barrier; b = b.outer {
		if b.name == name {
			return b
		}
	}
	return nil
}

// lacks reports whether mem is a var that is out of scope.
func (b *binding) lacks(mem *Memory) bool {
	for b != nil && b.memory != mem {
		b = b.outer
	}
	return b == nil && mem.Keyword == varKeyword
}

func (b *binding) values(f *frame, of role) (values Bindings) {
	for ; b != nil; b = b.outer {
		if b.role == of {
			values = append(values, Binding{b.name, b.meaning.eval(f)})
		}
	}
	slices.Reverse(values)
	return values
}

// A compiler is the context of one piece of syntax. It is passed by value, so scopes close themselves.
type compiler struct {
	*Machine
	scope   *binding
	layout  *layout
	next    int // the first free slot of each kind
	tensors int
	inHost  bool
	inIdeal bool // in a function's ideal meaning, or a scale
	// contested has what the outermost par-for around assigns to; only that can race.
	contested map[string]bool
}

// A layout is the size of the frame that a body needs.
type layout struct{ values, tensors int }

func (m *Machine) compiler() compiler { return compiler{Machine: m, layout: &layout{}} }

func (c compiler) newFrame() *frame {
	return &frame{make([]Value, c.layout.values), make([]*tensor, c.layout.tensors)}
}

func (c compiler) site(at syntax.Span) site { return site{at, c.scope} }

func (c *compiler) bind(name string, meaning compiled) {
	c.scope = &binding{name: name, meaning: meaning, outer: c.scope}
}

// declare binds a name to a new slot.
func (c *compiler) declare(name string, t hex.Type, as role) (slot int) {
	if t.Rank > 0 {
		slot = c.tensorSlot()
		c.bind(name, compiled{Type: t, tensor: func(f *frame) *tensor { return f.tensors[slot] }})
		return slot
	}
	slot, c.next = c.next, c.next+1
	c.layout.values = max(c.layout.values, c.next)
	c.bind(name, slotOf(t, slot))
	c.scope.role = as
	return slot
}

func (c *compiler) tensorSlot() int {
	c.tensors++
	c.layout.tensors = max(c.layout.tensors, c.tensors)
	return c.tensors - 1
}

// define binds a name to a value, and gives what must run first, or nil.
func (c *compiler) define(name string, value compiled) exec {
	if value.form != computed {
		c.bind(name, value)
		return nil
	}
	return assignSlot(c.declare(name, value.Type, plain), value)
}

func assignSlot(slot int, value compiled) exec {
	scalar, tensor := value.eval, value.tensor
	if value.Rank > 0 {
		return func(f *frame) { f.tensors[slot] = tensor(f) }
	}
	return func(f *frame) { f.values[slot] = scalar(f) }
}

// after is body, with first run before it.
func after(first exec, body compiled) compiled {
	value, build := body.eval, body.tensor
	switch {
	case first == nil:
		return body
	case body.Rank > 0:
		return compiled{Type: body.Type, tensor: func(f *frame) *tensor { first(f); return build(f) }}
	}
	return scalar(body.Type, func(f *frame) Value { first(f); return value(f) })
}

// memory resolves a name that is a var, a buffer or a register, and gives nil for any other.
func (c compiler) memory(name string) *Memory {
	if b := c.scope.find(name); b != nil {
		return b.memory
	}
	if c.Model.State(name) == nil {
		return nil
	}
	return c.Memory(name)
}

// readsState reports whether e's value can change while the names around it keep theirs.
func (c compiler) readsState(e syntax.Expr) bool {
	return c.reads(e, func(*Memory) bool { return true })
}

func (c compiler) readsHardware(e syntax.Expr) bool { return c.reads(e, isHardware) }

func (c compiler) reads(e syntax.Expr, which func(*Memory) bool) bool {
	for name := range syntax.FreeNames(e) {
		if mem := c.memory(name); mem != nil && which(mem) {
			return true
		}
	}
	return syntax.Any(e, func(part syntax.Expr) bool {
		call, ok := part.(*syntax.Call)
		return ok && c.Model.Defs[call.Fn] != nil && c.compiler().reads(c.Model.Defs[call.Fn].Body, which)
	})
}
