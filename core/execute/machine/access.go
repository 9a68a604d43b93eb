package machine

import (
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (c compiler) access(e syntax.Expr) compiled {
	name, index := hex.Access(e)
	if mem := c.memory(name); mem != nil {
		return c.read(e, mem, index, false)
	}
	local := c.scope.find(name)
	if input := c.Model.Input(name); local == nil && input != nil && len(index) == len(input.Dims) {
		return c.inputElement(e, input, index)
	}
	if indexed, ok := e.(*syntax.Index); ok {
		return c.index(indexed)
	}
	if local != nil {
		return local.meaning
	}
	if v, ok := c.Sizes[name]; ok {
		return literal(hex.Int, v)
	}
	if input := c.Model.Input(name); input != nil {
		return c.wholeInput(input)
	}
	if spec := c.Model.Spec(name); spec != nil {
		return c.spec(spec)
	}
	panic(Faultf(BadInput, e.Span(), "%s has no value here", name))
}

// place compiles indices to a row-major place, checking each against the shape. The place is data if an index is.
func (c compiler) place(at syntax.Span, name string, shape []int64, index []syntax.Expr) eval {
	type axis struct {
		eval eval // nil for a slot, which is worth a shortcut
		slot Value
		size int64
	}
	s, parts := c.site(at), c.exprs(index)
	axes := make([]axis, len(parts))
	for i, part := range parts {
		if axes[i] = (axis{part.eval, part.value, shape[i]}); part.form == inSlot {
			axes[i].eval = nil
		}
	}
	outside := func(f *frame) *Fault {
		var values []string
		for _, part := range parts {
			values = append(values, shown(part.eval(f)))
		}
		return s.fault(f, Bounds, "%s[%s] is out of bounds: the shape is %s", name, strings.Join(values, ", "), Subscript("", shape))
	}
	m := c.Machine
	byData := func(f *frame) Value {
		place := m.Real(0)
		for k, part := range parts {
			i := part.eval(f)
			m.demandIndex(i, shape[k], func() *Fault { return outside(f) })
			place = m.Reals.Apply(Add, m.Reals.Apply(Mul, place, m.Real(shape[k])), m.Real(i))
		}
		return m.Integer(place)
	}
	return func(f *frame) (place Value) {
		for k := range axes {
			a, i := &axes[k], Value(0)
			if a.eval == nil {
				i = f.values[a.slot]
			} else {
				i = a.eval(f)
			}
			if uint64(i) >= uint64(a.size) {
				if IsData(i) {
					return byData(f)
				}
				panic(outside(f))
			}
			place = place*a.size + i
		}
		return place
	}
}

// read compiles a read of a cell. If carry is set, a guess in the cell goes on to the cell assigned.
func (c compiler) read(e syntax.Expr, mem *Memory, index []syntax.Expr, carry bool) compiled {
	m, s, t := c.Machine, c.site(e.Span()), hex.ElemType(mem.Elem)
	contested := c.contested[mem.Name]
	use := func(f *frame, place Value, cell *cell) {
		if mem.watched {
			m.access(Ref{mem, place}, false)
		}
		if cell.state != known {
			m.carrying = carry
			m.settle(Ref{mem, place}, cell)
			m.carrying = false
		}
		if m.Loaded != nil {
			m.Loaded(Ref{mem, place})
		}
		if contested {
			m.noteRead(f, s, Ref{mem, place}, cell)
		}
		if cell.Depends != 0 && cell.Depends != m.depends {
			m.dependOn(cell.Depends)
		}
	}
	if c.dry && isHardware(mem) {
		locate := c.place(e.Span(), mem.Name, mem.Shape, index)
		return scalar(t, func(f *frame) Value { return m.recall(s, f, Ref{mem, locate(f)}) })
	}
	if mem.inBulk {
		locate := c.place(e.Span(), mem.Name, mem.Shape, index)
		return scalar(t, func(f *frame) Value {
			r := Ref{mem, locate(f)}
			if contested {
				m.Contest(r, 1, 1, false)
			}
			return m.Read(r)
		})
	}
	special := contested || mem.watched || c.Blame || c.Loaded != nil
	if len(index) == 0 {
		only := m.cell(mem, 0)
		return scalar(t, func(f *frame) Value {
			if special || only.state != known {
				use(f, 0, only)
			}
			return only.value
		})
	}
	locate := c.place(e.Span(), mem.Name, mem.Shape, index)
	return scalar(t, func(f *frame) Value {
		place := locate(f)
		if IsData(place) {
			return m.pick(s.at, place, mem.Size, t, func(place int64) Value {
				use(f, place, m.cell(mem, place))
				return m.load(Ref{mem, place}).value
			})
		}
		cell := m.cell(mem, place)
		if special || cell.state != known {
			use(f, place, cell)
		}
		return cell.value
	})
}

// carriedValue compiles what is stored to an integer cell. Copying or counting from an arbitrary value
// cannot fault, so it has no bearing on the run until the result is used.
func (c compiler) carriedValue(e syntax.Expr) compiled {
	if sum, ok := e.(*syntax.Binary); ok && (sum.Op == syntax.Add || sum.Op == syntax.Sub) {
		name, index := hex.Access(sum.X)
		if lit, ok := sum.Y.(*syntax.IntLit); ok && small(lit.Value, 0) && c.memory(name) != nil {
			return c.integers(e, sum.Op, c.read(sum.X, c.memory(name), index, true), c.expr(lit))
		}
	}
	if name, index := hex.Access(e); c.memory(name) != nil {
		return c.read(e, c.memory(name), index, true)
	}
	return c.expr(e)
}

// write compiles a store. A var's declaration is fresh: it forgets the accesses to earlier instances.
func (c compiler) write(at syntax.Span, mem *Memory, index []syntax.Expr, value compiled, fresh bool) exec {
	m, s, locate := c.Machine, c.site(at), c.place(at, mem.Name, mem.Shape, index)
	writer, contested, compute := int32(len(m.writers)), c.contested != nil, value.eval
	listed := c.inHost && c.dry && isHardware(mem)
	if m.writers = append(m.writers, at); mem.integer {
		compute = c.wrapped(hex.Int, value, mem.Width).eval
	}
	scatter := func(f *frame, address, v Value) {
		if m.carried {
			panic(s.fault(f, Undecided, "an integer that nothing has set is stored at an address that is data"))
		}
		for _, place := range m.places(at, address, mem.Size) {
			r := Ref{mem, place}
			cell := m.load(r)
			if contested {
				m.noteWrite(f, s, r, cell)
			}
			isHit := m.Reals.Apply(Equal, m.Real(address), m.Real(place))
			chosen := m.choose(isHit, v, cell.value, hex.ElemType(mem.Elem))
			m.assuming(isHit, f, func(*frame) Value { m.store(r, cell, chosen, writer); return 0 })
		}
	}
	return func(f *frame) {
		outer := m.depends
		r, v := Ref{mem, locate(f)}, compute(f)
		if IsData(r.Cell) {
			scatter(f, r.Cell, v)
			m.depends = outer
			return
		}
		cell := m.cell(mem, r.Cell)
		if fresh {
			cell.read, cell.written = 0, 0
		} else if contested {
			m.noteWrite(f, s, r, cell)
		}
		if m.store(r, cell, v, writer); m.carried {
			cell.state, m.carried = guessed, false
		}
		if listed {
			m.Issued[m.running-1].Stores = append(m.Issued[m.running-1].Stores, Store{r, v})
		}
		m.depends = outer
	}
}
