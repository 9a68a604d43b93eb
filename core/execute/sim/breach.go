package sim

import (
	"cmp"
	"math/big"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Breach is a call that has left its within.
type Breach struct {
	*machine.Call
	Args []exact.Num
}

// Breach gives a call outside its within that a value was computed from, or nil.
func (r *Rationals) Breach(v machine.Value) *Breach { return r.box(v).breach }

func (r *Rationals) breached(v machine.Value, breach *Breach) machine.Value {
	if breach == nil {
		return v
	}
	b := r.box(v)
	b.breach = breach
	return r.keep(b)
}

// A Meaning is a fn's clauses, on the values of its arguments.
type Meaning struct {
	Ideal, Within, Tolerance func(args ...machine.Value) machine.Value
}

// Meaning compiles a fn that has an ideal meaning.
func (s *State) Meaning(fn *syntax.Fn) Meaning {
	var names []string
	var types []hex.Type
	for _, arg := range fn.Args {
		names, types = append(names, arg.Name), append(types, hex.Type{Elem: arg.Type})
		if s.Model.Numerics[arg.Type] != nil {
			types[len(types)-1] = hex.Real
		}
	}
	clause := func(e syntax.Expr) func(...machine.Value) machine.Value {
		return s.Function(syntax.Substitute(e, map[string]syntax.Expr{"ideal": fn.Ideal}), names, types)
	}
	return Meaning{s.Function(fn.Ideal, names, types), clause(cmp.Or(fn.Within, syntax.Expr(&syntax.BoolLit{Value: true}))),
		clause(cmp.Or(fn.Tolerance, syntax.Expr(&syntax.RealLit{Value: new(big.Rat)})))}
}

// watchCalls marks each result that comes of a call outside its within. A mark is lost where data only steer.
func (s *State) watchCalls() {
	meanings := map[*syntax.Fn]Meaning{}
	s.Call = func(site *machine.Call, args []machine.Value, result machine.Value) machine.Value {
		fn := site.Fn
		if fn.Result == syntax.BoolType {
			return result
		}
		for i, arg := range fn.Args {
			if s.Model.Numerics[arg.Type] != nil && s.Breach(args[i]) != nil {
				return s.breached(result, s.Breach(args[i]))
			}
		}
		if fn.Within == nil {
			return result
		}
		if _, compiled := meanings[fn]; !compiled {
			meanings[fn] = s.Meaning(fn)
		}
		if meanings[fn].Within(args...) != machine.False {
			return result
		}
		breach := &Breach{Call: site}
		for i, arg := range fn.Args {
			if breach.Args = append(breach.Args, exact.Int(args[i])); s.Model.Numerics[arg.Type] != nil {
				breach.Args[i] = s.Number(args[i])
			}
		}
		return s.breached(result, breach)
	}
}
