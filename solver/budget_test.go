package solver

import (
	"strconv"
	"strings"
	"testing"
)

func TestTriesShareOutTheBudget(t *testing.T) {
	for _, budget := range []int{1, 150_000, 2_000_000, 15_000_000} {
		total := 0
		for try := range tries(Query{Budget: budget}, 1000) {
			if total += try.budget; try.budget <= 0 || try.fresh != (try.number > 0) {
				t.Errorf("of %d, one try is %+v", budget, try)
			}
		}
		if total != budget {
			t.Errorf("the tries have %d of %d", total, budget)
		}
	}
}

// Five pigeons do not fit four holes, which takes some work to see.
func TestABudgetEndsAQueryAndSparesTheNext(t *testing.T) {
	var pigeons, facts []*Term
	for i := range 5 {
		pigeon := Var("pigeon " + strconv.Itoa(i))
		facts = append(facts, Within(pigeon, Const(4)))
		for _, other := range pigeons {
			facts = append(facts, Not(Eq(pigeon, other)))
		}
		pigeons = append(pigeons, pigeon)
	}
	for _, config := range installed(t) {
		pool := newPool(t, config)
		if got := decide(t, pool, Query{Facts: facts, Budget: 2000}); got.Status != Unknown || !strings.Contains(got.Reason, "gave up") {
			t.Errorf("%s: a small budget gives %+v", config.Name, got)
		}
		if got := decide(t, pool, Query{Facts: facts, Budget: 50_000_000}); got.Status != Unsat {
			t.Errorf("%s: a large budget gives %+v", config.Name, got)
		}
	}
}
