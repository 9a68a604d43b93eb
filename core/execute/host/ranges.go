package host

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/precision"
)

// Ranges has the values that each element of an input can have: those that its declaration allows, and
// that every cell which holds it, shifted or scaled, has a code for.
type Ranges struct {
	// Doubts name the givens whose values may have no code. Nothing can then be said of bits.
	Doubts []precision.Doubt
	// Impossible says that one of those has none for any input.
	Impossible bool

	model    *hex.Model
	declared []*precision.Domain
	elements [][]*precision.Domain // nil for one that is as declared
	known    []narrowing
}

type narrowing struct {
	from, to *precision.Domain
	by       precision.Holder
}

// Of gives an element's values.
func (r *Ranges) Of(input int, element int64) *precision.Domain {
	if r.elements[input] == nil {
		return r.declared[input]
	}
	return cmp.Or(r.elements[input][element], r.declared[input])
}

// Ranges reads the givens.
func (l *Layout) Ranges() *Ranges {
	r := &Ranges{model: l.Model, declared: l.declared, elements: make([][]*precision.Domain, len(l.declared))}
	var others []Cell
	fixed := map[*hex.Format]exact.Num{}
	l.Each(l.Model.Givens, func(c Cell) {
		f := l.Format(c)
		if x, isFixed := c.Form.Constant(); isFixed {
			if last, seen := fixed[f]; !seen || last != x {
				if _, has := f.Code(x); !has {
					r.Impossible = true
					r.doubt(l, c, "has no code")
				}
				fixed[f] = x
			}
			return
		}
		v, how, isElement := l.Element(c)
		if !isElement {
			c.Counters = slices.Clone(c.Counters)
			others = append(others, c)
		} else if d := r.narrowed(r.Of(v.Input, v.Element), how); d == nil {
			r.doubt(l, c, "does not always have a code")
		} else {
			if r.elements[v.Input] == nil {
				_, size := l.Shape(l.Model.Inputs[v.Input].Dims)
				r.elements[v.Input] = make([]*precision.Domain, size)
			}
			r.elements[v.Input][v.Element] = d
		}
	})
	l.Forms.Inputs = r.Of
	for _, c := range others {
		if f, grid := l.Format(c), l.Forms.Grid(c.Form); !f.Even() || !l.Forms.Bounds(c.Form).Within(f.Range) ||
			grid.Sign() == 0 || !grid.Div(f.Step).IsInt() || !f.Range.Lo.Div(f.Step).IsInt() {
			r.doubt(l, c, "may have no code")
		}
	}
	return r
}

func (r *Ranges) doubt(l *Layout, c Cell, what string) {
	if !slices.ContainsFunc(r.Doubts, func(d precision.Doubt) bool { return d.At == c.Clause.At }) {
		r.Doubts = append(r.Doubts, precision.Doubt{At: c.Clause.At, Text: fmt.Sprintf("the given %s %s in %s", l.Holding(c), what, l.Format(c).Name)})
	}
}

// maxKnown bounds the narrowings that are remembered. Most mappings have one for each input.
const maxKnown = 16

// narrowed gives nil if the cell cannot hold the element.
func (r *Ranges) narrowed(d *precision.Domain, by precision.Holder) *precision.Domain {
	same := func(h precision.Holder) bool {
		return h.Format == by.Format && h.Factor.Cmp(by.Factor) == 0 && h.Offset.Cmp(by.Offset) == 0
	}
	if slices.ContainsFunc(d.Holders, same) {
		return d
	}
	for _, n := range r.known {
		if n.from == d && same(n.by) {
			return n.to
		}
	}
	narrow, ok := d.HeldBy(by)
	if !ok {
		narrow = nil
	}
	r.known = append(r.known[max(len(r.known)-maxKnown, 0):], narrowing{d, narrow, by})
	return narrow
}

// Words gives each input with the values that its elements have, as in x from -128 to 127.
func (r *Ranges) Words() (ranges []string) {
	for i, input := range r.model.Inputs {
		var texts []string
		var last *precision.Domain
		for _, d := range append(r.elements[i], nil) {
			if d != nil && d != last && len(texts) < 3 && !slices.Contains(texts, d.String()) {
				texts = append(texts, d.String())
			}
			last = d
		}
		switch {
		case len(texts) == 3:
			texts = []string{"as its cells hold it"}
		case len(texts) == 0 && r.declared[i].Interval == exact.Everything:
			continue
		case len(texts) == 0:
			texts = []string{r.declared[i].String()}
		}
		ranges = append(ranges, input.Name+" "+strings.Join(texts, " or "))
	}
	return ranges
}

// HaveZero reports whether every element can be 0.
func (r *Ranges) HaveZero() bool {
	return r == nil || !slices.ContainsFunc(slices.Concat(append(slices.Clip(r.elements), r.declared)...), func(d *precision.Domain) bool { return d != nil && d.Base.Sign() != 0 })
}
