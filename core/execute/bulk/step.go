package bulk

import "github.com/bolt-prover/bolt/core/execute/machine"

type stepKind uint8

const (
	loading stepKind = iota
	storing
	setting // an integer cell
	applying
	summing
)

// MaxOperands bounds the data of one operation, and MaxIntegers its integers.
const MaxOperands, MaxIntegers = 8, 4

// A step is one operation of a plan, on all its iterations.
type step struct {
	kind      stepKind
	contested bool // a par-for around it stores to its buffer
	result    *node
	operands  [MaxOperands]*node
	op        *Op
	integers  [MaxIntegers]int64
	buffer    *Buffer
	place     affine
	value     affine
	box       shape
}

// run carries the plan out, and starts another.
func (p *plan) run() {
	for i := range p.steps {
		p.Step()
		switch s := &p.steps[i]; s.kind {
		case loading:
			s.result.Block = p.block(s.result.shape.size())
			s.result.shape.runs(s.place, func(at int, start, stride int64, count int) {
				p.mark(s, start, stride, count, false)
				s.buffer.gather(s.result.Slice(at, count), start, stride)
			})
		case storing:
			values := p.spread(s.operands[0], s.box)
			s.box.runs(s.place, func(at int, start, stride int64, count int) {
				p.mark(s, start, stride, count, true)
				p.store(s.buffer, values.Slice(at, count), start, stride)
			})
		case setting:
			p.set(s)
		case applying:
			var operands [MaxOperands]Block
			for k := range s.op.Operands {
				operands[k] = p.spread(s.operands[k], s.result.shape)
			}
			s.result.Block = p.block(s.result.shape.size())
			p.algebra.Apply(s.op, s.integers, s.result.Block, operands[:s.op.Operands])
		case summing:
			p.sum(s)
		}
	}
	p.steps, p.touched = p.steps[:0], p.touched[:0]
}

// release lets the next plan use the room of this one.
func (p *plan) release() {
	p.used, p.room.Values, p.room.Classes = 0, p.room.Values[:0], p.room.Classes[:0]
}

func (p *plan) block(size int) Block {
	used := len(p.room.Values)
	if used+size > cap(p.room.Values) {
		used, p.room = 0, NewBlock(max(2*cap(p.room.Values), size, 1<<12), p.hasClasses)
	}
	if p.room.Values = p.room.Values[:used+size]; p.hasClasses {
		p.room.Classes = p.room.Classes[:used+size]
	}
	return p.room.Slice(used, size)
}

// spread gives a node's data for each iteration of a box that may have more axes.
func (p *plan) spread(n *node, box shape) Block {
	if n.shape == box {
		return n.Block
	}
	wide := p.block(box.size())
	box.runs(n.shape.dense(), func(at int, start, stride int64, count int) {
		wide.Slice(at, count).gather(n.Block, int(start), int(stride))
	})
	return wide
}

func (p *plan) set(s *step) {
	values := p.block(s.box.size()).Values
	s.box.runs(s.value, func(at int, start, stride int64, count int) {
		for i := range count {
			values[at+i] = uint64(start + int64(i)*stride)
		}
	})
	s.box.runs(s.place, func(at int, start, stride int64, count int) {
		if s.contested {
			p.Contest(machine.Ref{Memory: s.buffer.integers, Cell: start}, stride, count, true)
		}
		for i := range count {
			p.Write(machine.Ref{Memory: s.buffer.integers, Cell: start + int64(i)*stride}, int64(values[at+i]))
		}
	})
}

// sum has the products along the innermost axis of a box added to what each result starts as.
func (p *plan) sum(s *step) {
	axis := int(s.integers[0])
	d := Dots{Length: s.box[axis], Start: p.spread(s.operands[0], s.result.shape)}
	var places [2]affine
	for k, factor := range s.operands[1:3] {
		own := factor.shape
		own[axis] = d.Length
		d.Factors[k], places[k] = p.spread(factor, own), own.dense()
	}
	s.result.Block = p.block(s.result.shape.size())
	for k, place := range places {
		d.Rows[k] = p.block(s.result.shape.size()).Values
		s.result.shape.runs(place, func(at int, start, stride int64, count int) {
			for i := range count {
				d.Rows[k][at+i] = uint64(start + int64(i)*stride)
			}
		})
	}
	p.algebra.Sum(s.op, s.result.Block, d)
}

// mark has the machine hold a run of accesses against those of other units, and of other iterations of a par-for.
func (p *plan) mark(s *step, start, stride int64, count int, write bool) {
	if first := (machine.Ref{Memory: s.buffer.memory, Cell: start}); first.Memory != nil && p.clause == nil && p.followed == nil {
		if p.Mark(first, stride, count, write); s.contested {
			p.Contest(first, stride, count, write)
		}
	}
}
