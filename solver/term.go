// Package solver builds quantifier-free terms, prints them as SMT-LIB 2 and has a solver process
// decide them. It knows nothing of tensors or hardware.
package solver

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
)

// A Sort is Int, Bool, Real, an Array, or the name of an uninterpreted sort.
type Sort string

// The interpreted sorts.
const (
	Int  Sort = "Int"
	Bool Sort = "Bool"
	Real Sort = "Real"
)

// Array is the sort of integer arrays with so many indices; with none it is Int.
func Array(rank int) Sort {
	if rank == 0 {
		return Int
	}
	return "(Array Int " + Array(rank-1) + ")"
}

func (s Sort) isInterpreted() bool { return s == Int || s == Bool || s == Real || s[0] == '(' }

// An Op is the kind of a Term.
type Op uint8

// The kinds of term. Integer terms are polynomials in normal form, whose atoms are the other kinds.
const (
	OpSum     Op = iota // N + Coefs[i] * Args[i]; with no Args, a constant
	OpProduct           // two or more atoms
	OpDiv               // Args[0] / Args[1], rounded down; unspecified unless the divisor is positive
	OpMod               // Args[0] - Args[1] * (Args[0] / Args[1])
	OpIte               // never of sort Bool
	OpApp               // an uninterpreted function or, with no Args, a variable
	OpTheory            // an operator or numeral of SMT-LIB's reals or arrays, spelt in Name
	OpAnd               // with no Args, true
	OpNot               // of anything but OpNot and OpNonNeg
	OpEq                // of a sort other than Int
	OpZero              // Args[0] == 0
	OpNonNeg            // Args[0] >= 0
)

// An ID identifies a term by its structure: it is the first half of a SHA-256 hash.
type ID [16]byte

func (id ID) String() string { return hex.EncodeToString(id[:]) }

// Compare orders IDs, and so terms, the same way in every run.
func (id ID) Compare(other ID) int { return bytes.Compare(id[:], other[:]) }

// A Term is never changed once built. Build terms with this package's functions only.
type Term struct {
	ID    ID
	Op    Op
	Sort  Sort
	Name  string
	N     int64
	Coefs []int64
	Args  []*Term
}

