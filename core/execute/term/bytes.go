package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A byte takes no node. It has its kind in the top bits, and in the low 32 a code, the term that it
// is a byte of, a variable, or a place in Store.choices.
const (
	literalByte Term = (1 + iota) << 56
	splitByte        // with the numeric's number from bit 35 up, and which byte it is in bits 32 to 34
	staleByte
	chosenByte
)

func kindOf(b Term) Term  { return b >> 56 << 56 }
func payload(b Term) Term { return b & (1<<32 - 1) }

// tag is all of a byte but its payload.
func tag(b Term) Term { return b - payload(b) }

type byteTables struct {
	numerics []string
	choices  []choice
	joins    []joint
	joinIDs  map[joint]Term
}

type choice struct{ cond, then, otherwise Term }

// A joint is bytes taken as a value of a numeric type, or with none, one byte taken as a number.
type joint struct {
	numeric string
	count   int
	bytes   [8]Term
}

// Byte is a byte of known bits.
func (s *Store) Byte(code int64) Term { return literalByte | code }

func (s *Store) splitTag(numeric string, k int) Term {
	return splitByte | Term(slices.Index(s.numerics, numeric))<<35 | Term(k)<<32
}

// Split is an opaque byte of a value, or the byte that the value was joined from.
func (s *Store) Split(numeric string, v Term, k int) Term {
	if n := s.node(v); n.op() == opJoin && s.joins[n.a()].numeric == numeric {
		return s.joins[n.a()].bytes[k]
	}
	return s.splitTag(numeric, k) | v
}

// Unsplit gives the value that a byte is byte k of, if it is a byte of one.
func (s *Store) Unsplit(b Term) (numeric string, whole Term, k int, ok bool) {
	if kindOf(b) != splitByte {
		return "", 0, 0, false
	}
	return s.numerics[(b-splitByte)>>35], payload(b), int(b >> 32 & 7), true
}

// Join undoes Split. What it cannot undo at a glance is left to the normal form.
func (s *Store) Join(numeric string, bytes []Term) Term {
	first, whole := s.splitTag(numeric, 0)|payload(bytes[0]), numeric != ""
	for k, b := range bytes {
		whole = whole && b == first|Term(k)<<32
	}
	if whole {
		return payload(first)
	}
	j := joint{numeric: numeric, count: len(bytes)}
	copy(j.bytes[:], bytes)
	t, known := s.joinIDs[j]
	if !known {
		t = s.newJoin(j)
		s.joinIDs[j] = t
	}
	return t
}

func (s *Store) newJoin(j joint) Term {
	at := slices.IndexFunc(j.bytes[:j.count], func(b Term) bool { return kindOf(b) == chosenByte })
	if at < 0 {
		s.joins = append(s.joins, j)
		return s.add(pack(opJoin, Term(len(s.joins)-1), 0))
	}
	if s.nested++; s.nested > maxSelects {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "joined bytes depend on over %d branches", maxSelects))
	}
	cond, then, otherwise := s.choices[payload(j.bytes[at])].cond, j.bytes, j.bytes
	for k, b := range j.bytes[:j.count] {
		if kindOf(b) == chosenByte && s.choices[payload(b)].cond == cond {
			then[k], otherwise[k] = s.choices[payload(b)].then, s.choices[payload(b)].otherwise
		}
	}
	return s.Select(cond, s.Join(j.numeric, then[:j.count]), s.Join(j.numeric, otherwise[:j.count]))
}

// ByteCode gives the bits of a literal byte, and of any other the number that they make.
func (s *Store) ByteCode(b Term) (int64, bool) {
	if kindOf(b) == literalByte {
		return payload(b), true
	}
	return s.Number(b), false
}

// Number is a real as it is, and a byte as the number that its bits make.
func (s *Store) Number(t Term) Term {
	switch kindOf(t) {
	case 0:
		return t
	case literalByte:
		return s.Const(exact.Int(payload(t)))
	case staleByte:
		return payload(t)
	}
	return s.Join("", []Term{t})
}
