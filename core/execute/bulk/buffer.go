package bulk

import (
	"github.com/bolt-prover/bolt/core/execute/machine"
)

// A Class is what an Algebra knows of a datum beside its value. Memory that nothing has written has the class 0.
type Class uint32

// A Block is some data, side by side. Classes is nil for an Algebra that has none.
type Block struct {
	Values  []uint64
	Classes []Class
}

// NewBlock makes a block of zeros.
func NewBlock(size int, hasClasses bool) Block {
	b := Block{Values: make([]uint64, size)}
	if hasClasses {
		b.Classes = make([]Class, size)
	}
	return b
}

// Slice gives a part of a block, which shares its data.
func (b Block) Slice(at, count int) Block {
	if b.Values = b.Values[at:][:count]; b.Classes != nil {
		b.Classes = b.Classes[at:][:count]
	}
	return b
}

func gather[T any](to, from []T, start, stride int) {
	if stride == 1 {
		copy(to, from[start:])
		return
	}
	for i := range to {
		to[i] = from[start]
		start += stride
	}
}

func scatter[T any](to, from []T, start, stride int) {
	if stride == 1 {
		copy(to[start:], from)
		return
	}
	for _, v := range from {
		to[start] = v
		start += stride
	}
}

func (b Block) gather(from Block, start, stride int) {
	gather(b.Values, from.Values, start, stride)
	gather(b.Classes, from.Classes, start*min(len(b.Classes), 1), stride)
}

// A buffer of up to maxWhole cells is one page. A larger one has only the pages in use.
const maxWhole, pageBits = 1 << 18, 14

// A Buffer holds the data of a memory, an input or a spec.
type Buffer struct {
	Name  string
	Elem  string
	Shape []int64

	memory     *machine.Memory // nil for a tensor
	integers   *machine.Memory // set if the machine holds the cells
	hasClasses bool
	pageBits   int
	pageSize   int
	pages      map[int64]*page
	recent     *page
	grow       func(bytes int64)
}

type page struct {
	number int64
	Block
	flags   []flag // nil if no clause has named any cell
	watched int    // the cells that are awaited or kept
}

// NewTensor makes a buffer that has a block's data, row-major.
func NewTensor(name, elem string, shape []int64, data Block) *Buffer {
	whole := &page{Block: data}
	return &Buffer{Name: name, Elem: elem, Shape: shape, hasClasses: data.Classes != nil, pageBits: 62, pageSize: len(data.Values), pages: map[int64]*page{0: whole}, recent: whole}
}

// Whole gives the data of a tensor.
func (b *Buffer) Whole() Block { return b.recent.Block }

func (b *Buffer) page(number int64) *page {
	if b.recent == nil || b.recent.number != number {
		if b.recent = b.pages[number]; b.recent == nil {
			b.grow(bytesOf(int64(b.pageSize), b.hasClasses))
			b.recent = &page{number: number, Block: NewBlock(b.pageSize, b.hasClasses)}
			b.pages[number] = b.recent
		}
	}
	return b.recent
}

func bytesOf(size int64, hasClasses bool) int64 {
	if hasClasses {
		return 12 * size
	}
	return 8 * size
}

// within gives the page of a run's first cell, its place there, and how many of the run's cells lie in that page.
func (b *Buffer) within(start, stride int64, count int) (p *page, at, inside int) {
	p = b.page(start >> b.pageBits)
	at = int(start - p.number<<b.pageBits)
	if last := int64(at) + int64(count-1)*stride; last >= int64(b.pageSize) {
		count = (b.pageSize-1-at)/int(stride) + 1
	} else if last < 0 {
		count = at/int(-stride) + 1
	}
	return p, at, count
}

func (b *Buffer) gather(to Block, start, stride int64) {
	for done := 0; done < len(to.Values); {
		p, at, count := b.within(start+int64(done)*stride, stride, len(to.Values)-done)
		to.Slice(done, count).gather(p.Block, at, int(stride))
		done += count
	}
}

func (x *Executor) store(b *Buffer, from Block, start, stride int64) {
	if x.Wrote != nil && x.mode == running {
		x.Wrote(machine.Ref{Memory: b.memory, Cell: start}, stride, len(from.Values))
	}
	for done := 0; done < len(from.Values); {
		p, at, count := b.within(start+int64(done)*stride, stride, len(from.Values)-done)
		if x.mode > replacing || p.watched > 0 && x.mode == running {
			x.flag(b, p, at, int(stride), count)
		}
		if part := from.Slice(done, count); x.mode <= giving {
			scatter(p.Values, part.Values, at, int(stride))
			scatter(p.Classes, part.Classes, at*min(len(part.Classes), 1), int(stride))
		}
		for i := 0; x.followed != nil && x.mode == running && (x.InHardware() || !x.followed[b.Name]) && i < count; i++ {
			p.Classes[at+i*int(stride)] = 0
		}
		done += count
	}
}
