package solver

import (
	"errors"
	"iter"
	"math"
	"time"
)

var errGaveUp = errors.New("gave up, within the work that it was allowed; --timeout sets that limit")

// BudgetFor is the work that a slow machine does well within a time, so that the budget ends a
// query before the clock does.
func BudgetFor(limit time.Duration) int {
	const unitsPerMillisecond = 500
	return int(min(max(limit.Milliseconds(), 1000)*unitsPerMillisecond, math.MaxInt32))
}

// A try is one go at a query.
type try struct {
	number int // from 0; it varies the solver's choices
	budget int
	fresh  bool
}

// tries shares out a query's budget. A search for integers that does not end soon seldom ends at all,
// while one with other choices often does. So the first try is short, and runs in a warm solver. The
// others grow, and each starts from a reset, so that what they find depends on the query alone.
func tries(q Query, size int) iter.Seq[try] {
	return func(yield func(try) bool) {
		if q.Budget == 0 {
			yield(try{fresh: q.Fresh})
			return
		}
		share := 100_000 + 20*size
		for number, left := 0, q.Budget; left > 0; number, share = number+1, 3*share {
			if left < 2*share {
				share = left
			}
			if left -= share; !yield(try{number, share, q.Fresh || number > 0}) {
				return
			}
		}
	}
}
