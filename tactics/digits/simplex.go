package digits

import (
	"maps"
	"math"
	"slices"
)

// tolerance is how far below 0 a fact may be and still count as met.
const tolerance = 1e-6

// A tableau looks for a rational point that meets facts, taking each monomial for an unknown of its
// own. It computes in floating point: a wrong answer is a proposal that the solver finds useless.
type tableau struct {
	// The point is where every column is 0. Column 0 holds the rows' values there.
	columns []variable
	rows    []row
	places  map[monomial]int // a column, or -1 minus a row
	work    *int             // counts the entries touched, and is shared with copies
}

// A variable is the value of a fact, which must not be negative, or else that of a monomial.
type variable struct {
	fact     *fact
	monomial monomial
}

// A row gives a variable in terms of the columns. Those past its end count 0.
type row struct {
	variable variable
	entries  []float64
}

func newTableau(work *int) *tableau {
	return &tableau{columns: []variable{{}}, places: map[monomial]int{0: 0}, work: work}
}

func (t *tableau) clone() *tableau {
	rows := slices.Clone(t.rows)
	for i := range rows {
		rows[i].entries = slices.Clone(rows[i].entries)
	}
	*t.work += len(t.rows) * len(t.columns) / 4
	return &tableau{slices.Clone(t.columns), rows, maps.Clone(t.places), t.work}
}

func (t *tableau) value(m monomial) float64 {
	if m == 0 {
		return 1
	} else if place := t.places[m]; place < 0 {
		return t.rows[-1-place].entries[0]
	}
	return 0
}

func (t *tableau) add(f *fact) {
	for _, s := range f.value {
		if _, known := t.places[s.monomial]; !known {
			t.places[s.monomial], t.columns = len(t.columns), append(t.columns, variable{monomial: s.monomial})
		}
	}
	entries := make([]float64, len(t.columns))
	for _, s := range f.value {
		if place := t.places[s.monomial]; place >= 0 {
			entries[place] += s.times
		} else {
			known := t.rows[-1-place].entries
			addMultiple(entries, s.times, known, nonzero(known))
		}
	}
	t.rows = append(t.rows, row{variable{fact: f}, entries})
}

// nonzero lists the places of the entries that are not 0, which are few.
func nonzero(entries []float64) []int {
	places := make([]int, 0, 32)
	for j, e := range entries {
		if e != 0 {
			places = append(places, j)
		}
	}
	return places
}

// addMultiple takes what is left of a cancellation for 0, so that errors of rounding do not pile up.
func addMultiple(sum []float64, k float64, entries []float64, places []int) {
	for _, j := range places {
		part, noise := k*entries[j], 1e-10
		if j == 0 { // an address may be large, and off by one
			noise = 1e-13
		}
		if sum[j] += part; math.Abs(sum[j]) < noise*math.Abs(part) {
			sum[j] = 0
		}
	}
}

// shed drops the products that do not hold the point where it is. Their pool still has them.
func (t *tableau) shed() {
	t.rows = slices.DeleteFunc(t.rows, func(r row) bool { return r.variable.fact != nil && r.variable.fact.pooled })
	for i, r := range t.rows {
		if r.variable.fact == nil {
			t.places[r.variable.monomial] = -1 - i
		}
	}
}

// A point gives values to monomials. Those that it lacks are 0.
type point map[monomial]float64

func (t *tableau) point() point {
	at := point{0: 1}
	for _, r := range t.rows {
		if r.variable.fact == nil && r.entries[0] != 0 {
			at[r.variable.monomial] = r.entries[0]
		}
	}
	return at
}

func (at point) meets(p polynomial) bool {
	sum := 0.0
	for _, s := range p {
		sum += s.times * at[s.monomial]
	}
	return sum >= -tolerance
}

// conflict moves to a point that meets all facts. If there is none, it gives some that contradict
// one another. It gives nil too if the work passes a limit.
func (t *tableau) conflict(limit int) []*fact {
	for pivots := 0; *t.work < limit; pivots++ {
		// The sparsest pivots are the quickest. Taking the earliest facts keeps from going round in circles.
		careful := pivots > 2*len(t.rows)
		i := t.broken(careful)
		if i < 0 {
			break
		}
		if j := t.remedy(t.rows[i].entries, careful); j > 0 {
			t.pivot(i, j)
			continue
		}
		facts := []*fact{t.rows[i].variable.fact}
		for j, e := range t.rows[i].entries {
			if j > 0 && e != 0 {
				facts = append(facts, t.columns[j].fact)
			}
		}
		return facts
	}
	return nil
}

// broken finds a fact that the point does not meet, or gives -1.
func (t *tableau) broken(careful bool) int {
	best := -1
	for i, r := range t.rows {
		if r.variable.fact == nil || r.entries[0] >= -tolerance {
			continue
		}
		if best < 0 || careful && r.variable.fact.age < t.rows[best].variable.fact.age || !careful && r.entries[0] < t.rows[best].entries[0] {
			best = i
		}
	}
	return best
}

// remedy finds a column that can move so as to raise a row, or gives 0.
func (t *tableau) remedy(entries []float64, careful bool) (best int) {
	for j := len(entries) - 1; j > 0; j-- {
		switch f := t.columns[j].fact; {
		case f == nil && entries[j] != 0:
			return j
		case entries[j] <= 0:
		case best == 0, careful && f.age < t.columns[best].fact.age, !careful && entries[j] > entries[best]:
			best = j
		}
	}
	return best
}

// pivot exchanges a row's variable with a column's.
func (t *tableau) pivot(i, j int) {
	solved := t.rows[i].entries
	scale := -1 / solved[j]
	solved[j] = -1
	places := nonzero(solved)
	for _, k := range places {
		solved[k] *= scale
	}
	for k := range t.rows {
		entries := t.rows[k].entries
		if k == i || j >= len(entries) || entries[j] == 0 {
			continue
		}
		times := entries[j]
		entries = append(entries, make([]float64, max(len(solved)-len(entries), 0))...)
		entries[j] = 0
		addMultiple(entries, times, solved, places)
		t.rows[k].entries = entries
		*t.work += 2 * len(places)
	}
	*t.work += 8 * len(t.rows)
	if t.rows[i].variable, t.columns[j] = t.columns[j], t.rows[i].variable; t.rows[i].variable.fact == nil {
		t.places[t.rows[i].variable.monomial] = -1 - i
	}
}
