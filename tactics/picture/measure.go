package picture

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A step says that adding by to a counter moves a value by so many cells.
type step struct{ by, cells int64 }

func (r *region) note(isFault bool, format string, args ...any) {
	r.notes = append(r.notes, Note{fmt.Sprintf(format, args...), isFault})
}

// measure finds the region's ends, its steps, and the cells at which its pattern changes.
func (r *region) measure(boxes int) {
	share := boxes / (3 * len(r.parts))
	r.extent = interval{anything.high, anything.low}
	whole := true
	for _, p := range r.parts {
		s := search{region: r, budget: &budget{share}, part: p}
		s.visit = func(at box, _ interval) {
			if cell, ok := r.cell(p, at); ok {
				if cell < r.extent.low {
					r.lowest = at
				}
				r.extent = r.extent.hull(point(cell))
			}
		}
		s.wants = func(cells interval, _ bool) bool { return cells.low < r.extent.low }
		whole = s.run() && whole
		s.wants = func(cells interval, _ bool) bool { return cells.high > r.extent.high }
		s.budget, s.downward = &budget{share}, true
		whole = s.run() && whole
		r.findStray(p, &budget{share})
	}
	switch {
	case !whole:
		r.note(false, "its addresses are too irregular to search in full, so cells may be missing here")
	case r.lowest == nil && r.notes == nil:
		r.note(false, "it names no cell at these sizes")
	}
	if r.lowest != nil {
		r.landmarks = []int64{r.extent.low, r.extent.high}
		r.findSteps()
	}
}

// findStray notes one value that lies outside the buffer.
func (r *region) findStray(p part, limit *budget) {
	s := search{region: r, budget: limit, part: p}
	s.wants = func(_ interval, strays bool) bool { return strays && r.notes == nil }
	s.visit = func(at box, _ interval) {
		var index []int64
		for _, i := range p.index {
			if !i(at).isPoint() {
				r.note(true, "the address of %v cannot be computed", placement{r, at, p.byte})
				return
			}
			index = append(index, i(at).low)
		}
		r.note(true, "%v lies outside the buffer, at %s", placement{r, at, p.byte}, machine.Subscript(r.buffer.Name, index))
	}
	s.run()
}

// findSteps walks along each counter from the lowest value, up to where the stride first changes.
func (r *region) findSteps() {
	p := r.parts[0]
	origin, ok := r.cell(p, r.lowest)
	if !ok {
		return
	}
	r.steps = make([][]step, len(r.counters))
	var turns, ends []int64
	for counter, start := range r.lowest {
		direction := int64(1)
		moved := func(n int64) box {
			at := slices.Clone(r.lowest)
			at[counter] = point(start.low + direction*n)
			return at
		}
		cellAt := func(n int64) (int64, bool) { return r.cell(p, moved(n)) }
		if _, ok := cellAt(1); !ok {
			direction = -1
		}
		next, ok := cellAt(1)
		if !ok {
			continue
		}
		r.steps[counter], r.landmarks = []step{{direction, next - origin}}, append(r.landmarks, next)
		turn := firstFailure(func(n int64) bool {
			cell, ok := cellAt(n)
			return ok && cell == origin+n*(next-origin)
		})
		if cell, ok := cellAt(turn); ok {
			r.steps[counter], turns = append(r.steps[counter], step{direction * turn, cell - origin}), append(turns, cell)
		}
		tensor := r.element(r.lowest).tensor
		padding := firstFailure(func(n int64) bool {
			_, ok := cellAt(n)
			return ok && r.element(moved(n)).tensor == tensor
		})
		for _, n := range []int64{turn - 1, padding - 1, padding} {
			if cell, ok := cellAt(n); ok {
				ends = append(ends, cell)
			}
		}
	}
	r.landmarks = slices.Concat(r.landmarks, turns, ends)
}

// firstFailure finds a number at which holds is false, just after one at which it is true.
func firstFailure(holds func(n int64) bool) int64 {
	n := int64(1)
	for n < 1<<56 && holds(n) {
		n *= 2
	}
	return n/2 + 1 + int64(sort.Search(int(n-n/2-1), func(i int) bool { return !holds(n/2 + 1 + int64(i)) }))
}

// describeSteps words each counter's steps, as in "t+1: +1 row, t+16: +64 rows".
func (r *region) describeSteps() (phrases []string) {
	for counter, steps := range r.steps {
		var parts []string
		for _, s := range steps {
			n, unit := s.cells, "cell"
			if width := r.rowWidth(); r.buffer.hasShortRows() && n != 0 && n%width == 0 {
				n, unit = n/width, "row"
			} else if r.buffer.Elem == syntax.ByteType {
				unit = "byte"
			}
			sign := map[bool]string{false: "+", true: "-"}[n < 0]
			parts = append(parts, fmt.Sprintf("%s%+d: %s%s", r.counters[counter], s.by, sign, hex.Count(int(abs(n)), unit, unit+"s")))
		}
		if parts != nil {
			phrases = append(phrases, strings.Join(parts, ", "))
		}
	}
	return phrases
}
