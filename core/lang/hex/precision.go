package hex

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Precision says how much of the hardware's arithmetic a proof covers.
type Precision int

// The precisions, the weakest first.
const (
	// Ideal: equal under the ideal meanings.
	Ideal Precision = iota
	// Rounding: and no call that an output depends on leaves its within.
	Rounding
	// Bits: the functions' bits give exactly the spec's value.
	Bits
)

// Precisions names them, in order.
var Precisions = []string{"ideal", "rounding", "bits"}

func (p Precision) String() string { return Precisions[p] }

// Required is the precision that a mapping asks for: by a clause, or by an ensure that is about bits.
func (m *Model) Required() Precision {
	if m.aboutBits && m.WithoutBits() == nil {
		return Bits
	}
	return m.declared
}

// WithoutBits lists the fns that a mapping's commands or clauses call, and that have no bits clause.
func (m *Model) WithoutBits() (names []string) {
	for name := range m.UsedNames() {
		if fn := m.Fns[name]; fn != nil && fn.Bits == nil {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (c *checker) require(d *syntax.Require) {
	at := slices.Index(Precisions, d.Precision)
	if at < 0 {
		panic(syntax.Errorf(d.At, "there is no precision %q", d.Precision).Suggest(d.Precision, Precisions))
	}
	c.declared = max(c.declared, Precision(at))
}

// FnsInSpecs lists the fns that a spec or an ensure calls, and code if it calls that.
func (m *Model) FnsInSpecs() []string {
	return slices.DeleteFunc(m.callsInSpecs(), func(name string) bool { return m.Fns[name] == nil && name != syntax.Code })
}

// SpecsReadCodes reports whether a spec or an ensure looks at the bits of a value.
func (m *Model) SpecsReadCodes() bool {
	return len(m.FnsInSpecs()) > 0 || slices.Contains(m.callsInSpecs(), "split")
}

func (m *Model) callsInSpecs() (names []string) {
	var visit func(e syntax.Expr) bool
	visit = func(e syntax.Expr) bool {
		if call, ok := e.(*syntax.Call); ok && !slices.Contains(names, call.Fn) {
			if names = append(names, call.Fn); m.Defs[call.Fn] != nil {
				syntax.Inspect(m.Defs[call.Fn].Body, visit)
			}
		}
		return true
	}
	for _, spec := range m.Specs {
		syntax.Inspect(spec.Value, visit)
	}
	for _, ensure := range m.Ensures {
		syntax.Inspect(ensure.Value, visit)
	}
	return names
}

// MayHaveNoValue reports whether a spec, or a fn in use, takes a log or a sqrt, or divides by data.
func (m *Model) MayHaveNoValue() bool {
	used := m.UsedNames()
	return slices.ContainsFunc(m.partial, func(name string) bool { return name == "" || used[name] })
}

// mayHaveNoValue notes such an operation, under the def or the fn that it is in.
func (c *checker) mayHaveNoValue() {
	if c.loading {
		c.partial = append(c.partial, c.declaring)
	}
}

// isSetting reports whether a checked real is made of literals and integers.
func isSetting(e syntax.Expr) bool {
	if cast, ok := e.(*syntax.Cast); ok {
		return cast.From == syntax.IntType
	} else if call, ok := e.(*syntax.Call); ok && call.Fn == "pow2" {
		return true
	}
	_, isName := e.(*syntax.Name)
	return !isName && !slices.ContainsFunc(syntax.Children(e), func(child syntax.Expr) bool { return !isSetting(child) })
}

// Atoms gives the fns that the specs call, if bits are required and their values settle their codes. Both sides
// of a proof can then take them for functions of which only the type is known. It gives nil if there are none.
func (m *Model) Atoms() (atoms map[string]bool) {
	if m.Required() < Bits || m.WithoutBits() != nil {
		return nil
	}
	for _, name := range m.FnsInSpecs() {
		fn := m.Fns[name]
		if fn == nil || fn.Result == syntax.BoolType || !m.Format(fn.Result).Even() ||
			slices.ContainsFunc(fn.Args, func(arg syntax.Formal) bool { return m.Numerics[arg.Type] != nil && !m.Format(arg.Type).Even() }) {
			continue
		} else if atoms == nil {
			atoms = map[string]bool{}
		}
		atoms[name] = true
	}
	return atoms
}
