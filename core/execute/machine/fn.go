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
	case t == hex.Bool:
		return c.inline(fn.Args, e.Args, fn.Bits, hex.Int)
	}
	return c.wrapped(t, c.inline(fn.Args, e.Args, fn.Bits, hex.Int), c.Model.Width(fn.Result))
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
	case fn.Opaque:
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
		holds := c.body(site.Fn.Args, args, cond, hex.Real).eval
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
