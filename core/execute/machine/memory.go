package machine

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const (
	pageBits = 9
	pageSize = 1 << pageBits
)

// varKeyword marks the Memory of a var in a block.
const varKeyword = "local"

// A Memory is a buffer, a register or a var. Only the pages in use take room.
type Memory struct {
	*syntax.State
	Shape []int64
	Size  int64
	Width int

	integer bool
	idle    Value
	pages   map[int64][]cell
	recent  [32]page

	inBulk  bool
	storers map[int64]*[pageSize]int32
	rests   bool // a resting clause names it
	// watched says that its accesses must be in order, or inside the limits on reading and writing.
	watched bool
	allowed [2]func(place int64) bool
	marks   *marks
}

type page struct {
	number int64
	cells  []cell
}

// A cell's state says whether value is there yet, and whether it rests on a guess.
const (
	untouched uint8 = iota
	known
	guessed
)

type cell struct {
	value         Value
	read, written uint32 // on the clock of races
	Origin
	state uint8
}

// An Origin says how a cell came by its contents. It is zero if nothing has stored to the cell.
type Origin struct {
	writer  int32 // in Machine.writers
	Command int32 // in Machine.Issued, from 1
	Depends Depends
}

// Written reports whether anything has stored to the cell.
func (o Origin) Written() bool { return o.writer != 0 || o.Command != 0 }

// Writer is the statement that stored, or the zero Span if the host did.
func (m *Machine) Writer(o Origin) syntax.Span { return m.writers[o.writer] }

// A Ref names a cell by its row-major place.
type Ref struct {
	*Memory
	Cell int64
}

// A Place is a Ref that means the same in every machine.
type Place struct {
	Name string
	Cell int64
}

// Place drops the tie to a machine.
func (r Ref) Place() Place { return Place{r.Name, r.Cell} }

func (r Ref) String() string { return Subscript(r.Name, Unflatten(r.Shape, r.Cell)) }

// Unflatten gives the indices of a row-major place.
func Unflatten(shape []int64, place int64) []int64 {
	index := make([]int64, len(shape))
	for axis := len(shape) - 1; axis >= 0; axis-- {
		index[axis], place = place%shape[axis], place/shape[axis]
	}
	return index
}

// Shape values a list of dimensions, and gives their product.
func (m *Machine) Shape(dims []syntax.Expr) (shape []int64, size int64) {
	size = 1
	for _, dim := range dims {
		n := max(m.Evaluate(dim).Value, 0)
		product, err := hex.Arith(syntax.Mul, size, n)
		if err != nil || product >= 1<<56 {
			panic(Faultf(Limit, dim.Span(), "this has 2^56 elements or more"))
		}
		shape, size = append(shape, n), product
	}
	return shape, size
}

// Memory finds a buffer or a register of the model.
func (m *Machine) Memory(name string) *Memory {
	if m.memories[name] == nil {
		mem := m.newMemory(m.Model.State(name))
		m.memories[name], mem.rests = mem, m.Model.Rests(name)
		if mem.inBulk = m.Bulk != nil && m.Model.HoldsData(mem.State); mem.inBulk && m.isFetchedFrom(name) {
			mem.storers = map[int64]*[pageSize]int32{}
		}
		m.watch(mem)
	}
	return m.memories[name]
}

func (m *Machine) newMemory(state *syntax.State) *Memory {
	mem := &Memory{State: state, Width: m.Model.Width(state.Elem), integer: hex.ElemType(state.Elem) == hex.Int, pages: map[int64][]cell{}}
	mem.Shape, mem.Size = m.Shape(state.Dims)
	if state.Idle != nil {
		mem.idle = m.Evaluate(state.Idle).Value
	}
	for i := range mem.recent {
		mem.recent[i].number = -1
	}
	return mem
}

func (m *Machine) cell(mem *Memory, place int64) *cell {
	p := &mem.recent[place>>pageBits&31]
	if p.number != place>>pageBits {
		m.turnTo(mem, p, place>>pageBits)
	}
	return &p.cells[place&(pageSize-1)]
}

func (m *Machine) turnTo(mem *Memory, p *page, number int64) {
	if mem.pages[number] == nil {
		size := min(pageSize, mem.Size)
		m.allocate(mem, size)
		mem.pages[number] = make([]cell, size)
	}
	*p = page{number, mem.pages[number]}
}

func (m *Machine) allocate(mem *Memory, cells int64) {
	if m.allocated += cells; m.allocated > MaxCells {
		panic(Faultf(Limit, mem.At, "the run uses over %d cells of memory", MaxCells))
	}
}

// peek gives a cell without making room for it.
func (mem *Memory) peek(place int64) cell {
	if cells := mem.pages[place>>pageBits]; cells != nil {
		return cells[place&(pageSize-1)]
	}
	return cell{}
}

// Origin says how a cell came by its present contents.
func (r Ref) Origin() Origin { return r.peek(r.Cell).Origin }

// Uses reports whether the run has touched a buffer or a register.
func (m *Machine) Uses(name string) bool {
	if mem := m.memories[name]; mem != nil {
		for _, cells := range mem.pages {
			if slices.ContainsFunc(cells, func(c cell) bool { return c.state != untouched }) {
				return true
			}
		}
	}
	return false
}

func (m *Machine) firstValue(r Ref) Value {
	switch {
	case r.Idle != nil:
		return r.idle
	case m.First == nil:
		return m.Code(r.Elem, 0)
	}
	return m.First(r)
}

// guesses follows integers that nothing has set. Control needs a number for them, so First must
// guess one; a run that used a guess says nothing about the other values.
type guesses struct {
	// Guessed is the first cell whose arbitrary integer had a bearing on the run, if any. One that a
	// resting clause names gives way to any other.
	Guessed *Ref
	// While carrying, a guess only marks the cell that is being assigned.
	carrying, carried bool
}

// Unset is Guessed, unless a resting clause says all that matters of that cell.
func (g *guesses) Unset() *Ref {
	if g.Guessed == nil || g.Guessed.rests {
		return nil
	}
	return g.Guessed
}

// settle readies a cell that is not plainly known for a read.
func (m *Machine) settle(r Ref, c *cell) {
	if c.state == untouched {
		if r.rests && !m.rested {
			m.startResting()
		}
		if c.value, c.state = m.firstValue(r), known; r.integer && r.Idle == nil {
			c.state = guessed
		}
	}
	switch {
	case c.state != guessed:
	case m.carrying:
		m.carried = true
	case m.Guessed == nil || m.Guessed.rests && !r.rests:
		m.Guessed = &r
	}
}

func (m *Machine) load(r Ref) *cell {
	c := m.cell(r.Memory, r.Cell)
	if c.state != known {
		m.settle(r, c)
	}
	return c
}

// Load reads a cell.
func (m *Machine) Load(r Ref) Value {
	if r.inBulk {
		return m.Bulk.Code(r)
	}
	return m.load(r).value
}

func (m *Machine) store(r Ref, c *cell, v Value, writer int32) {
	if r.watched {
		m.access(r, true)
	}
	if m.undo != nil {
		m.remember(r, c)
	}
	c.value, c.state, c.Origin = v, known, Origin{writer, m.running, m.depends}
	if m.Stored != nil && r.Keyword != varKeyword {
		m.Stored(r, v)
	}
}
