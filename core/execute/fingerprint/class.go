package fingerprint

import (
	"fmt"
	"sync"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// maxLeaves bounds the polynomials of one datum, and maxClasses the classes of one proof.
const maxLeaves, maxClasses = 32, 1 << 18

// poison is the class of a datum of which nothing is known. It equals nothing.
const poison bulk.Class = 0

// A class says how a datum comes of some polynomials in the inputs, its leaves. The datum's value has their
// fingerprints: the one itself, or where to find several. A number has no leaf, and its own fingerprint for a value.
type class struct {
	shape  shape
	leaves []leaf
	held   precision.Range // see rounding.go
	note   string          // tells the dot products of different series apart
	// typed is the numeric that a fn has given it as, in a proof in bits. Its bounds may not show that it has a code there.
	typed string
	// A byte has known bits, or else is the byte at a place in a numeric of the class whole. It has that one's leaves.
	isByte  bool
	code    int64
	whole   bulk.Class
	numeric string
	place   int64
}

// A leaf is what is known of a polynomial beside its fingerprint.
type leaf struct {
	// The interval has its values for all inputs, and grid, unless it is 0, divides them.
	exact.Interval
	grid exact.Num
	// Its coefficients are multiples of grain, which divides 1, and their magnitudes add up to at most norm.
	grain, norm exact.Num
	degree      int
}

func variableIn(within exact.Interval, grid exact.Num) leaf {
	return leaf{within, grid, exact.One, exact.One, 1}
}

func numberLeaf(x exact.Num) leaf {
	if x.Sign() == 0 {
		return leaf{grid: exact.One, grain: exact.One}
	}
	return leaf{exact.Point(x), x.Abs(), exact.Gcd(x, exact.One), x.Abs(), 0}
}

func (l leaf) domain() *precision.Domain {
	return &precision.Domain{Interval: l.Interval, Grid: l.grid}
}

func commonGrid(x, y leaf) exact.Num {
	if x.grid.Sign() == 0 || y.grid.Sign() == 0 {
		return exact.Num{}
	}
	return exact.Gcd(x.grid, y.grid)
}

func (l leaf) or(m leaf) leaf {
	return leaf{l.Hull(m.Interval), commonGrid(l, m), exact.Gcd(l.grain, m.grain), exact.Max(l.norm, m.norm), max(l.degree, m.degree)}
}

func (l leaf) plus(m leaf) leaf {
	return leaf{l.Add(m.Interval), commonGrid(l, m), exact.Gcd(l.grain, m.grain), l.norm.Add(m.norm), max(l.degree, m.degree)}
}

func (l leaf) times(m leaf) leaf {
	return leaf{l.Mul(m.Interval), l.grid.Mul(m.grid), machine.Bounded(l.grain.Mul(m.grain)), machine.Bounded(l.norm.Mul(m.norm)), l.degree + m.degree}
}

// A table has the classes of a proof, and what operations do to them. None of that depends on the random point.
// Both sides of the proof share it, each from a goroutine of its own.
type table struct {
	*job
	sync.Mutex
	classes     []class
	numbers     map[string]bulk.Class
	transitions map[string]*transition
	exact       map[string]bool
	// The rest serve a proof under the ideal meanings.
	analysis *precision.Analysis
	series   map[bulk.Class]*series
	outputs  precision.Summary
	// valuesOnly says that bytes of an uneven format were moved. Equal values may then have other bytes.
	valuesOnly bool
}

// The methods that follow need the lock.

func (t *table) intern(c class) bulk.Class {
	key := c.key()
	if t.numbers[key] == poison {
		if len(t.classes) == maxClasses {
			panic(cannot("the data are of over %d kinds", maxClasses))
		}
		t.numbers[key], t.classes = bulk.Class(len(t.classes)), append(t.classes, c)
	}
	return t.numbers[key]
}

// key spells a class out. Numbers in fields that are not exported would print as pointers.
func (c class) key() string {
	key := fmt.Appendln(nil, c.isByte, c.code, c.whole, c.numeric, c.place, c.held.Key(), c.note, c.typed)
	spell := func(all sum) {
		for _, each := range all {
			key = fmt.Append(key, each.factor, each.atoms)
		}
		key = append(key, ';')
	}
	for _, a := range c.shape.atoms {
		key = fmt.Appendln(key, a.function, a.leaf, len(a.args))
		for _, arg := range a.args {
			spell(arg)
		}
	}
	spell(c.shape.value)
	for _, l := range c.leaves {
		key = fmt.Appendln(key, l.Lo, l.Hi, l.grid, l.grain, l.norm, l.degree)
	}
	return string(key)
}

// constant gives the number that a class is, if it is one.
func (c class) constant() (x exact.Num, known bool) {
	if len(c.shape.value) > 0 {
		x = c.shape.value[0].factor
	}
	return x, !c.isByte && len(c.shape.atoms) == 0
}

// coded gives the class of a code.
func (t *table) coded(elem string, code int64) bulk.Class {
	if elem == syntax.ByteType {
		return t.intern(class{isByte: true, code: code})
	}
	c := class{shape: number(machine.CodeValue(t.model, elem, code))}
	if x, _ := c.constant(); !t.inBits {
		c.held = precision.Exactly(x)
	}
	return t.intern(c)
}

// codeOf gives the one code that a datum of a class can have.
func (t *table) codeOf(elem string, of bulk.Class) (code int64, known bool) {
	c := t.classes[of]
	if x, isNumber := c.constant(); isNumber && of != poison && c.held.Plain() && t.model.Format(elem).Even() {
		return t.model.Format(elem).Code(x)
	}
	return c.code, c.isByte && c.whole == poison
}

// valueOf gives the value of the one datum of a class that has no leaf.
func (t *table) valueOf(of bulk.Class) uint64 {
	if x, known := t.classes[of].constant(); known && !x.IsInf() {
		return t.field.number(x)
	}
	return 0
}

// hasCodes reports whether all multiples of a grid in an interval are values of a format.
func hasCodes(f *hex.Format, within exact.Interval, grid exact.Num) bool {
	if within.IsPoint() {
		_, has := f.Code(within.Lo)
		return has && f.Even()
	}
	return f.Even() && within.Within(f.Range) && f.Range.Lo.Div(f.Step).IsInt() && grid.Sign() != 0 && grid.Div(f.Step).IsInt()
}
