package machine

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Position is where a datum starts in a trace: in which command, from 0, and at which bit.
type Position struct{ Command, Bit int32 }

// A Player says how to play a trace. Any of its functions may be nil.
type Player struct {
	// Datum gives the value of a code that the host writes to a cell of type elem. A write to a
	// part of a cell comes as bytes.
	Datum func(at Position, elem string, code int64) Value
	// Read is told of each stretch of bytes of a cell that a read returns; Replied ends each read.
	Read    func(r Ref, from, to int64)
	Replied func(c trace.Command, readable bool)
	// Unknown is told of writes to addresses that the model does not know.
	Unknown func(c trace.Command)
	// Dropped is told of a command's lowest bit that is set, and that none of its fields has.
	Dropped func(i Issue, bit int)
	// Stands reports whether a cell in bulk is to keep its contents, whatever the host writes there now.
	Stands func(Ref) bool
	// Dry stores data and fields, but runs no command's body.
	Dry bool
}

// Play issues a trace's commands.
func (m *Machine) Play(t *trace.Trace, p Player) {
	m.dry = p.Dry
	if p.Datum == nil {
		p.Datum = func(_ Position, elem string, code int64) Value { return m.Code(elem, code) }
	}
	bus := m.Bus()
	if bus.clash != nil {
		panic(bus.clash)
	}
	for number, c := range t.Commands {
		m.record = int32(number)
		switch m.issue(Issue{At: c.At}); {
		case c.Kind == trace.Wait || c.Kind == trace.Fence:
			m.Issued[m.running-1].Wait = &syntax.Wait{Fence: c.Kind == trace.Fence}
			m.await(c.At, c.Kind == trace.Fence)
		case c.Kind == trace.Read:
			m.playRead(bus, c, p)
		case c.Bytes > 0:
			window, offset := bus.memory(c.At, c.Address, c.Bytes, true)
			m.writeWindow(c, window, offset, c.Bytes, p)
		default:
			m.playWrite(bus, c, p)
		}
		m.running = 0
	}
	m.settleUnits()
}

// Record is the place in its trace of the command being played, from 0.
func (m *Machine) Record() int32 { return m.record }

// InHost reports whether it is the host that stores, through a window.
func (m *Machine) InHost() bool { return m.running > m.lastCommand && !m.inHardware }

func (m *Machine) playRead(bus *Bus, c trace.Command, p Player) {
	var window *Window
	var offset int64
	if c.Bytes > 0 {
		window, offset = bus.memory(c.At, c.Address, c.Bytes, false)
	} else {
		_, window, offset = bus.find(c.At, port{address: c.Address}, nil)
	}
	if window != nil {
		window.each(offset, cmp.Or(c.Bytes, bus.Word), func(r Ref, from, to, _ int64) {
			if m.Step(); r.watched {
				m.access(r, false)
			}
			if p.Read != nil {
				p.Read(r, from, to)
			}
		})
	}
	if p.Replied != nil {
		p.Replied(c, window != nil)
	}
}

func (m *Machine) playWrite(bus *Bus, c trace.Command, p Player) {
	to, known := port{c.Address, c.Kind == trace.Rocc}, false
	found, window, offset := bus.find(c.At, to, func(slots []hex.Slot) bool {
		known = true
		return !slices.ContainsFunc(slots, func(slot hex.Slot) bool {
			if slot.Fixed == nil {
				return false
			}
			value, fits := valueOf(slot, c.Data, bus.shiftAt(c.At, to))
			return !fits || value != slot.Fixed.Value
		})
	})
	switch {
	case window != nil:
		m.writeWindow(c, window, offset, bus.Word, p)
	case found.command != nil:
		m.writeCommand(c, found, bus.shiftAt(c.At, to), p)
	case known:
		panic(Faultf(BadInput, c.At, "the model has no layout for this command: its fixed fields are those of none"))
	case to.rocc:
		panic(Faultf(BadInput, c.At, "the model has no instruction with the funct %d", c.Address))
	case p.Unknown != nil:
		p.Unknown(c)
	}
}

