package machine

import (
	"math/big"

	"github.com/bolt-prover/bolt/core/execute/trace"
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
	begun := false
	for _, c := range t.Commands {
		m.issue(Issue{At: c.At})
		if c.Kind == trace.Wait {
			continue
		}
		found, window, offset := bus.find(c.At, c.Address, c.Kind == trace.Write)
		switch {
		case c.Kind == trace.Read:
			if window != nil && p.Read != nil {
				window.each(offset, bus.Word, func(r Ref, from, to, _ int64) { p.Read(r, from, to) })
			}
			if p.Replied != nil {
				p.Replied(c, window != nil)
			}
		case window != nil:
			m.writeWindow(c, window, offset, bus.Word, p)
			if m.prepared != nil && !begun {
				window.each(offset, bus.Word, func(r Ref, _, _, _ int64) { m.prepared[r] = m.Load(r) })
			}
		case found.command != nil:
			begun = true
			m.writeCommand(c, found, bus.shiftAt(c.At, c.Address), p)
		case p.Unknown != nil:
			p.Unknown(c)
		}
	}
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
	for i := range width {
		code |= int64(data.Bit(low+i)) << i
	}
	return code
}

func (m *Machine) writeWindow(c trace.Command, w *Window, offset, word int64, p Player) {
	if int64(c.Data.BitLen()) > 8*word {
		panic(Faultf(BadInput, c.At, "this data has %d bits, but the bus moves %d bytes at these sizes", c.Data.BitLen(), word))
	}
	m.running = int32(len(m.Issued))
	datum := func(elem string, place int64, width int) Value {
		return p.Datum(Position{m.running - 1, int32(8 * place)}, elem, Bits(c.Data, int(8*place), width))
	}
	w.each(offset, word, func(r Ref, from, to, place int64) {
		var v Value
		switch width := int(8 * (to - from)); {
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
		m.store(r, m.cell(r.Memory, r.Cell), v, 0)
	})
	m.running = 0
}

func (m *Machine) writeCommand(c trace.Command, t target, shift uint, p Player) {
	cmd, number := m.command(t.command), len(m.Issued)-1
	issue := &m.Issued[number]
	issue.Command, issue.Index, issue.Slots = t.command, t.index, cmd.slots
	for _, slot := range cmd.slots {
		issue.Codes = append(issue.Codes, Bits(c.Data, int(shift)+slot.Low, slot.Width))
	}
	m.perform(cmd, func(k int) Value {
		return p.Datum(Position{int32(number), int32(int(shift) + cmd.slots[k].Low)}, cmd.slots[k].Elem, issue.Codes[k])
	})
}