func seal(t *Term) *Term {
	var space [256]byte
	b := append(space[:0], byte(t.Op))
	for _, text := range [...]string{string(t.Sort), t.Name} {
		b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
	b = binary.AppendUvarint(binary.AppendVarint(b, t.N), uint64(len(t.Coefs)))
	for _, c := range t.Coefs {
		b = binary.AppendVarint(b, c)
	}
	for _, arg := range t.Args {
		b = append(b, arg.ID[:]...)
	}
	sum := sha256.Sum256(b)
	t.ID = ID(sum[:16])
	return t
}

func byID(a, b *Term) int { return a.ID.Compare(b.ID) }

// Is reports whether t and other have the same structure.
func (t *Term) Is(other *Term) bool { return t.ID == other.ID }

// IsVar reports whether t is a variable.
func (t *Term) IsVar() bool { return t.Op == OpApp && len(t.Args) == 0 }

// Var makes an integer variable.
func Var(name string) *Term { return App(name, Int) }

// App applies an uninterpreted function. A name must keep one signature within a query.
func App(name string, sort Sort, args ...*Term) *Term {
	return seal(&Term{Op: OpApp, Sort: sort, Name: name, Args: args})
}

// Theory applies an operator of SMT-LIB's reals or arrays or, with no arguments, makes a decimal numeral.
func Theory(op string, sort Sort, args ...*Term) *Term {
	return seal(&Term{Op: OpTheory, Sort: sort, Name: op, Args: args})
}

// With is t with other arguments, normalised anew.
func (t *Term) With(args []*Term) *Term {
	same := true
	for i, arg := range args {
		same = same && arg.Is(t.Args[i])
	}
	if same {
		return t
	}
	switch t.Op {
	case OpSum:
		sum := polynomial{constant: t.N}
		for i, arg := range args {
			sum.add(t.Coefs[i], arg)
		}
		return sum.term()
	case OpProduct:
		return Mul(args...)
	case OpDiv:
		return Div(args[0], args[1])
	case OpMod:
		return Mod(args[0], args[1])
	case OpIte:
		return Ite(args[0], args[1], args[2])
	case OpApp, OpTheory:
		return seal(&Term{Op: t.Op, Sort: t.Sort, Name: t.Name, Args: args})
	case OpAnd:
		return And(args...)
	case OpNot:
		return Not(args[0])
	case OpEq:
		return Eq(args[0], args[1])
	case OpZero:
		return Eq(args[0], Const(0))
	case OpNonNeg:
		return Le(Const(0), args[0])
	}
	panic(fmt.Sprintf("With: unhandled op %d", t.Op))
}

// Map is t with f applied to each argument.
func (t *Term) Map(f func(*Term) *Term) *Term {
	if len(t.Args) == 0 {
		return t
	}
	return t.With(Each(t.Args, f))
}

// Each applies f to every term.
func Each(terms []*Term, f func(*Term) *Term) []*Term {
	mapped := make([]*Term, len(terms))
	for i, t := range terms {
		mapped[i] = f(t)
	}
	return mapped
}

// Rewriter gives a function that applies step to every subterm, innermost first, and once each.
func Rewriter(step func(*Term) *Term) func(*Term) *Term {
	done := map[ID]*Term{}
	var rewrite func(*Term) *Term
	rewrite = func(t *Term) *Term {
		result := done[t.ID]
		if result == nil {
			result = step(t.Map(rewrite))
			done[t.ID] = result
		}
		return result
	}
	return rewrite
}

// A Binding gives values to atoms, which are usually variables.
type Binding map[ID]*Term

// Bind pairs variables with values.
func Bind(variables, values []*Term) Binding {
	b := make(Binding, len(variables))
	for i, v := range variables {
		b[v.ID] = values[i]
	}
	return b
}

// In replaces the bound atoms of t, all at once.
func (b Binding) In(t *Term) *Term { return b.InAll([]*Term{t})[0] }

// InAll is In for several terms.
func (b Binding) InAll(terms []*Term) []*Term {
	return Each(terms, Replacer(func(t *Term) *Term { return b[t.ID] }))
}

// Replacer gives a function that replaces the outermost subterms for which replacement is not nil.
func Replacer(replacement func(*Term) *Term) func(*Term) *Term {
	done := map[ID]*Term{}
	var replace func(*Term) *Term
	replace = func(t *Term) *Term {
		result := done[t.ID]
		if result == nil {
			if result = replacement(t); result == nil {
				result = t.Map(replace)
			}
			done[t.ID] = result
		}
		return result
	}
	return replace
}

// Walk visits each distinct subterm once, arguments first.
func Walk(visit func(*Term), terms ...*Term) {
	seen := map[ID]bool{}
	var walk func(*Term)
	walk = func(t *Term) {
		if !seen[t.ID] {
			seen[t.ID] = true
			for _, arg := range t.Args {
				walk(arg)
			}
			visit(t)
		}
	}
	for _, t := range terms {
		walk(t)
	}
}

// Size counts the distinct subterms.
func Size(t *Term) (n int) {
	Walk(func(*Term) { n++ }, t)
	return n
}

// Find lists the distinct subterms that pass a test, arguments first.
func Find(test func(*Term) bool, terms ...*Term) (found []*Term) {
	Walk(func(t *Term) {
		if test(t) {
			found = append(found, t)
		}
	}, terms...)
	return found
}

// Mentions reports whether one of the atoms occurs in t.
func (t *Term) Mentions(atoms ...*Term) (found bool) {
	Walk(func(part *Term) {
		for _, atom := range atoms {
			found = found || part.Is(atom)
		}
	}, t)
	return found
}
