// Package term is symbolic data under the ideal meanings. A Store records what a run computes, at
// eight bytes an operation; a Normalizer turns a term into an exact normal form. Terms with one
// normal form are equal for all data. The converse holds for sums and products only.
package term

import (
	"maps"
	"slices"
	"sort"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxTerms bounds the operations of one run, and the elements of its inputs.
const MaxTerms = 1 << 28

// A Term is a real or a truth value, which is the real 0 or 1, or else a byte. The terms 0 and 1
// are those numbers; the elements of the inputs come next.
type Term = machine.Value

// A node packs an operation, two flags and two operands.
type node uint64

type operation uint8

// The operations of machine keep their numbers.
const (
	opConst    = operation(machine.SameByte) + 1 + iota // a is in Store.consts
	opVariable                                          // an input's element, or a is in Store.stale
	opSelect                                            // a is the condition, and b a pair
	opPair
	opJoin // a is in Store.joins

	opAdd, opSub, opMul = operation(machine.Add), operation(machine.Sub), operation(machine.Mul)
	opMax, opMin        = operation(machine.Max), operation(machine.Min)
	opLess, opEqual     = operation(machine.Less), operation(machine.Equal)
)

const (
	operandBits       = 29
	used, shared      = node(1) << 58, node(1) << 59 // as an operand once, and more than once
	chunkBits         = 13
	chunkSize    Term = 1 << chunkBits
)

func pack(op operation, a, b Term) node { return node(op)<<60 | node(a)<<operandBits | node(b) }

func (n node) op() operation { return operation(n >> 60) }
func (n node) a() Term       { return Term(n>>operandBits) & (1<<operandBits - 1) }
func (n node) b() Term       { return Term(n) & (1<<operandBits - 1) }

// A Store makes terms. It is a machine.Reals.
type Store struct {
	model  *hex.Model
	shapes [][]int64
	starts []Term // of each input's elements; the last is where nodes begin
	inputs Term

	chunks, spare []*[chunkSize]node
	own, next     Term // nodes below own belong to the store that this one was forked from
	products      int64

	consts   []exact.Num
	constIDs map[exact.Num]Term
	stale    []machine.Ref
	staleIDs map[machine.Ref]Term
	byteTables
}

// NewStore makes a store for the model and sizes of a machine. It may panic with a *machine.Fault.
func NewStore(m *machine.Machine) *Store {
	s := &Store{
		model: m.Model, starts: []Term{2}, inputs: 2, staleIDs: map[machine.Ref]Term{},
		consts: []exact.Num{{}, exact.One}, constIDs: map[exact.Num]Term{{}: 0, exact.One: 1},
		byteTables: byteTables{numerics: slices.Sorted(maps.Keys(m.Model.Numerics)), joinIDs: map[joint]Term{}},
	}
	for _, input := range m.Model.Inputs {
		shape, size := m.Shape(input.Dims)
		if s.inputs += size; s.inputs > MaxTerms {
			panic(machine.Faultf(machine.Limit, input.At, "the inputs have over %d elements", MaxTerms))
		}
		s.shapes, s.starts = append(s.shapes, shape), append(s.starts, s.inputs)
	}
	s.next = s.inputs
	s.startChunk()
	return s
}

func (s *Store) startChunk() {
	s.next = (s.next + chunkSize - 1) / chunkSize * chunkSize
	s.own = s.next
	s.chunks = slices.Concat(s.chunks, make([]*[chunkSize]node, int(s.next/chunkSize)-len(s.chunks)))
}

// Fork gives a store that knows all of s's terms, for use on another goroutine. While a fork is in
// use, s must make no terms. The fork takes over the memory of spent, an earlier one or nil.
func (s *Store) Fork(spent *Store) *Store {
	fork := *s
	fork.startChunk()
	if fork.spare = nil; spent != nil {
		fork.spare = append(spent.spare, spent.chunks[spent.own/chunkSize:]...)
	}
	fork.consts, fork.constIDs = slices.Clip(s.consts), map[exact.Num]Term{{}: 0, exact.One: 1}
	fork.joins, fork.choices, fork.joinIDs = slices.Clip(s.joins), slices.Clip(s.choices), map[joint]Term{}
	fork.staleIDs = nil
	return &fork
}

// Size counts the terms that this store has made itself.
func (s *Store) Size() int64 { return s.next - s.own }

// Products counts the products of two terms that are not constants.
func (s *Store) Products() int64 { return s.products }

func (s *Store) node(t Term) node {
	switch {
	case t >= s.inputs:
		return s.chunks[t>>chunkBits][t&(chunkSize-1)]
	case t < 2:
		return pack(opConst, t, 0)
	}
	return pack(opVariable, 0, 0)
}

func (s *Store) add(n node) Term {
	if s.next&(chunkSize-1) == 0 {
		s.grow()
	}
	s.chunks[s.next>>chunkBits][s.next&(chunkSize-1)] = n
	s.next++
	return s.next - 1
}

func (s *Store) grow() {
	if s.Size() >= MaxTerms || s.next >= 1<<operandBits {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "the run makes over %d terms", MaxTerms))
	}
	if last := len(s.spare) - 1; last >= 0 {
		s.chunks, s.spare = append(s.chunks, s.spare[last]), s.spare[:last]
	} else {
		s.chunks = append(s.chunks, new([chunkSize]node))
	}
}

