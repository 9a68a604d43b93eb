package machine

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// The limits of a bus.
const (
	maxWordBytes = 1 << 12
	// maxAddresses bounds the addresses of commands and windows that must be listed one by one.
	maxAddresses = 1 << 20
)

// A Bus is a model's address map.
type Bus struct {
	// Word is the bytes that one access to a window moves, or 0 if there is no window.
	Word    int64
	Windows []Window

	m             *Machine
	decode, shift func(...Value) Value
	runs          []run
	clash         *Fault // of two commands; it stops any trace, but only a mapping that issues one of them
	single        map[port][]target
}

// A Window is a stretch of addresses that shows cells from First on.
type Window struct {
	*syntax.Window
	Start, Bytes int64
	First        Ref
}

// A target is a command with its indices.
type target struct {
	command *syntax.Command
	index   []int64
	slots   []hex.Slot
}

// A port is an address on the bus, or the funct of an instruction.
type port struct {
	address int64
	rocc    bool
}

// A run is a command whose last index counts addresses, too many to list.
type run struct {
	target
	start, stride, count int64
}

// Bus lays out the model's commands and windows.
func (m *Machine) Bus() *Bus {
	b := &Bus{m: m, single: map[port][]target{}}
	b.decode, b.shift = m.busProperty("decode", syntax.Ref("address")), m.busProperty("shift", syntax.Int(0))
	if word := m.Model.Bus["word"]; word != nil {
		if b.Word = m.Evaluate(word).Value; b.Word < 1 || b.Word > maxWordBytes {
			panic(Faultf(BadInput, word.Span(), "a bus word has from 1 to %d bytes, not %d", maxWordBytes, b.Word))
		}
	}
	for _, w := range m.Model.Windows {
		mem, shape, address := m.Memory(w.Buffer), m.box(w.Index), m.addressOf(w.Index, w.Address)
		cells := product(mem.Shape[len(shape):])
		b.eachIndex(w.At, shape, func(index []int64) {
			first := Ref{Memory: mem}
			for axis, i := range index {
				if first.Cell = first.Cell*mem.Shape[axis] + i; i >= mem.Shape[axis] {
					panic(Faultf(BadInput, w.At, "this window shows %s, which is out of bounds", Subscript(w.Buffer, index)))
				}
			}
			first.Cell *= cells
			b.Windows = append(b.Windows, Window{w, address(index...), cells * int64(mem.Width/8), first})
		})
	}
	for _, c := range m.Model.Commands {
		b.addCommand(c)
	}
	return b
}

func product(shape []int64) int64 {
	n := int64(1)
	for _, length := range shape {
		n *= length
	}
	return n
}

func (m *Machine) busProperty(name string, otherwise syntax.Expr) func(...Value) Value {
	if e := m.Model.Bus[name]; e != nil {
		otherwise = e
	}
	return m.Function(otherwise, []string{"address"}, []hex.Type{hex.Int})
}

func (m *Machine) addressOf(index []syntax.Binder, address syntax.Expr) func(...Value) Value {
	var names []string
	for _, b := range index {
		names = append(names, b.Var)
	}
	return m.Function(address, names, slices.Repeat([]hex.Type{hex.Int}, len(names)))
}

func (b *Bus) eachIndex(at syntax.Span, shape []int64, visit func([]int64)) {
	count := product(shape)
	if int64(len(b.single)+len(b.runs)+len(b.Windows))+count > maxAddresses {
		panic(Faultf(Limit, at, "the bus has over %d addresses that are not of the form base + stride * last index", maxAddresses))
	}
	for place := range count {
		visit(Unflatten(shape, place))
	}
}

func (b *Bus) addCommand(c *syntax.Command) {
	shape, address := b.m.box(c.Index), b.m.addressOf(c.Index, c.Address)
	last, slots := len(shape)-1, b.m.Model.Slots(c)
	if last >= 0 && shape[last] > 64 && linear(b.m.Model.Expand(c.Address, func(*syntax.Def, hex.Type) bool { return true }), c.Index[last].Var) {
		b.eachIndex(c.At, shape[:last], func(outer []int64) {
			start := address(append(outer, 0)...)
			address(append(outer, shape[last]-1)...) // faults if the run overflows
			b.runs = append(b.runs, run{target{c, outer, slots}, start, address(append(outer, 1)...) - start, shape[last]})
			if b.runs[len(b.runs)-1].stride == 0 {
				panic(claimedTwice(c.At, start, Subscript(c.Name, append(outer, 0)), Subscript(c.Name, append(outer, 1))))
			}
		})
		return
	}
	b.eachIndex(c.At, shape, func(index []int64) {
		at := port{address(index...), c.Rocc}
		other := slices.IndexFunc(b.single[at], func(t target) bool { return !hex.Apart(t.slots, slots) })
		if other >= 0 && b.clash == nil {
			b.clash = claimedTwice(c.At, at.address, b.single[at][other].String(), Subscript(c.Name, index))
		}
		if other < 0 || !slices.ContainsFunc(b.single[at][other+1:], func(t target) bool { return t.command == c }) {
			b.single[at] = append(b.single[at], target{c, index, slots})
		}
	})
}

