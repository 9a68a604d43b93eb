package bulk

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (c compiler) access(e syntax.Expr) compiled {
	name, index := hex.Access(e)
	local, seesOuter := c.find(name)
	if local != nil && index == nil {
		return local.compiled
	} else if local != nil || name == "" {
		panic(unsupported(e.Span(), "a tensor that is a value"))
	}
	if seesOuter {
		if t, value := c.outer(name); value != nil && t.IsCode() {
			return c.encoded(t, func(*plan) int64 { return value(c.frame) })
		} else if value != nil {
			return compiled{Type: t, integer: func(*plan) affine { return affine{base: value(c.frame)} }}
		}
	}
	if n, isParam := c.Sizes[name]; isParam {
		return literal(hex.Int, n)
	}
	b := c.buffer(name)
	t, locate, contested := hex.ElemType(b.Elem), c.locate(e.Span(), b, index, false), c.contested[name]
	if b.integers == nil {
		return compiled{Type: t, datum: func(p *plan) *node {
			place := locate(p, false)
			result := p.node(place.shape(&p.box))
			p.add(step{kind: loading, result: result, buffer: b, place: place, contested: contested})
			return result
		}}
	}
	read := func(p *plan) int64 {
		if cell := p.number(locate(p, true)); !p.stuck {
			if contested {
				p.Contest(machine.Ref{Memory: b.integers, Cell: cell}, 1, 1, false)
			}
			return p.Read(machine.Ref{Memory: b.integers, Cell: cell})
		}
		return 0
	}
	if t.IsCode() {
		return c.encoded(t, read)
	}
	return compiled{Type: t, integer: func(p *plan) affine { return affine{base: read(p)} }}
}

// encoded is a datum whose code the machine holds.
func (c compiler) encoded(t hex.Type, code func(*plan) int64) compiled {
	return c.operation(&syntax.Call{Fn: syntax.Wrap, Type: t.Elem, Args: []syntax.Expr{syntax.Ref("code")}},
		[]compiled{{Type: hex.Int, integer: func(p *plan) affine { return affine{base: code(p)} }}}, t)
}

func (c compiler) buffer(name string) *Buffer {
	if c.Model.State(name) != nil {
		return c.Buffer(name)
	}
	return c.Tensor(name)
}

// byteCode reads a byte of memory as an integer.
func (c compiler) byteCode(e *syntax.Call) compiled {
	name, index := hex.Access(e.Args[0])
	if local, _ := c.find(name); local != nil || c.Model.State(name) == nil || index == nil {
		return compiled{Type: hex.Int, integer: func(p *plan) affine {
			p.fail(func() *machine.Fault { return unsupported(e.At, "an integer that depends on data") })
			return affine{}
		}}
	}
	b := c.Buffer(name)
	locate, contested := c.locate(e.At, b, index, false), c.contested[name]
	return compiled{Type: hex.Int, integer: func(p *plan) affine {
		cell := p.number(locate(p, true))
		if p.stuck {
			return affine{}
		}
		p.mark(&step{buffer: b, contested: contested}, cell, 1, 1, false)
		return affine{base: p.Code(machine.Ref{Memory: b.memory, Cell: cell})}
	}}
}

// locate compiles indices to a row-major place, with the duties of an access there.
func (c compiler) locate(at syntax.Span, b *Buffer, index []syntax.Expr, writes bool) func(p *plan, early bool) affine {
	if len(index) != len(b.Shape) || len(index) > maxRank {
		panic(unsupported(at, "a tensor that is a value"))
	}
	var parts []func(*plan) affine
	for _, e := range index {
		parts = append(parts, c.control(e))
	}
	isNoted, allowed := c.written[b.Name], c.allowed(b, writes)
	a := &access{buffer: b, writes: writes}
	return func(p *plan, early bool) affine {
		a.place, a.early = affine{}, early
		for axis, part := range parts {
			i := &a.index[axis]
			*i = part(p)
			least, greatest := i.base, i.base
			if i.varies() {
				least, greatest = i.span(&p.box)
			}
			if least < 0 || greatest >= b.Shape[axis] {
				p.fail(func() *machine.Fault {
					return machine.Faultf(machine.Bounds, at, "the index %d is out of bounds: the shape of %s is %s", i.base, b.Name, machine.Subscript("", b.Shape))
				})
			}
			a.place.base = a.place.base*b.Shape[axis] + i.base
			for k := range a.place.step {
				a.place.step[k] = a.place.step[k]*b.Shape[axis] + i.step[k]
			}
		}
		if allowed != nil && !p.stuck && p.InHardware() {
			allowed(p, a)
		}
		if isNoted && !p.stuck {
			p.note(a)
		}
		return a.place
	}
}

// allowed compiles the allow clauses of a buffer of data, or gives nil.
func (c compiler) allowed(b *Buffer, writes bool) func(*plan, *access) {
	limits := c.Model.Limits(b.Name, writes)
	if len(limits) == 0 || b.memory == nil {
		return nil
	}
	var tests []func(*plan, *access) bool
	for _, allow := range limits {
		inner := compiler{c.unit, &binding{barrier: true}}
		var slots []int
		for _, name := range allow.Vars {
			slots = append(slots, inner.declare(name, literal(hex.Int, 0)).slot)
		}
		where := inner.control(allow.Where)
		tests = append(tests, func(p *plan, a *access) bool {
			for axis, slot := range slots {
				p.integers[slot] = a.index[axis]
			}
			return where(p).base != 0
		})
	}
	return func(p *plan, a *access) {
		if !slices.ContainsFunc(tests, func(test func(*plan, *access) bool) bool { return test(p, a) }) {
			p.fail(func() *machine.Fault { return p.Forbidden(machine.Ref{Memory: b.memory, Cell: a.place.base}, writes) })
		}
	}
}

func (c compiler) write(at syntax.Span, b *Buffer, index []syntax.Expr, value compiled) func(*plan) {
	locate, contested := c.locate(at, b, index, true), c.contested[b.Name]
	if b.integers != nil && value.datum != nil {
		panic(unsupported(at, "a store of data to a field"))
	} else if b.integers == nil && value.datum == nil {
		panic(unsupported(at, "a tensor of integers"))
	}
	return func(p *plan) {
		s := step{kind: storing, buffer: b, box: p.box, contested: contested}
		if size := p.box.size(); size > maxResults {
			p.shrink(p.box, size, maxResults)
			return
		} else if b.integers == nil {
			s.operands[0] = value.datum(p)
		} else {
			s.kind, s.value = setting, value.integer(p)
		}
		s.place = locate(p, false)
		p.add(s)
	}
}
