package rewrite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// definitions lists what the preamble says that a parameter equals.
func definitions(m *hex.Model, p *syntax.Param) (values []syntax.Expr) {
	if p.Kind == syntax.DerivedParam {
		values = append(values, p.Value)
	}
	for _, assume := range m.Assumes {
		for _, fact := range syntax.Operands(assume.Claim.Cond, syntax.And) {
			if sides := syntax.BinaryOf(fact, syntax.Eq); sides != nil && isName(sides.X, p.Name) {
				values = append(values, sides.Y)
			} else if sides != nil && isName(sides.Y, p.Name) {
				values = append(values, sides.X)
			}
		}
	}
	return values
}

// parameterRule substitutes a value for a parameter. Their equality is a condition like any other,
// so nothing here has to read the preamble rightly.
func parameterRule(name string, value syntax.Expr) rule {
	direction := func(q equation) way {
		return way{local: func(r *rewriter, s *site) syntax.Expr {
			e := r.use(q, s)
			if e != nil {
				r.require(r.root, equals(syntax.Ref(name), value), "the preamble says so")
			}
			return e
		}}
	}
	q := equation{left: syntax.Ref(name), right: value}
	return rule{name, Parameter, direction(q), direction(q.reversed())}
}

// numericRule applies a rule that the model declares.
func numericRule(m *hex.Model, declared *syntax.Rule) rule {
	// The goal has its defs on data expanded, so the patterns must too. Their variables first get
	// names that no global in a def can have.
	variables, apart := hex.Scope{}, map[string]syntax.Expr{}
	for _, arg := range declared.Args {
		variables["?"+arg.Name], apart[arg.Name] = hex.Type{Elem: arg.Type}, syntax.Ref("?"+arg.Name)
	}
	pattern := func(side syntax.Expr) syntax.Expr {
		return m.Expand(syntax.Substitute(side, apart), func(_ *syntax.Def, t hex.Type) bool { return t != hex.Int && t != hex.Bool })
	}
	q := equation{pattern(declared.From), pattern(declared.To), variables}
	direction := func(directed equation) way {
		if !directed.determined() {
			return way{}
		}
		return way{local: func(r *rewriter, s *site) syntax.Expr {
			e := r.use(directed, s)
			if e != nil {
				r.Numeric = []*syntax.Rule{declared}
				r.assume(taking(declared))
			}
			return e
		}}
	}
	return rule{declared.Name, Numeric, direction(q), direction(q.reversed())}
}

// taking words a numeric rule for the verdict, by the operations that only one side has.
func taking(declared *syntax.Rule) string {
	left, right := operations(declared.From), operations(declared.To)
	only := func(these, others []string) []string {
		return slices.DeleteFunc(slices.Clone(these), func(op string) bool { return slices.Contains(others, op) })
	}
	taken, replaced, meant := only(right, left), only(left, right), declared.From.String()
	switch cast := narrowing(declared.From); {
	case len(taken) == 0:
		return fmt.Sprintf("taking the rule %s as exact", declared.Name)
	case len(replaced) == 1:
		meant = replaced[0]
	case cast != nil && len(replaced) == 0:
		meant = "a cast to " + cast.To
	case cast != nil:
		meant = cast.X.String()
	}
	return fmt.Sprintf("taking %s for %s", strings.Join(taken, ", "), meant)
}

// operations lists the functions and operators that e applies to data, outermost first.
func operations(e syntax.Expr) (ops []string) {
	parts := syntax.Children(e)
	switch e := e.(type) {
	case *syntax.Call:
		ops = []string{e.Fn}
	case *syntax.Binary:
		ops = []string{string(e.Op)}
	case *syntax.Cast:
		parts = parts[:1]
	}
	for _, part := range parts {
		for _, op := range operations(part) {
			if !slices.Contains(ops, op) {
				ops = append(ops, op)
			}
		}
	}
	return ops
}
