package onnx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// A Poly is a size or an index: a sum of products of parameters and counters. It prints as Hex.
type Poly struct {
	terms    []term // in the order in which they were added
	constant int64
}

// A term has sorted factors, each a name or an expression in brackets.
type term struct {
	times   int64
	factors []string
}

// overflow is the panic for a Poly that is too large, which whoever knows the place turns into an error.
type overflow struct{}

// maxParts bounds the terms of a Poly, and the factors of a term.
const maxParts = 64

func onOverflow(explain func() error) {
	switch r := recover(); r {
	case nil:
	case overflow{}:
		panic(explain())
	default:
		panic(r)
	}
}

// exactly leaves room, so that a few results can be added without a check.
func exactly(x int64, op syntax.Op, y int64) int64 {
	z, err := hex.Arith(op, x, y)
	if err != nil || z > 1<<56 || z < -1<<56 {
		panic(overflow{})
	}
	return z
}

func num(n int64) Poly { return Poly{constant: n} }

func variable(name string) Poly { return Poly{terms: []term{{1, []string{name}}}} }

// opaque is an expression that is no polynomial.
func opaque(format string, args ...any) Poly {
	return variable("(" + fmt.Sprintf(format, args...) + ")")
}

// Fixed gives the value of a Poly that mentions no name.
func (p Poly) Fixed() (int64, bool) { return p.constant, len(p.terms) == 0 }

func (p Poly) is(n int64) bool { return len(p.terms) == 0 && p.constant == n }

func (p Poly) equals(q Poly) bool { return p.minus(q).is(0) }

func (p Poly) plus(q Poly) Poly {
	sum := Poly{slices.Clone(p.terms), exactly(p.constant, syntax.Add, q.constant)}
	for _, t := range q.terms {
		if at := slices.IndexFunc(sum.terms, func(u term) bool { return slices.Equal(t.factors, u.factors) }); at >= 0 {
			sum.terms[at].times = exactly(sum.terms[at].times, syntax.Add, t.times)
		} else {
			sum.terms = append(sum.terms, t)
		}
	}
	if sum.terms = slices.DeleteFunc(sum.terms, func(t term) bool { return t.times == 0 }); len(sum.terms) > maxParts {
		panic(overflow{})
	}
	return sum
}

func (p Poly) minus(q Poly) Poly    { return p.plus(q.scaled(-1)) }
func (p Poly) shifted(n int64) Poly { return p.plus(num(n)) }
func (p Poly) scaled(n int64) Poly  { return p.times(num(n)) }

func (p Poly) allTerms() []term { return append(slices.Clip(p.terms), term{times: p.constant}) }

func (t term) poly() Poly {
	if len(t.factors) == 0 {
		return num(t.times)
	} else if len(t.factors) > maxParts {
		panic(overflow{})
	}
	return Poly{terms: []term{t}}
}

func (p Poly) times(q Poly) (product Poly) {
	for _, t := range p.allTerms() {
		for _, u := range q.allTerms() {
			factors := slices.Concat(t.factors, u.factors)
			slices.Sort(factors)
			product = product.plus(term{exactly(t.times, syntax.Mul, u.times), factors}.poly())
		}
	}
	return product
}

// over divides by a single product, if that leaves no remainder.
func (p Poly) over(q Poly) (quotient Poly, ok bool) {
	divisor := q.allTerms()[0]
	if divisor.times == 0 || !divisor.poly().equals(q) {
		return Poly{}, false
	}
	for _, t := range p.allTerms() {
		factors := slices.Clone(t.factors)
		for _, factor := range divisor.factors {
			if at := slices.Index(factors, factor); at >= 0 {
				factors = slices.Delete(factors, at, at+1)
			}
		}
		quotient = quotient.plus(term{t.times / divisor.times, factors}.poly())
	}
	return quotient, quotient.times(q).equals(p)
}

// div rounds down, as in Hex.
func (p Poly) div(q Poly) Poly {
	if q.is(1) || p.is(0) {
		return p
	}
	return opaque("%s / %s", p.factor(), q.divisor())
}

func (p Poly) mod(q Poly) Poly {
	if q.is(1) || p.is(0) {
		return num(0)
	}
	return opaque("%s %% %s", p.factor(), q.divisor())
}

func (p Poly) variables() (names []string) {
	for _, t := range p.terms {
		names = append(names, t.factors...)
	}
	return names
}

func (p Poly) substitute(value func(name string) (int64, bool)) (result Poly) {
	for _, t := range p.allTerms() {
		part := num(t.times)
		for _, name := range t.factors {
			if n, known := value(name); known {
				part = part.scaled(n)
			} else {
				part = part.times(variable(name))
			}
		}
		result = result.plus(part)
	}
	return result
}

func (p Poly) String() string {
	terms := slices.DeleteFunc(slices.Clone(p.allTerms()), func(t term) bool { return t.times == 0 })
	if at := slices.IndexFunc(terms, func(t term) bool { return t.times > 0 }); at > 0 { // 5 - i, not -i + 5
		terms[0], terms[at] = terms[at], terms[0]
	}
	text := ""
	for _, t := range terms {
		parts := slices.Clone(t.factors)
		if size := max(t.times, -t.times); size != 1 || len(parts) == 0 {
			parts = slices.Insert(parts, 0, fmt.Sprint(size))
		} else if len(parts) == 1 && parts[0][0] == '(' && (t.times > 0 || text != "") {
			parts[0] = parts[0][1 : len(parts[0])-1]
		}
		switch {
		case t.times < 0 && text == "":
			text = "-"
		case t.times < 0:
			text += " - "
		case text != "":
			text += " + "
		}
		text += strings.Join(parts, " * ")
	}
	if text == "" {
		return "0"
	}
	return text
}

// factor prints p so that it can stand before a *, / or %.
func (p Poly) factor() string {
	if len(p.terms) > 1 || len(p.terms) == 1 && p.constant != 0 {
		return "(" + p.String() + ")"
	}
	return p.String()
}

// divisor prints p so that it can stand after one.
func (p Poly) divisor() string {
	if text := p.String(); !strings.Contains(text, " ") {
		return text
	}
	return "(" + p.String() + ")"
}

func fixedShape(sizes []int64) []Poly {
	shape := make([]Poly, len(sizes))
	for i, size := range sizes {
		shape[i] = num(size)
	}
	return shape
}

func product(sizes []Poly) Poly {
	all := num(1)
	for _, size := range sizes {
		all = all.times(size)
	}
	return all
}

// checkSize panics with overflow if a shape is too large even with each parameter at 1, or without its zeros.
func checkSize(shape []Poly) {
	count := int64(1)
	for _, size := range shape {
		least := size.substitute(func(string) (int64, bool) { return 1, true }).constant
		if count = exactly(count, syntax.Mul, max(least, 1)); count > graph.MaxSize {
			panic(overflow{})
		}
	}
}

func brackets(list []Poly) string { return "[" + syntax.Commas(list) + "]" }
