package solver

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/e2e/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func decide(t testing.TB, pool *Pool, q Query) Answer {
	t.Helper()
	if q.Timeout == 0 {
		q.Timeout = time.Minute
	}
	answer, err := pool.Check(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

func newPool(t testing.TB, config Config) *Pool {
	pool := NewPool(config)
	t.Cleanup(pool.Close)
	return pool
}

// A sample is a term, and its value worked out on plain integers.
type sample struct {
	term  *Term
	value int64
}

func floor(a, b int64) int64 { return (a - (a%b+b)%b) / b }

func samples(values map[string]int64, depth int) *rapid.Generator[sample] {
	return rapid.Custom(func(t *rapid.T) sample {
		kind := rapid.IntRange(0, min(depth, 1)*7+1).Draw(t, "kind")
		switch kind {
		case 0:
			n := rapid.Int64Range(-9, 9).Draw(t, "n")
			return sample{Const(n), n}
		case 1:
			name := rapid.SampledFrom([]string{"a", "b", "c"}).Draw(t, "name")
			return sample{Var(name), values[name]}
		}
		x, y := samples(values, depth-1).Draw(t, "x"), samples(values, depth-1).Draw(t, "y")
		switch {
		case kind == 2:
			return sample{Add(x.term, y.term), x.value + y.value}
		case kind == 3:
			return sample{Mul(x.term, y.term), x.value * y.value}
		case kind == 4 && y.value > 0:
			return sample{Div(x.term, y.term), floor(x.value, y.value)}
		case kind == 5 && y.value > 0:
			return sample{Mod(x.term, y.term), x.value - y.value*floor(x.value, y.value)}
		case kind == 6 && y.value > 0:
			return sample{Recombine(Add(Mul(y.term, Div(x.term, y.term)), Mod(x.term, y.term))), x.value}
		case kind == 7:
			return sample{Ite(Not(Lt(x.term, y.term)), x.term, y.term), max(x.value, y.value)}
		case kind == 8 && x.value == y.value:
			return sample{Ite(Eq(x.term, y.term), Const(1), Const(0)), 1}
		case kind == 8:
			return sample{Ite(Eq(x.term, y.term), Const(1), Const(0)), 0}
		}
		return sample{Sub(x.term, y.term), x.value - y.value}
	})
}

func drawn(t *rapid.T) (Binding, *rapid.Generator[sample]) {
	values, binding := map[string]int64{}, Binding{}
	for _, name := range []string{"a", "b", "c"} {
		values[name] = rapid.Int64Range(-7, 7).Draw(t, name)
		binding[Var(name).ID] = Const(values[name])
	}
	return binding, samples(values, 3)
}

func TestNormalFormsKeepValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		binding, generator := drawn(t)
		x, y := generator.Draw(t, "x"), generator.Draw(t, "y")
		if got := binding.In(x.term); !got.Is(Const(x.value)) {
			t.Fatalf("%v comes to %v, want %d", x.term, got, x.value)
		}
		q, r := LongDivide(x.term, y.term)
		if got := binding.In(Add(Mul(q, y.term), r)); !got.Is(Const(x.value)) {
			t.Fatalf("dividing %v by %v gives %v and %v", x.term, y.term, q, r)
		}
	})
}

// The abstraction may gain models, but must lose none: a true equation stays satisfiable.
func TestLinearizingLosesNoModel(t *testing.T) {
	pool := newPool(t, Config{})
	rapid.Check(t, func(rt *rapid.T) {
		binding, generator := drawn(rt)
		x := generator.Draw(rt, "x")
		facts := []*Term{Eq(x.term, Const(x.value))}
		for _, name := range []string{"a", "b", "c"} {
			facts = append(facts, Eq(Var(name), binding[Var(name).ID]), Lt(Var(name), Const(8)))
		}
		isSize := func(t *Term) bool { return t.Name == "c" }
		facts = append(facts, Positivity(generator.Draw(rt, "y").term, x.term))
		facts = Linearize(Purify(append(facts, Splits(facts, isSize, (*Term).IsConst)...))...)
		if IsNonlinear(facts...) || decide(t, pool, Query{Facts: facts}).Status != Sat {
			rt.Fatalf("%v == %d was lost", x.term, x.value)
		}
	})
}

func TestTheSolverProvesEveryLemmaSchema(t *testing.T) {
	pool := newPool(t, Config{})
	a, b, n := Var("a"), Var("b"), Var("n")
	schemas := []*Term{Positivity(a), Positivity(a, b), Positivity(a, b, n), Positivity(Sub(b, a), n, n), Trichotomy(a, b),
		Implies(Lt(Const(0), b), Division(a, b, Div(a, b), Mod(a, b))),
		// Distributivity, with the left side kept from the normal form.
		Eq(Theory("*", Int, Add(a, b), n), Add(Mul(a, n), Mul(b, n)))}
	for _, schema := range schemas {
		if decide(t, pool, Query{Facts: []*Term{Not(schema)}, Fresh: true}).Status != Unsat {
			t.Errorf("not proved: %v", schema)
		}
	}
	unguarded := Implies(Le(Const(0), a), Le(Const(0), Mul(a, n)))
	if decide(t, pool, Query{Facts: []*Term{Not(unguarded)}, Fresh: true}).Status != Sat {
		t.Error("positivity without n >= 0 must fail")
	}
}

func TestOverflowIsALimit(t *testing.T) {
	defer func() {
		if _, ok := recover().(LimitError); !ok {
			t.Error("2^40 * 2^40 must not wrap")
		}
	}()
	Mul(Const(1<<40), Const(1<<40), Var("a"))
}

func TestNamesCannotBreakOutOfSMTLIB(t *testing.T) {
	names := []string{"a| Int) (assert false) (declare-const |b", `back\`, "`b", "|", "and", "div", "x\n(check-sat)", "shared0", "Int", `"`, ";"}
	var facts []*Term
	for i, name := range names {
		opaque := App(name+" value", Sort("sort "+name))
		facts = append(facts, Eq(Var(name), Const(int64(i))), Eq(App(name+" of", Int, opaque), Var(name)))
	}
	for _, config := range installed(t) {
		answer := decide(t, newPool(t, config), Query{Facts: facts})
		if answer.Status != Sat {
			t.Errorf("%s: %+v for\n%s", config.Name, answer, Query{Facts: facts}.Script())
		}
	}
	if strings.Count(Query{Facts: facts}.Script(), "\n(assert") != len(facts) {
		t.Error("a name became a command")
	}
}
