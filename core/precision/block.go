package precision

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A block is a box of cells in a buffer that one given fills, and the range of what it puts there.
type block struct {
	buffer string
	box    []Range
	values Range
}

// blockOf gives the block that a given fills, or nil. A given's cells are distinct, as the proof has shown.
// So if they are as many as the box around them has, they are all of its cells.
func (a *Analysis) blockOf(given *syntax.Clause, s *scope, values Range) *block {
	buffer, index := hex.Access(given.Cell)
	if len(index) == 0 || given.Where != nil || !values.Plain() {
		return nil
	}
	b, one := &block{buffer, a.all(index, s), values}, number(exact.One)
	cells, volume := one, one
	for _, binder := range given.Binders {
		count := a.eval(binder.Bound, s).Lo
		if !a.atMost(one, count) || count.number.IsInf() {
			return nil
		}
		cells = cells.times(count)
	}
	for _, side := range b.box {
		if side.Lo.number.IsInf() || side.Hi.number.IsInf() {
			return nil
		}
		volume = volume.times(side.Hi.plus(side.Lo.negated()).plus(one))
	}
	if !a.atMost(volume, cells) {
		return nil
	}
	b.values.size = nil
	return b
}

// element is the range of a tensor's element, or of a buffer's cell.
func (a *Analysis) element(of Range, index []Range) Range {
	for _, b := range of.blocks {
		if len(index) == len(b.box) && !anyAxis(b.box, index, func(side, i Range) bool { return !a.atMost(side.Lo, i.Lo) || !a.atMost(i.Hi, side.Hi) }) {
			values := b.values
			values.isReal = of.isReal
			return values
		}
	}
	of.blocks = nil
	return of
}

// mayTouch reports whether a store may change a cell of the block.
func (a *Analysis) mayTouch(b *block, buffer string, index []Range) bool {
	below := func(x, y Range) bool { return a.atMost(x.Hi.plus(number(exact.One)), y.Lo) }
	return b.buffer == buffer && !anyAxis(b.box, index, func(side, i Range) bool { return below(side, i) || below(i, side) })
}

func anyAxis(box, index []Range, holds func(side, i Range) bool) bool {
	for axis, i := range index {
		if holds(box[axis], i) {
			return true
		}
	}
	return false
}

func blocksIn(buffer string, all []*block) []*block {
	return slices.DeleteFunc(slices.Clone(all), func(b *block) bool { return b.buffer != buffer })
}
