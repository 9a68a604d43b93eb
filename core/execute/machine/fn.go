package machine

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Call is a place in the text that calls a fn.
type Call struct {
	Fn *syntax.Fn
	At syntax.Span
	// Memo is for whoever hears of the calls.
	Memo any
}

func (c compiler) hardwareFn(fn *syntax.Fn, e *syntax.Call) compiled {
	t := hex.Type{Elem: fn.Result}
	switch {
	case c.Reals != nil:
		first, args := c.arguments(e.Args)
		return after(first, c.onReals(&Call{Fn: fn, At: e.At}, args))
	case fn.Bits == nil:
		s := c.site(e.At)
		return scalar(t, func(f *frame) Value {
			panic(s.fault(f, BadInput, "%s has no bits clause, so it cannot be simulated", fn.Name))
		})
	}
	first, args := c.arguments(e.Args)
	for _, check := range c.settings(&Call{Fn: fn, At: e.At}, args) {
		first = sequence(first, check)
	}
	result := after(first, c.body(fn.Args, args, fn.Bits, hex.Int))
	if t == hex.Bool {
		return result
	}
	return c.wrapped(t, result, c.Model.Width(fn.Result))
}

// onReals compiles a call whose arguments are ready.
func (c compiler) onReals(site *Call, args []compiled) compiled {
	m, fn, settings := c.Machine, site.Fn, c.settings(site, args)
	if c.Called[fn.Name] == nil {
		c.Called[fn.Name] = new(bool)
	}
	called, values := c.Called[fn.Name], make([]Value, len(args))
	var result eval
	switch {
	case c.InBits != nil && fn.Bits != nil && c.InBits(fn):
		result = c.byBits(fn, args)
	case fn.Opaque || c.Atoms[fn.Name]:
		result = c.opaque(fn, args)
	default:
		result = c.body(fn.Args, args, fn.Ideal, hex.Real).eval
	}
	return scalar(hex.Type{Elem: fn.Result}, func(f *frame) Value {
		for _, check := range settings {
			check(f)
		}
		*called = true
		v := result(f)
		if m.Call == nil || m.observer {
			return v
		}
		for i := range args {
			values[i] = args[i].eval(f)
		}
		return m.Call(site, values, v)
	})
}

func (c compiler) settings(site *Call, args []compiled) (checks []exec) {
	if !c.Settings {
		return nil
	}
	m, s := c.Machine, c.site(site.At)
	for _, cond := range c.Model.Settings(site.Fn) {
		holds := c.setting(site.Fn, args, cond)
		checks = append(checks, func(f *frame) {
			if holds(f) != False || m.observer {
				return
			}
			m.demand(False, func() *Fault {
				var given []string
				for i, formal := range site.Fn.Args {
					if syntax.Mentions(cond, formal.Name) {
						given = append(given, formal.Name+" = "+shown(args[i].eval(f)))
					}
				}
				return s.fault(f, Setting, "%s(%s) is outside its within, whatever the data: %s is false", site.Fn.Name, strings.Join(given, ", "), Quote(cond))
			})
		})
	}
	return checks
}

// setting compiles a condition on a fn's integers. It is worked out again only when they change.
func (c compiler) setting(fn *syntax.Fn, args []compiled, cond syntax.Expr) eval {
	if c.Reals != nil {
		return c.body(fn.Args, args, cond, hex.Real).eval
	}
	var names []string
	var types []hex.Type
	var used []compiled
	for i, formal := range fn.Args {
		if syntax.Mentions(cond, formal.Name) {
			names, types, used = append(names, formal.Name), append(types, args[i].Type), append(used, args[i])
		}
	}
	test := New(c.ctx, c.Model, c.Sizes, Config{Reals: c.SettingsOn}).Function(cond, names, types)
	values, held := make([]Value, len(used)), false
	return func(f *frame) Value {
		for i, arg := range used {
			if v := arg.eval(f); v != values[i] {
				values[i], held = v, false
			}
		}
		held = held || test(values...) != False
		return truth(held)
	}
}

// byBits runs a fn's bits on the codes of reals.
func (c compiler) byBits(fn *syntax.Fn, args []compiled) eval {
	m, codes := c.Machine, slices.Clone(args)
	var first exec
	for i, arg := range args {
		if arg.IsCode() {
			first = sequence(first, c.define("", scalar(hex.Int, func(f *frame) Value { return m.Encode(arg.Elem, arg.eval(f)) })))
			codes[i] = c.scope.meaning
		}
	}
	bits := after(first, c.body(fn.Args, codes, fn.Bits, hex.Int)).eval
	if fn.Result == syntax.BoolType {
		return bits
	}
	return func(f *frame) Value { return m.Decode(fn.Result, bits(f)) }
}

func (c compiler) opaque(fn *syntax.Fn, args []compiled) eval {
	m := c.Machine
	return func(f *frame) Value {
		values := make([]Value, len(args))
		for i, arg := range args {
			if values[i] = arg.eval(f); arg.Type == hex.Int {
				values[i] = m.Real(values[i])
			} else if arg.Type == hex.Bool {
				values[i] = m.selected(values[i], m.Real(1), m.Real(0))
			}
		}
		v := m.coder().Opaque(fn, values)
		if fn.Result == syntax.BoolType {
			return m.Reals.Apply(Less, m.Real(0), v)
		}
		return v
	}
}
