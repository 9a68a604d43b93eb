package rewrite

import (
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Category is a kind of rule.
type Category string

// The categories.
const (
	Parameter  Category = "parameter"
	Structural Category = "structural"
	Arithmetic Category = "arithmetic"
	Numeric    Category = "numeric"
	Cast       Category = "cast"
)

type ruleFunc func(*rewriter, *site) syntax.Expr

// A way is one direction of a rule. With neither function, the step must say what it is giving.
type way struct {
	named   ruleFunc // acts on the place itself and gives the new goal, or panics with the reason
	local   ruleFunc // gives what replaces any site, with the same type, or nil
	repeats bool     // local is applied until it matches nowhere in the place
	takes   string   // the keywords of its arguments
}

type rule struct {
	name              string
	category          Category
	forward, backward way
}

func (r rule) way(backward bool) way {
	if backward {
		return r.backward
	}
	return r.forward
}

func named(f ruleFunc, takes string) way { return way{named: f, takes: takes} }

var builtins = []rule{
	{"tile", Structural, named(tile, "by into"), named(merge, "into")},
	{"interchange", Structural, named(interchange, "into"), named(interchange, "into")},
	{"pad", Structural, named(pad, "to"), named(unpad, "")},
	{"split", Structural, named(split, "by into"), named(join, "")},
	{"reduce", Structural, named(sumToReduce, "into"), named(reduceToSum, "")},
	{"accumulate", Structural, named(accumulate, "into"), named(reduceToSum, "")},
	{"hoist", Structural, named(hoist, "into"), named(sink, "")},
	{"scatter", Structural, named(scatter, "to into"), way{}},
	{"let", Structural, named(introduce, "into"), named(inline, "")},
	{"float", Structural, named(floatOut, ""), named(floatIn, "")},
	{"fission", Structural, named(fission, "into"), named(fusion, "")},
	{"rename", Structural, named(rename, "into"), named(rename, "into")},

	law("commute", "a + b == b + a", "a * b == b * a", "max(a, b) == max(b, a)", "min(a, b) == min(b, a)"),
	law("associate", "(a + b) + c == a + (b + c)", "(a * b) * c == a * (b * c)",
		"max(max(a, b), c) == max(a, max(b, c))", "min(min(a, b), c) == min(a, min(b, c))"),
	law("distribute", "(a + b) * c == a * c + b * c", "c * (a + b) == c * a + c * b",
		"(a - b) * c == a * c - b * c", "c * (a - b) == c * a - c * b"),
	law("add-zero", "a + 0 == a", "0 + a == a", "a - 0 == a"),
	law("mul-one", "a * 1 == a", "1 * a == a", "a / 1 == a"),
	law("mul-zero", "a * 0 == 0", "0 * a == 0"),
	law("cancel", "a - a == 0"),
	law("guard-factors", "(if p then a * b else 0) == (if p then a else 0) * (if p then b else 0)"),
	{"split-quotient", Arithmetic, realLaw("(a + b) / c == a / c + b / c"), realLaw("a / c + b / c == (a + b) / c")},
	{"reciprocal", Arithmetic, reciprocal(syntax.Mul, syntax.Div), reciprocal(syntax.Div, syntax.Mul)},
	{"split-terms", Arithmetic, named(splitTerms, "into"), named(joinTerms, "")},
	{"factor", Arithmetic, named(factor, ""), named(unfactor, "")},
	{"simplify", Arithmetic, way{local: simplify, repeats: true}, way{}},
	{"index", Arithmetic, way{local: reindex, takes: "to"}, way{local: reindex, takes: "to"}},
	{"resize", Arithmetic, named(resize, "to"), named(resize, "to")},

	{"push-casts", Cast, way{local: pushCasts, repeats: true}, way{}},
	{"cancel-casts", Cast, way{local: cancelCasts}, way{}},
}

func rulesNamed(m *hex.Model, name string) (rules []rule) {
	for _, builtin := range builtins {
		if builtin.name == name {
			rules = append(rules, builtin)
		}
	}
	for _, declared := range m.Rules {
		if declared.Name == name {
			rules = append(rules, numericRule(m, declared))
		}
	}
	if p := m.Param(name); p != nil {
		for _, value := range definitions(m, p) {
			rules = append(rules, parameterRule(name, value))
		}
	}
	return rules
}
