package search

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	arithmetic "github.com/bolt-prover/bolt/tactics/digits"
)

func observe(t *testing.T, mapping string) *Observation {
	t.Helper()
	m, err := hex.Loader{Shipped: accelerators.Files}.Load(mapping)
	if err != nil {
		t.Fatal(err)
	}
	sizes, _ := m.Sizes(nil)
	pool := solver.NewPool(solver.Config{})
	t.Cleanup(pool.Close)
	sk, err := skeleton.Extract(t.Context(), m, sizes, vc.Options{Pool: pool, Adviser: arithmetic.Advise, Timeout: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	o, err := Observe(t.Context(), sk, sizes)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestDigitsAreFoundForLinearCountersOnly(t *testing.T) {
	outer := &skeleton.Loop{Name: "outer"}
	inner := &skeleton.Loop{Name: "inner", Parent: outer}
	seen := &evidence{site: &site{loops: inner.Nest()}, counters: []string{"tiled", "turned", "scattered", "halved", "shifted"}}
	for a := range int64(3) {
		for b := range int64(4) {
			seen.theirs = append(seen.theirs, []int64{a, b})
			seen.ours = append(seen.ours, []int64{4*a + b, a + 3*b, a - b, b / 2, b + 1})
		}
	}
	for counter, want := range map[string]digits{
		"tiled": {{outer, 4}, {inner, 1}}, "turned": {{inner, 3}, {outer, 1}}, "scattered": {{outer, 1}, {inner, -1}},
		"halved": nil, "shifted": nil, "unknown": nil,
	} {
		if got := seen.digitsOf(counter); !slices.Equal(got, want) {
			t.Errorf("%s has the digits %v, want %v", counter, got, want)
		}
	}
}

func TestTheRunIsSmallAndRepeatsEveryLoop(t *testing.T) {
	o := observe(t, "flexasr/linear")
	if s := o.samples[0]; len(s.events) > 5000 || !s.tellsLoopsApart() || o.Sizes()["lanes"] > 4 {
		t.Errorf("%d events at %v", len(s.events), o.Sizes())
	}
}

func TestAReadingTellsRightCallsFromWrong(t *testing.T) {
	o := observe(t, "flexasr/maxpool")
	after := func(rules ...string) *comparison {
		goal := ir.Goal(o.model)
		for _, rule := range rules {
			result, err := rewrite.Apply(o.model, goal, rewrite.Step{Rule: rule})
			if err != nil {
				t.Fatal(err)
			}
			goal = result.Goal
		}
		return o.compare(t.Context(), goal)
	}
	if r := after("push-casts"); r.contradicted || len(r.open) != 1 {
		t.Errorf("before the rule: %+v", r)
	}
	if r := after("push-casts", "pool-max"); r.contradicted || len(r.open) != 0 || len(r.calls) != 1 {
		t.Errorf("after the rule: %+v", r)
	}
	if r := after("push-casts", "commute", "pool-max"); !r.contradicted {
		t.Error("swapped operands went unnoticed")
	}
}

func TestAPlanIsRepeatableAndHasNoIdleMove(t *testing.T) {
	o := observe(t, "matrix/matmul")
	goal := ir.Goal(o.model)
	find := func() (Plan, string) {
		plan, err := o.Align(t.Context(), goal, Options{Budget: DefaultBudget})
		if err != nil || plan.Exhausted || len(plan.Left) > 0 {
			t.Fatalf("%+v, %v", plan, err)
		}
		var text strings.Builder
		for _, move := range plan.Moves {
			text.WriteString(move.Step.String() + "\n")
		}
		return plan, text.String()
	}
	plan, first := find()
	if again, second := find(); first != second || again.Tried != plan.Tried {
		t.Error(cmp.Diff(first, second), plan.Tried, again.Tried)
	}
	replay := func(moves []Move) syntax.Expr {
		at := goal
		for _, move := range moves {
			if result, ok := rewrite.Try(o.model, at, move.Step); ok {
				at = result.Goal
			}
		}
		return at
	}
	for i, move := range plan.Moves {
		if syntax.Equal(replay(slices.Delete(slices.Clone(plan.Moves), i, i+1)), replay(plan.Moves)) {
			t.Errorf("move %d, %v, is not needed", i, move.Step)
		}
	}
	if short, _ := o.Align(t.Context(), goal, Options{Budget: 7}); short.Tried != 7 || !short.Exhausted {
		t.Errorf("with a budget of 7: %+v", short)
	}
}
