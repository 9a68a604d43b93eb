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
			t = &trace.Trace{Commands: commands(m.Bus(), m.Host(model.MMIO.Body))}
		} else {
			t = &trace.Trace{Commands: l.Drive(func(c host.Cell) int64 { return l.Code(c, inputs) }, nil)}
		}
	})
	return t, err
}

// A Driver loads and reads the cells of a layout. Its methods must run under the layout's Try.
type Driver struct{ *host.Layout }

// A Store is a code for a cell.
type Store struct {
	machine.Ref
	Code int64
}

func (l Driver) newImage() *image {
	return &image{bus: l.Bus(), bytes: map[int64]byte{}, listed: map[int64]bool{}}
}

// Preset gives the loads of cells that windows can write, and a comment for each other cell.
func (l Driver) Preset(stores []Store) *trace.Trace {
	t, loads := &trace.Trace{}, l.newImage()
	for _, s := range stores {
		if !loads.store(s) {
			t.Comments = append(t.Comments, fmt.Sprintf("No window can write %v. Make it start at the code %#x.", s.Ref, s.Code))
		}
	}
	t.Commands = loads.flush()
	return t
}

// Drive gives all that a driver issues: the staging block, the loads, the commands and the reads. A
// load's word has 0 beside the given cells, but for the cells that are preset.
func (l Driver) Drive(code func(host.Cell) int64, preset []Store) (all []trace.Command) {
	loads, staging := l.newImage(), l.Model.Staging
	for _, s := range preset {
		loads.store(s)
	}
	loads.flush()
	if staging != nil {
		l.Each(staging.Given, func(c host.Cell) { loads.mustStore(c, code(c)) })
		all = append(loads.flush(), commands(loads.bus, l.Host(staging.Body))...)
	}
	l.Each(l.Model.Givens, func(c host.Cell) {
		if staging == nil {
			loads.mustStore(c, code(c))
		} else {
			loads.store(Store{c.Ref, code(c)})
		}
	})
	return slices.Concat(all, loads.flush(), commands(loads.bus, l.Host(l.Model.MMIO.Body)), l.reads(loads.bus))
}

func commands(bus *machine.Bus, issues []machine.Issue) (all []trace.Command) {
	for _, i := range issues {
		c := trace.Command{Kind: trace.Wait, Data: new(big.Int), At: i.At}
		if i.Command != nil {
			var shift uint
			c.Kind = trace.Write
			c.Address, shift = bus.Address(i)
			for k, slot := range i.Slots {
				c.Data.Or(c.Data, new(big.Int).Lsh(big.NewInt(i.Codes[k]), shift+uint(slot.Low)))
			}
		}
		all = append(all, c)
	}
	return all
}

// reads gives a read for each word with a cell of an ensure, if a window shows it.
func (l Driver) reads(bus *machine.Bus) (all []trace.Command) {
	listed := map[int64]bool{}
	for _, ensure := range l.Model.Ensures {
		l.Cells(ensure, func(r machine.Ref) {
			for k := range int64(r.Width / 8) {
				if address, _, ok := bus.Reach(r, k, false); ok && !listed[address] {
					listed[address], all = true, append(all, trace.Command{Kind: trace.Read, Address: address, Data: new(big.Int), At: ensure.At})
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

func (im *image) store(s Store) bool {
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
	if !im.store(Store{c.Ref, code}) {
		panic(machine.Faultf(machine.BadInput, c.Clause.At, "no window can write %v; add a staging block that says how a driver fills it", c.Ref))
	}
}

func (im *image) flush() (loads []trace.Command) {
	for _, address := range im.words {
		word := make([]byte, im.bus.Word)
		for place := range im.bus.Word {
			word[im.bus.Word-1-place] = im.bytes[address+place]
		}
		loads = append(loads, trace.Command{Kind: trace.Write, Address: address, Data: new(big.Int).SetBytes(word)})
	}
	im.words = nil
	clear(im.listed)
	return loads
}
