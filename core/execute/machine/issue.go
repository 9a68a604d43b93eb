package machine

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An Issue is something that the host has done, or an instruction that the hardware has fetched.
type Issue struct {
	// At is the host's statement, or the line of the trace; Counters has the host's loops around it.
	// For an instruction they are those that stored it.
	At       syntax.Span
	Counters Bindings
	// Command is nil for an instruction, a wait, an access to memory, and a write to an unknown address.
	Command *syntax.Command
	Index   []int64
	Slots   []hex.Slot
	Codes   []int64 // one for each slot; a signed field has its value, and one that is data has -1
	// Format is set for an instruction, with the cell that it starts at and its place among those of its launch.
	Format *syntax.Format
	Cell   Ref
	Number int64
	// Wait is set for a wait or a fence. Stores has what the host writes, where no hardware runs.
	Wait   *syntax.Wait
	Stores []Store
}

// A Store is a code for a cell.
type Store struct {
	Ref
	Code int64
}

// Title names a command or an instruction, and is empty for anything else.
func (i Issue) Title() string {
	if i.Format != nil {
		return fmt.Sprintf("instruction %d (%s)", i.Number, i.Format.Name)
	} else if i.Command != nil {
		return Subscript(i.Command.Name, i.Index)
	}
	return ""
}

// String gives the command as a call with its values. A long list leaves out the fields that are 0.
func (i Issue) String() string {
	var args []string
	for k, slot := range i.Slots {
		if slot.Fixed == nil && (i.Codes[k] != 0 || len(i.Slots) <= 6) {
			args = append(args, fmt.Sprintf("%v=%s", slot, i.Shown(k)))
		}
	}
	switch {
	case i.Format != nil:
		return fmt.Sprintf("instruction %d at %v, %s(%s)", i.Number, i.Cell, i.Format.Name, strings.Join(args, ", "))
	case i.Command != nil:
		return fmt.Sprintf("%s(%s)", i.Title(), strings.Join(args, ", "))
	}
	return strings.TrimSpace(i.At.Text())
}

// Shown prints a field's value. An instruction's wide ones are in hex, as they are codes more often than counts.
func (i Issue) Shown(slot int) string {
	if n := i.Codes[slot]; n >= 1<<24 && (i.Format != nil || i.Command.Rocc) {
		return fmt.Sprintf("%#x", n)
	}
	return strconv.FormatInt(i.Codes[slot], 10)
}

// issue lists something as done, and makes it the one that is running.
func (m *Machine) issue(i Issue) {
	if len(m.Issued) >= MaxCommands {
		panic(Faultf(Limit, i.At, "the run has over %d commands", MaxCommands))
	} else if m.path != True {
		panic(Faultf(Undecided, i.At, "whether this is done depends on tensor data, or on memory that nothing has written"))
	}
	if m.Step(); i.Format == nil {
		m.fetched = 0
	}
	m.Issued = append(m.Issued, i)
	m.resume(int32(len(m.Issued)))
}

func (m *Machine) resume(issue int32) {
	if m.running = issue; m.units != nil && !m.dry {
		m.begin(m.units.agent())
	}
}

// HostSteps counts what the host has done.
func (m *Machine) HostSteps() (count int) {
	for _, i := range m.Issued {
		count += int(truth(i.Format == nil))
	}
	return count
}

// instruction compiles the running of a word that has been fetched, so that it takes the blame.
func (c compiler) instruction(s *syntax.Instruction) exec {
	name, index := hex.Access(s.Cell)
	m, mem, slots := c.Machine, c.memory(name), c.Model.WordSlots(s.Format)
	locate, body := c.place(s.At, name, mem.Shape, index), c.block(s.Body)
	var fields []eval
	for _, slot := range slots {
		fields = append(fields, c.expr(syntax.Ref(s.Name+"."+slot.Field)).eval)
	}
	return func(f *frame) {
		i := Issue{At: s.At, Slots: slots, Codes: make([]int64, len(slots)), Format: s.Format, Cell: Ref{mem, locate(f)}, Number: m.fetched}
		for k, slot := range slots {
			i.Codes[k] = m.codeOf(slot, fields[k](f))
		}
		if IsData(i.Cell.Cell) {
			panic(Faultf(Undecided, s.At, "the address of this instruction depends on tensor data"))
		}
		stored := i.Cell.Origin().Command
		if mem.storers != nil {
			stored = *mem.storer(i.Cell.Cell)
		}
		if stored != 0 {
			i.At, i.Counters = m.Issued[stored-1].At, m.Issued[stored-1].Counters
		}
		running, depends := m.running, m.depends
		m.issue(i)
		if m.fetched++; m.Blame {
			m.dependOn(m.intern([]int32{m.running}))
		}
		body(f)
		m.resume(running)
		m.depends = depends
	}
}

// codeOf is what an Issue shows of a field's value.
func (m *Machine) codeOf(slot hex.Slot, v Value) int64 {
	if IsData(v) {
		return -1
	} else if m.Reals == nil || m.Model.Numerics[slot.Elem] == nil {
		return v
	} else if coder, ok := m.Reals.(Coder); ok {
		if x, known := coder.Known(v); known {
			code, _, _ := m.Model.Format(slot.Elem).Nearest(x)
			return code
		}
	}
	return -1
}
