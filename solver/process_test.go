package solver

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"testing"
)

// installed lists the solvers to test. CI must have both.
func installed(t *testing.T) (configs []Config) {
	for _, name := range Names {
		if _, err := exec.LookPath(name); err == nil || os.Getenv("CI") != "" || name == Names[0] {
			configs = append(configs, Config{Name: name})
		} else {
			t.Logf("%s is not installed", name)
		}
	}
	return configs
}

// What the code takes from the SMT-LIB standard, tried on each solver.
func TestSolversFollowTheStandard(t *testing.T) {
	a, b := Var("a"), Var("b")
	for _, config := range installed(t) {
		pool := newPool(t, config)
		for _, fresh := range []bool{false, true, false} {
			// Division by a positive number rounds down, and negative values are read back.
			q, r := Var("q"), Var("r")
			facts := []*Term{Eq(a, Const(-7)), Eq(q, Div(a, Const(2))), Eq(r, Mod(a, Const(2)))}
			if got := decide(t, pool, Query{Facts: facts, Show: []*Term{a, q, r}, Fresh: fresh}); !slices.Equal(got.Values, []int64{-7, -4, 1}) {
				t.Errorf("%s: -7 / 2 and -7 %% 2 give %+v", config.Name, got)
			}
			if got := decide(t, pool, Query{Facts: []*Term{Lt(a, b), Lt(b, a)}, Fresh: fresh}); got.Status != Unsat {
				t.Errorf("%s: a < b < a gives %+v", config.Name, got)
			}
			// Neither the assertions nor the declarations of one query outlive it.
			if got := decide(t, pool, Query{Facts: []*Term{App("a", Bool)}, Fresh: fresh}); got.Status != Sat {
				t.Errorf("%s: after a contradiction, %+v", config.Name, got)
			}
		}
		// A solver carries on after an error, so its unsat must not count.
		illSorted := []*Term{False, App("a", Bool), Lt(a, b)}
		if got := decide(t, pool, Query{Facts: illSorted}); got.Status != Unknown {
			t.Errorf("%s: an ill-sorted query gives %+v", config.Name, got)
		}
	}
}

func TestAMissingSolverIsAnError(t *testing.T) {
	_, err := newPool(t, Config{Path: "no such solver"}).Check(t.Context(), Query{})
	if _, ok := errors.AsType[*MissingError](err); !ok {
		t.Errorf("got %v", err)
	}
}
