package hex

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Constant is a real parameter with its value. It stays fixed in a proof for all sizes.
type Constant struct {
	*syntax.Param
	Number exact.Num
}

// Values gives real parameters their values. It may name integer ones too, whose values it leaves to Sizes.
type Values map[string]exact.Num

// With loads the model again, with other values for some of its real parameters.
func (m *Model) With(values Values) (*Model, error) { return m.reload(values) }

// IsConstant reports whether a name is that of a real parameter.
func (m *Model) IsConstant(name string) bool {
	return slices.ContainsFunc(m.Constants, func(c Constant) bool { return c.Name == name })
}

func (c *checker) param(d *syntax.Param) syntax.Decl {
	leave := c.enter(inIdeal)
	value, t := c.infer(d.Value, Type{})
	leave()
	set, isSet := c.values[d.Name]
	if t != Real {
		if isSet && !set.IsInt() {
			panic(syntax.Errorf(d.At, "%s is an integer, so it cannot be %v", d.Name, set).WithHelp("a real parameter has a default such as 1.0"))
		}
		param := &syntax.Param{Node: d.Node, Kind: d.Kind, Name: d.Name, Value: c.convert(value, t, Int)}
		c.define(param.Name, &global{decl: param, typ: Int})
		c.Params = append(c.Params, param)
		return param
	}
	if isSet && d.Kind == syntax.DerivedParam {
		panic(syntax.Errorf(d.At, "%s is derived, so it cannot be set", d.Name).WithHelp("set what it is derived from"))
	} else if !isSet {
		set = c.fixed(value)
	}
	param := &syntax.Param{Node: d.Node, Kind: d.Kind, Name: d.Name, Value: &syntax.RealLit{Node: d.Node, Value: set.Rat()}}
	c.define(param.Name, &global{decl: constantDecl{param}, typ: Real})
	c.Constants = append(c.Constants, Constant{param, set})
	return param
}

// A constantDecl keeps a real parameter from being found as an integer one.
type constantDecl struct{ *syntax.Param }

// fixed is the value of a checked real that mentions nothing but real parameters.
func (c *checker) fixed(e syntax.Expr) exact.Num {
	x, err := c.Number(e, nil)
	if err != nil || x.IsInf() {
		panic(syntax.Errorf(e.Span(), "this must be a finite constant").WithHelp("it can use literals and real parameters, but no size and no data"))
	}
	return x
}

// assume gives nil for a limit on real parameters, which it checks at once.
func (c *checker) assume(d *syntax.Assume) *syntax.Assume {
	if !slices.ContainsFunc(c.Constants, func(k Constant) bool { return syntax.Mentions(d.Claim.Cond, k.Name) }) {
		return &syntax.Assume{Node: d.Node, Claim: syntax.Claim{Cond: c.check(d.Claim.Cond, Bool), Why: d.Claim.Why}}
	}
	if c.fixed(c.in(inIdeal, d.Claim.Cond, Bool)).Sign() == 0 {
		panic(syntax.Errorf(d.At, "the real parameters break the limit %v", d.Claim).WithHelp("choose values inside the limit"))
	}
	return nil
}

// unknownValue finds a value that is set for no parameter. Sizes tells of the integers.
func (c *checker) unknownValue() {
	for _, name := range slices.Sorted(maps.Keys(c.values)) {
		if !c.values[name].IsInt() && !c.IsConstant(name) {
			var names []string
			for _, known := range c.Constants {
				names = append(names, known.Name)
			}
			panic(syntax.Errorf(syntax.Span{}, "%s has no real parameter %q", c.Name, name).WithHelp("sizes are whole numbers").Suggest(name, names))
		}
	}
}
