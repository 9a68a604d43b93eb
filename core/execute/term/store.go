// Package term is symbolic data. A Store records what a run computes, at
// eight bytes an operation; a Normalizer turns a term into an exact normal form. Terms with one
// normal form are equal for all data in range. The converse holds for sums and products only.
package term

import (
	"maps"
	"slices"
	"sort"
	"sync"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// MaxTerms bounds the operations of one run, and the elements of its inputs.
const MaxTerms = 1 << 28

// A Term is a real or a truth value, which is the real 0 or 1, or else a byte. The terms 0 and 1
// are those numbers; the elements of the inputs come next.
type Term = machine.Value

// A node packs an operation, two flags and two operands.
type node uint64

type operation uint8

// The operations of machine up to Equal keep their numbers.
const (
	opConst    = operation(machine.Equal) + 1 + iota // a is in Store.consts
	opVariable                                       // an input's element, or a is in Store.stale
	opSelect                                         // a is the condition, and b a pair
	opPair
	opJoin // a is in Store.joins
	opMod  // b is a positive constant
	opFloor
	opApply // a is in Store.applications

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

// A Store makes terms. It is a machine.Coder.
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
	stale    []Variable
	staleIDs map[machine.Ref]Term
	byteTables
	applications []application
	nested       int // branches that Encode and Join have followed

	// Inputs gives the values that an element of an input can have. If it is nil, they are all reals.
	Inputs func(input int, element int64) *precision.Domain
	// InBits says that every value has a code, so that its bytes are that code's. Otherwise they are opaque.
	InBits bool
	// Typed names the opaque fns that stand for their bits, and so give a value of their type.
	Typed   map[string]bool
	held    map[string]*precision.Domain // what a cell of each type can hold; never changed
	decided *sync.Map                    // the outcomes of splitting into cases, by shape
}

// NewStore makes a store for the model and sizes of a machine. It may panic with a *machine.Fault.
func NewStore(m *machine.Machine) *Store {
	s := NewBareStore(m.Model)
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

// NewBareStore makes a store that has none of the model's inputs.
func NewBareStore(model *hex.Model) *Store {
	s := &Store{
		model: model, starts: []Term{2}, inputs: 2, staleIDs: map[machine.Ref]Term{},
		consts: []exact.Num{{}, exact.One}, constIDs: map[exact.Num]Term{{}: 0, exact.One: 1},
		byteTables: byteTables{numerics: slices.Sorted(maps.Keys(model.Numerics)), joinIDs: map[joint]Term{}},
		held:       map[string]*precision.Domain{}, decided: &sync.Map{},
	}
	for _, state := range model.States {
		if hex.ElemType(state.Elem) != hex.Int {
			s.held[state.Elem] = precision.Of(model.Format(state.Elem))
		}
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
	fork.applications, fork.staleIDs = slices.Clip(s.applications), nil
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
		s.staleIDs[r], s.stale = s.add(pack(opVariable, Term(len(s.stale)), 0)), append(s.stale, Variable{Input: -1, Cell: r, Domain: s.held[r.Elem]})
	}
	if r.Elem == syntax.ByteType {
		return staleByte | s.staleIDs[r]
	}
	return s.staleIDs[r]
}

// Any is a variable of its own, which is no part of a mapping. A fork makes none.
func (s *Store) Any(d *precision.Domain) Term {
	s.stale = append(s.stale, Variable{Input: -1, Domain: d})
	return s.add(pack(opVariable, Term(len(s.stale)-1), 0))
}

// A Variable is an element of an input or, if Input is negative, the first contents of a cell.
type Variable struct {
	Input   int
	Element int64
	Cell    machine.Ref
	Domain  *precision.Domain
}

// Variable describes a term that is one.
func (s *Store) Variable(t Term) Variable {
	if t >= s.inputs {
		return s.stale[s.node(t).a()]
	}
	input := sort.Search(len(s.shapes), func(i int) bool { return s.starts[i+1] > t })
	v := Variable{Input: input, Element: t - s.starts[input], Domain: precision.Unbounded}
	if s.Inputs != nil {
		v.Domain = s.Inputs(input, v.Element)
	}
	return v
}

// Name is a variable's name, as in x[0, 3] or stale gb[16, 0].
func (s *Store) Name(t Term) string {
	v := s.Variable(t)
	if v.Input < 0 {
		return "stale " + v.Cell.String()
	}
	return machine.Subscript(s.model.Inputs[v.Input].Name, machine.Unflatten(s.shapes[v.Input], v.Element))
}
