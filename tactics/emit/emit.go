// Package emit writes a mapping as the trace that a driver would issue for it.
package emit

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Mapping gives a mapping's commands as a trace. With inputs, the loads of the givens come before
// them, and the reads of the ensures' cells after.
func Mapping(ctx context.Context, model *hex.Model, sizes hex.Sizes, inputs host.Inputs) (t *trace.Trace, err error) {
	if !model.IsMapping() {
		return nil, syntax.Errorf(syntax.Span{}, "%s is an accelerator, so it has no commands to emit", model.Name).WithHelp("name a mapping")
	}
	if err := model.NeedCommands(); err != nil {
		return nil, err
	}
	if err := machine.Survey(ctx, model, sizes, model.MMIO.Body, inputs == nil); err != nil {
		return nil, err
	}
	m := machine.New(ctx, model, sizes, machine.Config{})
	err = m.Try(func() {
		l := Driver{host.NewLayout(m)}
		if inputs == nil {
			t = &trace.Trace{Commands: l.commandsAfter(l.newImage(), model.MMIO.Body)}
		} else {
			t = &trace.Trace{Commands: l.Drive(func(c host.Cell) int64 { return l.Code(c, inputs) }, nil)}
		}
		t.Host = NeedsHost(model)
	})
	return t, err
}

// NeedsHost reports whether an accelerator's traces are best kept in the host format.
func NeedsHost(m *hex.Model) bool {
	return len(m.Units) > 0 || slices.ContainsFunc(m.Commands, func(c *syntax.Command) bool { return c.Rocc })
}

// A Driver loads and reads the cells of a layout. Its methods must run under the layout's Try.
type Driver struct{ *host.Layout }

func (l Driver) newImage() *image {
	return &image{bus: l.Bus(), bytes: map[int64]byte{}, listed: map[int64]bool{}}
}

// Preset gives the loads of cells that windows can write, and a comment for each other cell.
func (l Driver) Preset(stores []machine.Store) *trace.Trace {
	t, loads := &trace.Trace{}, l.newImage()
	for _, s := range stores {
		if !loads.store(s) {
			t.Comments = append(t.Comments, fmt.Sprintf("No window can write %v. Make it start at the code %#x.", s.Ref, s.Code))
		}
	}
	t.Commands = loads.flush()
	return t
}

// Drive gives all that a driver issues: the loads, the commands and the reads.
func (l Driver) Drive(code func(host.Cell) int64, preset []machine.Store) []trace.Command {
	loads := l.newImage()
	return slices.Concat(l.load(loads, code, preset), l.commandsAfter(loads, l.Model.MMIO.Body), l.reads(loads.bus))
}

// Loads gives the staging block and the loads of the givens.
func (l Driver) Loads(code func(host.Cell) int64, preset []machine.Store) []trace.Command {
	return l.load(l.newImage(), code, preset)
}

// load writes words that have 0 beside the given cells, but for the cells that are preset.
func (l Driver) load(loads *image, code func(host.Cell) int64, preset []machine.Store) (all []trace.Command) {
	staging := l.Model.Staging
	for _, s := range preset {
		loads.store(s)
	}
	loads.flush()
	if staging != nil {
		l.Each(staging.Given, func(c host.Cell) { loads.mustStore(c, code(c)) })
		all = append(loads.flush(), l.commandsAfter(loads, staging.Body)...)
	}
	l.Each(l.Model.Givens, func(c host.Cell) {
		if staging == nil {
			loads.mustStore(c, code(c))
		} else {
			loads.store(machine.Store{Ref: c.Ref, Code: code(c)})
		}
	})
	return append(all, loads.flush()...)
}

// commandsAfter gives what the host's statements do, once memory has what is in an image.
func (l Driver) commandsAfter(memory *image, body []syntax.Stmt) (all []trace.Command) {
	for _, i := range l.Host(body) {
		for _, s := range i.Stores {
			if !memory.store(s) || s.Width/8%int(memory.bus.Word) != 0 && int64(len(i.Stores)*s.Width/8)%memory.bus.Word != 0 {
				panic(machine.Faultf(machine.BadInput, i.At, "no write of whole words on the bus stores just %v", s.Ref))
			}
		}
		switch {
		case i.Command != nil:
			all = append(all, Encoded(memory.bus, i))
		case i.Wait != nil:
			all = append(all, trace.Command{Kind: map[bool]trace.Kind{true: trace.Fence, false: trace.Wait}[i.Wait.Fence], Data: new(big.Int), At: i.At})
		default:
			for _, write := range memory.flush() {
				write.At = i.At
				all = append(all, write)
			}
		}
	}
	return all
}

// Encoded is a command as a trace has it.
func Encoded(bus *machine.Bus, i machine.Issue) trace.Command {
	address, shift := bus.Address(i)
	c := trace.Command{Kind: map[bool]trace.Kind{true: trace.Rocc, false: trace.Write}[i.Command.Rocc], Address: address, Data: new(big.Int), At: i.At}
	for k, slot := range i.Slots {
		code := new(big.Int).SetUint64(uint64(i.Codes[k]) << (64 - slot.Width) >> (64 - slot.Width))
		c.Data.Or(c.Data, code.Lsh(code, shift+uint(slot.Low)))
	}
	return c
}

// reads gives a read for each word with a cell of an ensure, if a window shows it.
func (l Driver) reads(bus *machine.Bus) (all []trace.Command) {
	listed := map[int64]bool{}
	for _, ensure := range l.Model.Ensures {
		l.Cells(ensure, func(r machine.Ref) {
			for k := range int64(r.Width / 8) {
				if address, _, ok := bus.Reach(r, k, false); ok && !listed[address] {
					listed[address], all = true, append(all, trace.Command{Kind: trace.Read, Address: address, Data: new(big.Int), At: ensure.At, Bytes: bus.Word})
				}
			}
		})
	}
	return all
}

// An image gathers bytes into the words that load them, in the order in which they are first needed.
type image struct {
	bus    *machine.Bus
	bytes  map[int64]byte
	words  []int64
	listed map[int64]bool
}

func (im *image) store(s machine.Store) bool {
	for k := range int64(s.Width+7) / 8 {
		address, place, ok := im.bus.Reach(s.Ref, k, true)
		if !ok {
			return false
		}
		if im.bytes[address+place] = byte(s.Code >> (8 * k)); !im.listed[address] {
			im.listed[address], im.words = true, append(im.words, address)
		}
	}
	return true
}

func (im *image) mustStore(c host.Cell, code int64) {
	if !im.store(machine.Store{Ref: c.Ref, Code: code}) {
		panic(machine.Faultf(machine.BadInput, c.Clause.At, "no window can write %v; add a staging block that says how a driver fills it", c.Ref))
	}
}

func (im *image) flush() (loads []trace.Command) {
	for _, address := range im.words {
		word := make([]byte, im.bus.Word)
		for place := range im.bus.Word {
			word[im.bus.Word-1-place] = im.bytes[address+place]
		}
		loads = append(loads, trace.Command{Kind: trace.Write, Address: address, Data: new(big.Int).SetBytes(word), Bytes: im.bus.Word})
	}
	im.words = nil
	clear(im.listed)
	return loads
}