// valueOf cuts a field out of a command's data. One of over hex.MaxWidth bits may not fit.
func valueOf(slot hex.Slot, data *big.Int, shift uint) (value int64, fits bool) {
	value = Bits(data, int(shift)+slot.Low, slot.Width)
	if spare := 64 - slot.Width; slot.Signed {
		value = value << spare >> spare
	}
	least, greatest := slot.Range()
	return value, least <= value && value <= greatest
}

// each visits the cells under a word, with the bytes of each that it covers and where those lie in it.
func (w *Window) each(offset, word int64, visit func(r Ref, from, to, place int64)) {
	size := int64(w.First.Width / 8)
	for place := int64(0); place < word; {
		from := (offset + place) % size
		to := min(size, from+word-place)
		visit(Ref{w.First.Memory, w.First.Cell + (offset+place)/size}, from, to, place)
		place += to - from
	}
}

// Bits cuts a code out of a command's data.
func Bits(data *big.Int, low, width int) (code int64) {
	if words := data.Bits(); bits.UintSize == 64 && low%64+width <= 64 && low/64 < len(words) {
		return int64(uint64(words[low/64]) << (64 - low%64 - width) >> (64 - width))
	}
	for i := range width {
		code |= int64(data.Bit(low+i)) << i
	}
	return code
}

func (m *Machine) writeWindow(c trace.Command, w *Window, offset, word int64, p Player) {
	if int64(c.Data.BitLen()) > 8*word {
		panic(Faultf(BadInput, c.At, "this data has %d bits, but the bus moves %d bytes at these sizes", c.Data.BitLen(), word))
	}
	datum := func(elem string, place int64, width int) Value {
		return p.Datum(Position{m.record, int32(8 * place)}, elem, Bits(c.Data, int(8*place), width))
	}
	w.each(offset, word, func(r Ref, from, to, place int64) {
		var v Value
		switch width := int(8 * (to - from)); {
		case r.inBulk && width != r.Width:
			panic(Faultf(Unsupported, c.At, "a write to a part of a cell cannot be run in bulk"))
		case r.inBulk:
			if m.Mark(r, 1, 1, true); p.Stands == nil || !p.Stands(r) {
				m.Bulk.SetCode(r, Bits(c.Data, int(8*place), width))
			}
			return
		case width == r.Width:
			v = datum(r.Elem, place, width)
		case r.integer && IsData(m.Load(r)):
			panic(Faultf(Undecided, c.At, "this writes a part of %v, which holds tensor data", r))
		case r.integer:
			v = m.Load(r)&^((1<<width-1)<<(8*from)) | Bits(c.Data, int(8*place), width)<<(8*from)
		default:
			bytes := make([]Value, r.Width/8)
			for k := range bytes {
				if bytes[k] = m.split(r.Elem, m.Load(r), k); from <= int64(k) && int64(k) < to {
					bytes[k] = datum(syntax.ByteType, place+int64(k)-from, 8)
				}
			}
			v = m.join(r.Elem, bytes)
		}
		if m.store(r, m.cell(r.Memory, r.Cell), v, 0); m.prepared != nil && m.lastCommand == 0 {
			m.prepared[r] = v
		}
	})
}

func (m *Machine) writeCommand(c trace.Command, t target, shift uint, p Player) {
	cmd, issue := m.command(t.command), &m.Issued[m.running-1]
	issue.Command, issue.Index, issue.Slots, issue.Codes = t.command, t.index, cmd.slots, make([]int64, len(cmd.slots))
	for k, slot := range cmd.slots {
		var fits bool
		if issue.Codes[k], fits = valueOf(slot, c.Data, shift); !fits {
			panic(Faultf(Undecided, c.At, "%s.%v is %#x, and Bolt's fields hold at most %d bits", cmd.Name, slot, uint64(issue.Codes[k]), hex.MaxWidth))
		}
	}
	if p.Dropped != nil && len(cmd.slots) > 0 {
		if dropped := new(big.Int).AndNot(c.Data, new(big.Int).Lsh(cmd.covered, shift)); dropped.Sign() != 0 {
			p.Dropped(*issue, int(dropped.TrailingZeroBits()))
		}
	}
	codes := issue.Codes
	m.lastCommand = m.running
	m.perform(cmd, func(k int) Value {
		return p.Datum(Position{m.record, int32(int(shift) + cmd.slots[k].Low)}, cmd.slots[k].Elem, codes[k])
	})
}
