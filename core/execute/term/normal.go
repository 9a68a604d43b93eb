package term

import (
	"encoding/binary"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// The limits of a normal form.
const (
	// MaxSummands bounds the summands that one comparison holds at once.
	MaxSummands = 1 << 23
	// MaxDegree bounds the factors of one product.
	MaxDegree = 1 << 10
	// maxDepth bounds the nesting of maxima, tests, and sums that are used twice.
	maxDepth = 100_000
)

// A Normalizer computes the normal forms of a store's terms. It panics with a *machine.Fault at a limit.
type Normalizer struct {
	*Store
	step func()

	summands []Summand // a stack of the forms being built
	pending  []scaled
	depth    int
	memo     map[Term]Form
	memoised int // summands in memo
	retained int // summands in compounds, and atoms in products

	compounds   []compound
	compoundIDs map[string]Atom
	products    [][]Atom
	productIDs  map[string]monomial
	inCases     bool // its variables are unknowns
}

type scaled struct {
	term   Term
	factor exact.Num
}

// NewNormalizer makes a Normalizer that calls step now and then, so that its caller can stop it.
func NewNormalizer(s *Store, step func()) *Normalizer {
	return &Normalizer{Store: s, step: step, memo: map[Term]Form{}, compoundIDs: map[string]Atom{}, productIDs: map[string]monomial{}}
}

// Load measures what the normalizer and its store hold on to, in summands and terms.
func (n *Normalizer) Load() int64 { return n.Size() + int64(n.memoised+n.retained) }

// Same reports whether two reals are seen to be equal for all data in range.
func (n *Normalizer) Same(x, y Term) bool {
	if n.depth == 0 && n.memoised > MaxSummands/2 {
		n.memo, n.memoised = map[Term]Form{}, 0
	}
	start := len(n.summands)
	n.push(x, false)
	middle := len(n.summands)
	n.push(y, false)
	left, right := Form(n.summands[start:middle]), Form(n.summands[middle:])
	if n.summands = n.summands[:start]; left.Equal(right) {
		return true
	} else if left.offset().IsInf() || right.offset().IsInf() {
		return false
	}
	same, _ := n.Vanishes(left.Minus(right))
	return same
}

// Holds reports whether a condition is seen to be true for all data.
func (n *Normalizer) Holds(cond Term) bool {
	if test := n.node(cond); test.op() == opEqual {
		return n.Same(test.a(), test.b())
	}
	return n.Same(cond, machine.True)
}

// Form is the normal form of a real or a truth value. The caller must not change it.
func (n *Normalizer) Form(t Term) Form {
	f, known := n.memo[t]
	if known {
		return f
	}
	if n.depth++; n.depth > maxDepth {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "a value is nested over %d deep", maxDepth))
	}
	switch op := n.node(t).op(); op {
	case opConst, opVariable, opAdd, opSub, opMul:
		f = n.Once(t)
	default:
		f = n.compound(t)
	}
	n.depth--
	n.memo[t] = f
	n.memoised += len(f) + 1
	n.makeRoom(0)
	return f
}

func (n *Normalizer) makeRoom(more int) {
	for range more { // a long form is many steps, or a short run could multiply one out for minutes
		n.step()
	}
	if n.step(); len(n.summands)+n.memoised+n.retained+more > MaxSummands {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "a value's normal form grows past %d summands", MaxSummands))
	}
}