// linear reports whether e has the form a + b * name.
func linear(e syntax.Expr, name string) bool {
	sum, isBinary := e.(*syntax.Binary)
	switch _, isName := e.(*syntax.Name); {
	case isName || !syntax.Mentions(e, name):
		return true
	case !isBinary || sum.Op != syntax.Add && sum.Op != syntax.Sub && sum.Op != syntax.Mul:
		return false
	case sum.Op == syntax.Mul && syntax.Mentions(sum.X, name) && syntax.Mentions(sum.Y, name):
		return false
	}
	return linear(sum.X, name) && linear(sum.Y, name)
}

func (t target) String() string { return Subscript(t.command.Name, t.index) }

func claimedTwice(at syntax.Span, address int64, one, other string) *Fault {
	return Faultf(BadInput, at, "%s and %s both claim the address %#x", one, other, address)
}

// find gives what answers at a port: a command whose layout suits, or a window with a byte offset, or neither.
// With no suits it is a read.
func (b *Bus) find(at syntax.Span, to port, suits func([]hex.Slot) bool) (found target, window *Window, offset int64) {
	if !to.rocc {
		to.address = b.decode(to.address)
	}
	var claims []string
	for _, t := range b.single[to] {
		if suits != nil && suits(t.slots) {
			found, claims = t, append(claims, t.String())
		}
	}
	for _, r := range b.runs {
		if gap := to.address - r.start; suits != nil && r.command.Rocc == to.rocc && gap%r.stride == 0 && uint64(gap/r.stride) < uint64(r.count) && suits(r.slots) {
			found = target{r.command, append(slices.Clone(r.index), gap/r.stride), r.slots}
			claims = append(claims, found.String())
		}
	}
	for i := range b.Windows {
		if w := &b.Windows[i]; !to.rocc && w.shows(to.address, b.Word, suits != nil) {
			window, offset, claims = w, to.address-w.Start, append(claims, "the window on "+w.Buffer)
		}
	}
	if len(claims) > 1 {
		panic(claimedTwice(at, to.address, claims[0], claims[1]))
	}
	return found, window, offset
}

func (w *Window) shows(address, bytes int64, write bool) bool {
	return (write && w.Write || !write && w.Read) && address >= w.Start && address-w.Start <= w.Bytes-bytes
}

// memory finds the one window that has so many bytes from an address on.
func (b *Bus) memory(at syntax.Span, address, bytes int64, write bool) (window *Window, offset int64) {
	decoded := b.decode(address)
	for i := range b.Windows {
		if w := &b.Windows[i]; w.shows(decoded, bytes, write) && window != nil {
			panic(claimedTwice(at, address, "the window on "+window.Buffer, "the window on "+w.Buffer))
		} else if w.shows(decoded, bytes, write) {
			window = w
		}
	}
	if window == nil {
		panic(Faultf(BadInput, at, "the host %s %s at %#x, but no window of the model lets it", verbs[write], hex.Count(int(bytes), "byte", "bytes"), address))
	}
	return window, decoded - window.Start
}

// Address gives the address of an issued command, and how far left its fields lie. It makes sure
// that a write there does reach that command.
func (b *Bus) Address(i Issue) (address int64, shift uint) {
	address = b.m.addressOf(i.Command.Index, i.Command.Address)(i.Index...)
	return address, b.mustReach(i, address)
}

func (b *Bus) mustReach(i Issue, address int64) (shift uint) {
	own, to := b.m.Model.Slots(i.Command), port{address, i.Command.Rocc}
	if to.rocc && uint64(address) > 127 {
		panic(Faultf(BadInput, i.At, "%s has the funct %d, but a funct has 7 bits", i.Title(), address))
	}
	found, _, _ := b.find(i.At, to, func(slots []hex.Slot) bool { return !hex.Apart(own, slots) })
	if address < 0 || found.command != i.Command || !slices.Equal(found.index, i.Index) {
		panic(Faultf(BadInput, i.At, "a write to %#x does not reach %s: the bus decodes it as %#x", address, i.Title(), b.decode(address)))
	}
	return b.shiftAt(i.At, to)
}

func (b *Bus) shiftAt(at syntax.Span, to port) uint {
	if to.rocc {
		return 0
	}
	shift := b.shift(to.address)
	if shift < 0 || shift > 8*maxWordBytes {
		panic(Faultf(BadInput, at, "bus shift is %d for the address %#x", shift, to.address))
	}
	return uint(shift)
}

// Reach finds the word in which the host can write or read a byte of a cell, and the byte's place
// in that word. If no window shows the cell, ok is false.
func (b *Bus) Reach(r Ref, k int64, write bool) (address, place int64, ok bool) {
	for i := range b.Windows {
		w := &b.Windows[i]
		offset := (r.Cell-w.First.Cell)*int64(r.Width/8) + k
		if w.Buffer != r.Name || write && !w.Write || !write && !w.Read || offset < 0 || offset >= w.Bytes || w.Bytes < b.Word {
			continue
		}
		start := min(offset/b.Word*b.Word, w.Bytes-b.Word)
		var suits func([]hex.Slot) bool
		if write {
			suits = func([]hex.Slot) bool { return true }
		}
		if _, found, at := b.find(w.At, port{address: w.Start + start}, suits); found == w && at == start {
			return w.Start + start, offset - start, true
		}
	}
	return 0, 0, false
}
