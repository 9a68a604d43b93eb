package hex

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxParam bounds the magnitude of a value given to a parameter.
const MaxParam = 1 << 40

// Sizes gives parameters their values.
type Sizes map[string]int64

// Settable lists the hardware and application parameters, in order.
func (m *Model) Settable() (names []string) {
	for _, p := range m.Params {
		if p.Kind != syntax.DerivedParam {
			names = append(names, p.Name)
		}
	}
	return names
}

// Sizes values every parameter, from set or else by default, and refuses sizes that break an assume.
func (m *Model) Sizes(set Sizes) (Sizes, error) {
	sizes, err := m.Derive(set)
	// An assume may be what rules out the values that made a derived parameter fail, so it goes first.
	for _, assume := range m.Assumes {
		holds, failure := m.Eval(assume.Claim.Cond, sizes)
		switch {
		case failure == nil && holds == 0:
			return nil, m.brokenAssume(assume, sizes)
		case err == nil:
			err = failure
		}
	}
	if err != nil {
		return nil, err
	}
	return sizes, m.checkDims(sizes)
}

// Allows reports whether sizes meet the assumes. It is quicker than Sizes at refusing.
func (m *Model) Allows(set Sizes) bool {
	sizes, err := m.Derive(set)
	return err == nil && !slices.ContainsFunc(m.Assumes, func(assume *syntax.Assume) bool {
		holds, err := m.Eval(assume.Claim.Cond, sizes)
		return err != nil || holds == 0
	})
}

// Derive is Sizes without the assumes. With an error it gives the values found before it.
func (m *Model) Derive(set Sizes) (Sizes, error) {
	for _, name := range slices.Sorted(maps.Keys(set)) {
		switch p, v := m.Param(name), set[name]; {
		case m.IsConstant(name):
		case p == nil:
			return nil, syntax.Errorf(syntax.Span{}, "%s has no parameter %q", m.Name, name).Suggest(name, m.Settable())
		case p.Kind == syntax.DerivedParam:
			return nil, syntax.Errorf(p.At, "%s is derived, so it cannot be set", name).WithHelp("set one of %s", strings.Join(m.Settable(), ", "))
		case v > MaxParam || v < -MaxParam:
			return nil, syntax.Errorf(syntax.Span{}, "%s=%d is too large", name, v).WithHelp("a parameter goes up to 2^40")
		}
	}
	sizes := maps.Collect(maps.All(set))
	maps.DeleteFunc(sizes, func(name string, _ int64) bool { return m.IsConstant(name) })
	for _, p := range m.Params {
		if _, given := set[p.Name]; !given {
			v, err := m.Eval(p.Value, sizes)
			if err != nil {
				return sizes, err
			}
			sizes[p.Name] = v
		}
	}
	return sizes, nil
}

func (m *Model) brokenAssume(assume *syntax.Assume, sizes Sizes) error {
	cond := assume.Claim.Cond
	involved := syntax.FreeNames(cond)
	for _, p := range slices.Backward(m.Params) {
		if involved[p.Name] && p.Kind == syntax.DerivedParam {
			maps.Copy(involved, syntax.FreeNames(p.Value))
		}
	}
	var values []string
	for _, p := range m.Params {
		if involved[p.Name] {
			values = append(values, fmt.Sprintf("%s=%d", p.Name, sizes[p.Name]))
		}
	}
	err := syntax.Errorf(cond.Span(), "these sizes break the limit %s", Written(cond))
	if assume.Claim.Why != "" {
		err.Msg += ": " + assume.Claim.Why
	}
	return err.WithHelp("here %s; choose sizes inside the limit", strings.Join(values, " "))
}

// Written is e as the user wrote it, on one line, unless the span has lost a closing bracket or holds a comment.
func Written(e syntax.Expr) string {
	text := strings.Join(strings.Fields(e.Span().Text()), " ")
	if parsed, err := syntax.ParseExpr(text); err != nil || !syntax.Equal(parsed, e) {
		return e.String()
	}
	return text
}

// Quoted is a whole clause of a declaration as the user wrote it, on one line, unless it holds a comment.
func Quoted(e syntax.Expr) string {
	text := strings.Join(strings.Fields(e.Span().Text()), " ")
	if _, err := syntax.ParseExpr(text); err != nil || strings.Contains(text, "//") {
		return e.String()
	}
	return text
}

func (m *Model) checkDims(sizes Sizes) error {
	var dims []syntax.Expr
	for _, state := range m.States {
		dims = append(dims, state.Dims...)
	}
	for _, input := range m.Inputs {
		dims = append(dims, input.Dims...)
	}
	for _, dim := range dims {
		n, err := m.Eval(dim, sizes)
		if err != nil {
			return err
		}
		if n < 0 {
			return syntax.Errorf(dim.Span(), "this size comes to %d", n).WithHelp("choose other sizes, and rule these out with assume")
		}
	}
	return nil
}

// UsedParams leaves out those of an accelerator's parameters that a mapping's commands never meet.
func (m *Model) UsedParams() []*syntax.Param {
	if !m.IsMapping() {
		return m.Params
	}
	used := m.UsedNames()
	return slices.DeleteFunc(slices.Clone(m.Params), func(p *syntax.Param) bool {
		return !used[p.Name] && !slices.Contains(m.MappingDecls(), syntax.Decl(p))
	})
}

// Describe prints the used parameters of one kind that have a value, as in rows=32 cols=64.
func (m *Model) Describe(sizes Sizes, kind syntax.ParamKind) string {
	var pairs []string
	for _, p := range m.UsedParams() {
		if v, ok := sizes[p.Name]; ok && p.Kind == kind {
			pairs = append(pairs, fmt.Sprintf("%s=%d", p.Name, v))
		}
	}
	for _, c := range m.Constants {
		if c.Kind == kind {
			pairs = append(pairs, fmt.Sprintf("%s=%v", c.Name, c.Value))
		}
	}
	return strings.Join(pairs, " ")
}