// push puts the form of a term on the stack. It walks sums with a stack of its own, since they are
// as deep as they are long. With expand it does not look the term itself up.
func (n *Normalizer) push(root Term, expand bool) {
	start, bottom := len(n.summands), len(n.pending)
	for n.pending = append(n.pending, scaled{root, exact.One}); len(n.pending) > bottom; expand = false {
		next := n.pending[len(n.pending)-1]
		n.pending = n.pending[:len(n.pending)-1]
		x := n.node(next.term)
		if m, factor, ok := n.simple(next.term, x, 3); ok {
			n.summands = append(n.summands, Summand{m, factor.Mul(next.factor)})
			continue
		}
		switch op := x.op(); {
		case op != opAdd && op != opSub && op != opMul || x&shared != 0 && !expand:
			f := n.Form(next.term)
			n.makeRoom(len(f))
			n.summands = appendScaled(n.summands, f, next.factor)
		case op == opAdd:
			n.pending = append(n.pending, scaled{x.b(), next.factor}, scaled{x.a(), next.factor})
		case op == opSub:
			n.pending = append(n.pending, scaled{x.b(), next.factor.Neg()}, scaled{x.a(), next.factor})
		case n.node(x.b()).op() == opConst:
			n.pending = append(n.pending, scaled{x.a(), machine.Bounded(next.factor.Mul(n.consts[n.node(x.b()).a()]))})
		default:
			f := n.multiply(n.Form(x.a()), n.Form(x.b()))
			n.summands = appendScaled(n.summands, f, next.factor)
		}
		if len(n.summands)&(1<<12-1) == 0 {
			n.makeRoom(0)
		}
	}
	n.summands = n.summands[:start+len(collect(n.summands[start:]))]
}

// simple reads a shallow product of constants and at most two variables, as most terms are.
func (n *Normalizer) simple(t Term, x node, depth int) (m monomial, factor exact.Num, ok bool) {
	switch x.op() {
	case opConst:
		return 0, n.consts[x.a()], true
	case opVariable:
		return monomial(t), exact.One, true
	case opMul:
		if depth == 0 {
			break
		}
		left, a, ok := n.simple(x.a(), n.node(x.a()), depth-1)
		if !ok {
			break
		}
		right, b, ok := n.simple(x.b(), n.node(x.b()), depth-1)
		switch low, high := min(left, right), max(left, right); {
		case ok && low == 0:
			return high, a.Mul(b), true
		case ok && high>>32 == 0:
			return low<<32 | high, a.Mul(b), true
		}
	}
	return 0, factor, false
}

func (n *Normalizer) multiply(f, g Form) Form {
	n.makeRoom(len(f) * len(g))
	product := make([]Summand, 0, len(f)*len(g))
	for _, a := range f {
		n.step()
		for _, b := range g {
			if m, nonzero := n.monomialOf(append(n.atoms(a.monomial), n.atoms(b.monomial)...)); nonzero {
				product = append(product, Summand{m, machine.Bounded(a.Factor.Mul(b.Factor))})
			}
		}
	}
	return collect(product)
}

// atoms lists a monomial's factors in order. Appending to the list is safe.
func (n *Normalizer) atoms(m monomial) []Atom {
	switch {
	case m&long != 0:
		return slices.Clip(n.products[m&^long])
	case m>>32 != 0:
		return []Atom{Atom(m >> 32), Atom(m)}
	case m != 0:
		return []Atom{Atom(m)}
	}
	return nil
}

// monomialOf multiplies atoms. A test is its own square, and excludes the other test of its form.
func (n *Normalizer) monomialOf(atoms []Atom) (m monomial, nonzero bool) {
	atoms = slices.CompactFunc(slices.Sorted(slices.Values(n.merged(atoms))), func(a, b Atom) bool { return a == b && n.isTest(a) })
	for i, a := range atoms {
		if i > 0 && atoms[i-1] == a-1 && n.Kind(a) == IsZero {
			return 0, false
		}
		m = m<<32 | monomial(a)
	}
	if len(atoms) <= 2 {
		return m, true
	}
	spelt := make([]byte, 0, 4*len(atoms))
	for _, a := range atoms {
		spelt = binary.LittleEndian.AppendUint32(spelt, uint32(a))
	}
	key := string(spelt)
	if n.productIDs[key] == 0 {
		if len(atoms) > MaxDegree {
			panic(machine.Faultf(machine.Limit, syntax.Span{}, "a product has over %d factors", MaxDegree))
		}
		n.productIDs[key], n.products = long|monomial(len(n.products)), append(n.products, atoms)
		n.retained += len(atoms)
		n.makeRoom(0)
	}
	return n.productIDs[key], true
}

// Once is Form for a term that will not be asked for again.
func (n *Normalizer) Once(t Term) Form {
	start := len(n.summands)
	n.push(t, true)
	f := slices.Clone(n.summands[start:])
	n.summands = n.summands[:start]
	return f
}
