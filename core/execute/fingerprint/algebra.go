package fingerprint

import (
	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// An algebra is data as fingerprints, for one executor. It is a bulk.Algebra.
type algebra struct {
	*table
	field  Field
	tuples tuples
	codes  map[code]datum
	known  map[bulk.Class]int64 // the bytes that have been decoded
	leaves []uint64
	room   [4]bulk.Block
}

type (
	code struct {
		elem string
		bits int64
	}
	datum struct {
		value uint64
		class bulk.Class
	}
)

func (t *table) newAlgebra() *algebra {
	return &algebra{table: t, field: t.field, tuples: tuples{grow: t.grow}, codes: map[code]datum{}, known: map[bulk.Class]int64{}}
}

// A memo has what one operation has done so far.
type memo struct {
	transitions map[operands]*transition
	last        operands
	latest      *transition
	dots        map[factors]bulk.Class
	finish      *bulk.Op
}

type operands struct {
	integers [bulk.MaxIntegers]int64
	classes  [bulk.MaxOperands]bulk.Class
}

func memoOf(op *bulk.Op) *memo {
	if op.Memo == nil {
		op.Memo = &memo{transitions: map[operands]*transition{}, dots: map[factors]bulk.Class{}}
	}
	return op.Memo.(*memo)
}

func (*algebra) HasClasses() bool { return true }

func (a *algebra) Encode(elem string, bits int64) (uint64, bulk.Class) {
	d, known := a.codes[code{elem, bits}]
	if !known {
		a.Lock()
		defer a.Unlock()
		d.class = a.coded(elem, bits)
		d.value = a.valueOf(d.class)
		a.codes[code{elem, bits}] = d
	}
	return d.value, d.class
}

func (a *algebra) Decode(elem string, _ uint64, of bulk.Class) (int64, bool) {
	bits, known := a.known[of]
	if !known {
		a.Lock()
		defer a.Unlock()
		if bits, known = a.codeOf(elem, of); known && hex.ElemType(elem) == hex.Byte {
			a.known[of] = bits
		}
	}
	return bits, known
}

// Apply takes the elements in runs whose operands keep their classes.
func (a *algebra) Apply(op *bulk.Op, integers [bulk.MaxIntegers]int64, result bulk.Block, blocks []bulk.Block) {
	own := memoOf(op)
	for at, size := 0, len(result.Values); at < size; {
		key, end := operands{integers: integers}, min(size, at+maxRun)
		for k := range blocks {
			key.classes[k], end = blocks[k].Classes[at], at+runOf(blocks[k].Classes[at:end])
		}
		if own.latest == nil || key != own.last {
			if own.last, own.latest = key, own.transitions[key]; own.latest == nil {
				own.latest = a.transition(op, integers, key.classes[:len(blocks)])
				own.transitions[key] = own.latest
			}
		}
		a.follow(own.latest, result.Slice(at, end-at), blocks, at)
		at = end
	}
}

// maxRun keeps a long run in one operand from being scanned for each short one in another.
const maxRun = 256

// runOf counts the classes at the start that are the same.
func runOf(classes []bulk.Class) int {
	for i, c := range classes {
		if c != classes[0] {
			return i
		}
	}
	return len(classes)
}

func fill[T any](all []T, x T) {
	for i := range all {
		all[i] = x
	}
}

func (a *algebra) follow(tr *transition, result bulk.Block, blocks []bulk.Block, at int) {
	switch fill(result.Classes, tr.result); {
	case tr.from >= 0:
		copy(result.Values, blocks[tr.from].Values[at:])
		for k := 1; tr.joins && k < len(blocks); k++ {
			for i, value := range result.Values {
				if blocks[k].Values[at+i] != value {
					panic(cannot("bytes of different values are joined"))
				}
			}
		}
	case tr.adds:
		left, right := blocks[0].Values[at:][:len(result.Values)], blocks[1].Values[at:][:len(result.Values)]
		for i := range result.Values {
			result.Values[i] = a.field.add(left[i], right[i])
		}
	case len(tr.leaves) == 0:
		fill(result.Values, tr.value)
	default:
		for i := range result.Values {
			if !a.evaluate(tr, &result.Values[i], blocks, at+i) {
				result.Classes[i] = poison
			}
		}
	}
}

// evaluate reports whether the operands' leaves are still at hand.
func (a *algebra) evaluate(tr *transition, result *uint64, blocks []bulk.Block, at int) (ok bool) {
	leaves := a.leaves[:0]
	for k, count := range tr.counts {
		if leaves, ok = a.tuples.unpack(leaves, blocks[k].Values[at], count); !ok {
			return false
		}
	}
	given := len(leaves)
	for _, p := range tr.leaves {
		total := uint64(0)
		for _, m := range p {
			product := m.factor
			for _, leaf := range m.leaves {
				product = a.field.mul(product, leaves[leaf])
			}
			total = a.field.add(total, product)
		}
		leaves = append(leaves, total)
	}
	a.leaves, *result = leaves, a.tuples.pack(leaves[given:])
	return true
}

// tuples holds the fingerprints of data that have several leaves. A tuple is named by its place, and no place is used twice.
type tuples struct {
	chunks [][]uint64
	first  uint64 // the chunks before this one are dropped
	grow   func(bytes int64)
}

const chunkSize = 1 << 16

func (t *tuples) pack(leaves []uint64) uint64 {
	if len(leaves) == 1 {
		return leaves[0]
	} else if len(t.chunks) == 0 || len(t.chunks[len(t.chunks)-1])+len(leaves) > chunkSize {
		t.grow(8 * chunkSize)
		t.chunks = append(t.chunks, make([]uint64, 0, chunkSize))
	}
	last := len(t.chunks) - 1
	t.chunks[last] = append(t.chunks[last], leaves...)
	return (t.first+uint64(last))*chunkSize + uint64(len(t.chunks[last])-len(leaves))
}

func (t *tuples) unpack(to []uint64, value uint64, count int) (_ []uint64, ok bool) {
	switch {
	case count == 0:
		return to, true
	case count == 1:
		return append(to, value), true
	case value/chunkSize < t.first:
		return to, false
	}
	return append(to, t.chunks[value/chunkSize-t.first][value%chunkSize:][:count]...), true
}

func (t *tuples) drop() {
	t.grow(-8 * chunkSize * int64(len(t.chunks)))
	t.first, t.chunks = t.first+uint64(len(t.chunks)), nil
}
