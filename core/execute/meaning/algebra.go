package meaning

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// byAlgebra runs the bits on variables, and has the normal form show that inside the within they are the
// ideal meaning, or failing that, within the tolerance of it.
func (t *test) byAlgebra() (exactly, proved bool) {
	formats := append(slices.Clone(t.fn.Args), syntax.Formal{Type: t.fn.Result})
	if slices.ContainsFunc(formats, func(f syntax.Formal) bool { return t.model.Numerics[f.Type] != nil && !t.model.Format(f.Type).Even() }) {
		return false, false
	}
	if t.shows(nil) {
		return true, true
	}
	if t.fn.Tolerance == nil || t.fn.Result == syntax.BoolType {
		return false, false
	}
	t.suspects = nil
	return false, t.shows(t.fn.Tolerance)
}

// shows tries the wide integer arguments as variables first, and then value by value.
func (t *test) shows(tolerance syntax.Expr) bool {
	for _, most := range []float64{fewValues, fewSettings} {
		settings, wide := 1.0, false
		listed := func(i int) bool { return !t.isData(i) && t.count(i) <= most }
		for i := range t.args {
			if wide = wide || !t.isData(i) && !listed(i); listed(i) {
				settings *= t.count(i)
			}
		}
		if settings <= fewSettings && t.each(listed, func(values []int64) bool { return t.showsAt(tolerance, listed, values) }) {
			return true
		} else if !wide {
			break
		}
	}
	return false
}

func (t *test) showsAt(tolerance syntax.Expr, listed func(int) bool, values []int64) (shown bool) {
	call, names, types := t.call()
	agrees := syntax.Bin(call, syntax.Eq, syntax.Ref("ideal"))
	if tolerance != nil {
		gap := syntax.Bin(call, syntax.Sub, syntax.Ref("ideal"))
		agrees = syntax.Bin(syntax.Bin(gap, syntax.Le, tolerance), syntax.And, syntax.Bin(&syntax.Unary{Op: syntax.Sub, X: gap}, syntax.Le, tolerance))
	}
	if t.fn.Within != nil {
		agrees = syntax.Bin(t.fn.Within, syntax.Implies, agrees)
	}
	// The formals get other names, since one of them may be called ideal.
	formals := map[string]syntax.Expr{}
	for i, name := range names {
		names[i], formals[name] = "?"+name, syntax.Ref("?"+name)
		call.Args[i] = formals[name]
	}
	ideal := syntax.Substitute(t.fn.Ideal, formals)
	formals["ideal"] = ideal
	m := machine.New(t.ctx, t.model, t.sizes, machine.Config{InBits: func(*syntax.Fn) bool { return true }, MaxSteps: 1 << 22})
	err := m.Try(func() {
		store := term.NewBareStore(t.model)
		forms, args, variables := term.NewNormalizer(store, m.Step), slices.Clone(values), map[term.Term]int{}
		m.Reals, m.Holds, store.InBits = store, forms.Holds, true
		for i, arg := range t.fn.Args {
			if t.isData(i) {
				args[i] = store.Any(precision.Of(t.model.Format(arg.Type)))
				variables[args[i]] = i
			} else if !listed(i) {
				args[i] = m.Integer(store.Any(&precision.Domain{Interval: t.args[i], Grid: exact.One}))
			}
		}
		holds := m.Function(syntax.Substitute(agrees, formals), names, types)(args...)
		var leads []term.Lead
		shown, leads = forms.Vanishes(forms.Form(holds).Minus(forms.Form(machine.True)))
		for _, lead := range leads {
			if v, factor, _, ok := lead.Sum.Linear(); ok && t.isData(variables[v]) {
				if t.suspects == nil {
					t.suspects = map[int][]exact.Num{}
				}
				t.suspects[variables[v]] = append(t.suspects[variables[v]], lead.Within.Lo.Div(factor), lead.Within.Hi.Div(factor))
			}
		}
	})
	return shown && err == nil
}