// combine makes a node, and marks its operands so that a shared one is normalised only once.
func (s *Store) combine(op operation, x, y Term) Term {
	s.use(x)
	s.use(y)
	return s.add(pack(op, x, y))
}

func (s *Store) use(t Term) {
	if t >= s.own {
		n := &s.chunks[t>>chunkBits][t&(chunkSize-1)]
		*n |= *n&used<<1 | used
	}
}

// Const is a number.
func (s *Store) Const(x exact.Num) Term {
	t, known := s.constIDs[x]
	if !known {
		t = s.add(pack(opConst, Term(len(s.consts)), 0))
		s.consts, s.constIDs[x] = append(s.consts, machine.Bounded(x)), t
	}
	return t
}

// Input is an element of an input.
func (s *Store) Input(input int, element int64) Term { return s.starts[input] + element }

// Stale is what a numeric cell or a byte holds before anything writes it. A fork makes none.
func (s *Store) Stale(r machine.Ref) Term {
	if s.staleIDs[r] == 0 {
		s.staleIDs[r], s.stale = s.add(pack(opVariable, Term(len(s.stale)), 0)), append(s.stale, r)
	}
	if r.Elem == syntax.ByteType {
		return staleByte | s.staleIDs[r]
	}
	return s.staleIDs[r]
}

// A Variable is an element of an input or, if Input is negative, the first contents of a cell.
type Variable struct {
	Input   int
	Element int64
	Cell    machine.Ref
}

// Variable describes a term that is one.
func (s *Store) Variable(t Term) Variable {
	if t >= s.inputs {
		return Variable{Input: -1, Cell: s.stale[s.node(t).a()]}
	}
	input := sort.Search(len(s.shapes), func(i int) bool { return s.starts[i+1] > t })
	return Variable{Input: input, Element: t - s.starts[input]}
}

// Name is a variable's name, as in x[0, 3] or stale gb[16, 0].
func (s *Store) Name(t Term) string {
	v := s.Variable(t)
	if v.Input < 0 {
		return "stale " + v.Cell.String()
	}
	return machine.Subscript(s.model.Inputs[v.Input].Name, machine.Unflatten(s.shapes[v.Input], v.Element))
}

// Apply records an operation, or does it at once on constants.
func (s *Store) Apply(op machine.Op, x, y Term) Term {
	if op == machine.SameByte {
		return s.sameByte(x, y)
	}
	left, right := s.node(x), s.node(y)
	switch {
	case left.op() == opConst && right.op() == opConst:
		return s.Const(op.On(s.consts[left.a()], s.consts[right.a()]))
	case op == machine.Div && right.op() == opConst:
		return s.combine(opMul, x, s.Const(op.On(exact.One, s.consts[right.a()])))
	case op == machine.Div:
		panic(machine.Faultf(machine.Undecided, syntax.Span{}, "a real is divided by tensor data, which may be zero"))
	case op == machine.Add && y == 0 && left.op() != opJoin: // a sum no longer has a join's bytes
		return x
	case op == machine.Add && x == 0 && right.op() != opJoin:
		return y
	case op == machine.Mul && left.op() != opConst && right.op() != opConst:
		s.products++
	}
	return s.combine(operation(op), x, y)
}

// Select is x where cond holds, and else y.
func (s *Store) Select(cond, x, y Term) Term {
	switch {
	case cond == machine.True || x == y:
		return x
	case cond == machine.False:
		return y
	case x == machine.True && y == machine.False:
		return cond
	case kindOf(x) != 0:
		s.choices = append(s.choices, choice{cond, x, y})
		return chosenByte | Term(len(s.choices)-1)
	}
	return s.combine(opSelect, cond, s.combine(opPair, x, y))
}
