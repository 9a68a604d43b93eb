// Package bulk runs the statements of a machine that touch data, many iterations at a time. It works a
// nest's integers out once, as affine functions of its counters, so bounds and allow clauses are checked once
// for each range, and data move as strided runs. What it does to data is up to an Algebra.
//
// It does less than the machine does alone: control that depends on data, and a par-for that must be
// taken one iteration at a time, end the run with a fault of the kind machine.Unsupported.
package bulk

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An Op is one operation on data. Its expression names its data ?0, ?1, ..., and then its integers.
type Op struct {
	Expr     syntax.Expr
	Names    []string
	Types    []hex.Type
	Operands int // the data among the names
	Result   hex.Type
	// Memo is the Algebra's.
	Memo any
}

// Fns lists the fns that an operation calls.
func (op *Op) Fns(m *hex.Model) (fns []*syntax.Fn) {
	syntax.Any(op.Expr, func(e syntax.Expr) bool {
		if call, ok := e.(*syntax.Call); ok && m.Fns[call.Fn] != nil {
			fns = append(fns, m.Fns[call.Fn])
		}
		return false
	})
	return fns
}

// Dots are some sums of products. Sum k is Start[k] plus the products of Length neighbours in each
// of the two factors, from the places Rows[0][k] and Rows[1][k] on.
type Dots struct {
	Length  int
	Start   Block
	Factors [2]Block
	Rows    [2][]uint64
}

// An Algebra gives data their meaning. Its methods may panic with a *machine.Fault.
type Algebra interface {
	HasClasses() bool
	// Apply does an operation to each element. The operands are as long as the result.
	Apply(op *Op, integers [MaxIntegers]int64, result Block, operands []Block)
	// Adds reports whether an operation on three numerics, with no settings, is the first plus the product of the others.
	Adds(op *Op) bool
	// Sum does such an operation over and over.
	Sum(op *Op, result Block, d Dots)
	// Encode gives the datum that a code stands for, and Decode the code of a datum if that is known.
	Encode(elem string, code int64) (uint64, Class)
	Decode(elem string, value uint64, class Class) (code int64, known bool)
}

// A mode says what a store does.
type mode uint8

const (
	running   mode = iota
	replacing      // with no duty
	giving         // and no cell is given twice
	awaiting       // it only notes the cell
	keeping        // likewise
)

// An Executor holds the data of one machine. It is a machine.Bulk.
type Executor struct {
	*machine.Machine
	// Tensor finds an input or a spec, when a statement that names it is compiled.
	Tensor func(name string) *Buffer
	// Grow is told of the bytes that buffers take and give up.
	Grow func(bytes int64)
	// Wrote, if not nil, is told of the runs of cells that the hardware or the host stores to.
	Wrote func(first machine.Ref, stride int64, count int)
	// OneByOne runs every loop an iteration at a time.
	OneByOne bool
	// Given counts the cells that Give has filled, and Loaded those of them that a trace has loaded.
	Given, Loaded int64

	algebra    Algebra
	hasClasses bool
	buffers    map[string]*Buffer
	mode       mode
	clause     *syntax.Clause  // whose cells are being stored to
	followed   map[string]bool // see Skip
	awaited    int64           // cells
	inBlocks   int64           // the bytes that NewBlock has given out
}

// MaxSteps takes the place of the machine's own limit for a run in bulk.
const MaxSteps = 1 << 36

// New takes over the data of a machine in bits, which must not have run yet.
func New(m *machine.Machine, algebra Algebra) *Executor {
	x := &Executor{Machine: m, algebra: algebra, hasClasses: algebra.HasClasses(), buffers: map[string]*Buffer{}, Grow: func(int64) {}}
	m.Bulk = x
	return x
}

// Buffer finds a memory of the model.
func (x *Executor) Buffer(name string) *Buffer {
	if x.buffers[name] != nil {
		return x.buffers[name]
	}
	mem := x.Memory(name)
	b := &Buffer{Name: name, Elem: mem.Elem, Shape: mem.Shape, hasClasses: x.hasClasses, pageBits: 62, pageSize: int(mem.Size), pages: map[int64]*page{}, grow: x.Grow}
	if !x.Model.HoldsData(mem.State) {
		b.integers = mem
	} else if b.memory = mem; mem.Idle != nil {
		panic(unsupported(mem.At, "a buffer of data with an idle value"))
	} else if mem.Size > maxWhole {
		b.pageBits, b.pageSize = pageBits, 1<<pageBits
	}
	x.buffers[name] = b
	return b
}

// Skip leaves out the statements that store only to data buffers that are not followed, and the duties of
// those statements. It must be called before the first command, with no given in such a buffer. Those buffers, and all
// that the hardware stores, then have the class 0. Skip(nil) ends that.
func (x *Executor) Skip(followed map[string]bool) { x.followed = followed }

// isSkipped reports whether statements that store to some names can be left out now.
func (x *Executor) isSkipped(stored []string) bool {
	return x.followed != nil && x.InHardware() && !slices.ContainsFunc(stored, func(name string) bool { return x.followed[name] || x.Buffer(name).integers != nil })
}

// maxTensor bounds the elements of an input or a spec.
const maxTensor = 1 << 28

// NewBlock makes room for a tensor.
func (x *Executor) NewBlock(size int64) Block {
	if size > maxTensor {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "a tensor has over %d elements", maxTensor))
	}
	x.Grow(bytesOf(size, x.hasClasses))
	x.inBlocks += bytesOf(size, x.hasClasses)
	return NewBlock(int(size), x.hasClasses)
}

// Scoped runs f, and then counts the tensors that it has made as gone.
func (x *Executor) Scoped(f func()) {
	before := x.inBlocks
	f()
	x.Grow(before - x.inBlocks)
	x.inBlocks = before
}

func unsupported(at syntax.Span, what string) *machine.Fault {
	return machine.Faultf(machine.Unsupported, at, "%s cannot be run in bulk", what)
}

// Code gives the bits in a cell, which must be known.
func (x *Executor) Code(r machine.Ref) int64 {
	p, at, _ := x.Buffer(r.Name).within(r.Cell, 1, 1)
	class := Class(0)
	if x.hasClasses {
		class = p.Classes[at]
	}
	code, known := x.algebra.Decode(r.Elem, p.Values[at], class)
	if !known {
		panic(unsupported(r.At, fmt.Sprintf("control that depends on the data in %v", r)))
	}
	return code
}

// SetCode puts bits in a cell.
func (x *Executor) SetCode(r machine.Ref, code int64) {
	var value [1]uint64
	var class [1]Class
	value[0], class[0] = x.algebra.Encode(r.Elem, code)
	datum := Block{Values: value[:]}
	if x.hasClasses {
		datum.Classes = class[:]
	}
	x.store(x.Buffer(r.Name), datum, r.Cell, 1)
}
