package picture

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An element is the first that an instance's value reads. With no tensor, the value is a constant.
type element struct {
	tensor   string
	index    []string
	constant string
}

func isTensor(m *hex.Model, name string) bool { return m.Input(name) != nil || m.Spec(name) != nil }

func tensorsIn(m *hex.Model, value syntax.Expr) (names []string) {
	if value != nil {
		syntax.Inspect(value, func(e syntax.Expr) bool {
			if ref, ok := e.(*syntax.Name); ok && isTensor(m, ref.Name) && !slices.Contains(names, ref.Name) {
				names = append(names, ref.Name)
			}
			return true
		})
	}
	return names
}

func uncast(e syntax.Expr) syntax.Expr {
	if cast, ok := e.(*syntax.Cast); ok {
		return uncast(cast.X)
	}
	return e
}

func (r *region) holds() string {
	if r.value == nil {
		return "what was there"
	}
	return machine.Quote(uncast(r.clause.Value))
}

func (r *region) element(at box) (found element) {
	if r.value == nil {
		return found
	}
	env := r.env
	for i, name := range r.counters {
		env[name] = at[i].low
	}
	value := r.decided(r.value, env)
	syntax.Inspect(value, func(e syntax.Expr) bool {
		if name, index := hex.Access(e); found.tensor == "" && isTensor(r.model, name) {
			found.tensor = name
			for _, i := range index {
				found.index = append(found.index, r.printed(i, env, "_"))
			}
		}
		return found.tensor == ""
	})
	if found.tensor == "" {
		found.constant = strings.TrimSuffix(r.printed(uncast(value), env, machine.Quote(uncast(value))), ".0")
	}
	return found
}

// decided takes the branches that the counters choose, and spells out the lets that they give values.
func (r *region) decided(e syntax.Expr, env hex.Sizes) syntax.Expr {
	switch e := e.(type) {
	case *syntax.Ite:
		if cond := r.exactly(e.Cond, env); cond.isPoint() {
			return r.decided(map[interval]syntax.Expr{yes: e.Then, no: e.Else}[cond], env)
		}
	case *syntax.Let:
		if n, ok := r.integer(e.Value, env); ok {
			return r.decided(syntax.Substitute(e.Body, map[string]syntax.Expr{e.Name: syntax.Int(n)}), env)
		}
	}
	return syntax.MapChildren(e, func(child syntax.Expr) syntax.Expr { return r.decided(child, env) })
}

func (r *region) integer(e syntax.Expr, env hex.Sizes) (n int64, ok bool) {
	if !ir.IsIndex(r.model, e) {
		return 0, false
	}
	value := r.exactly(e, env)
	return value.low, value.isPoint()
}

func (r *region) printed(e syntax.Expr, env hex.Sizes, otherwise string) string {
	if n, ok := r.integer(e, env); ok {
		return fmt.Sprint(n)
	}
	return otherwise
}

// String names what is placed, as in x[0, 3].
func (p placement) String() string {
	switch e := p.element(p.at); {
	case p.value == nil:
		return "a kept cell"
	case e.tensor == "":
		return "the constant " + e.constant
	case e.index == nil:
		return e.tensor
	default:
		return e.tensor + "[" + strings.Join(e.index, ", ") + "]"
	}
}
