package picture

import (
	"maps"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// work is how many boxes one stage of drawing a buffer may look at.
const work = 20_000

// A budget counts down the boxes that searches may still look at.
type budget struct{ left int }

// A region is the cells that one clause names in one buffer. An instance of it is a point of its counters.
type region struct {
	scope
	clause  *syntax.Clause
	buffer  *Buffer
	value   syntax.Expr // with defs expanded; nil for a keep
	tensors []string
	bounds  []estimate
	where   estimate
	parts   []part
	env     hex.Sizes // the parameters, and the counters of the last element asked for

	// What measure finds. The instance at the lowest cell is nil if there is none.
	lowest    box
	extent    interval
	steps     [][]step // by counter
	landmarks []int64  // cells worth drawing, the most telling first
	notes     []Note
}

// A part is the cell of a value, or of one of its bytes.
type part struct {
	byte  int
	index []estimate
}

func expand(m *hex.Model, e syntax.Expr) syntax.Expr {
	if e == nil {
		return nil
	}
	return m.Expand(e, func(*syntax.Def, hex.Type) bool { return true })
}

func newRegion(m *hex.Model, sizes hex.Sizes, clause *syntax.Clause, b *Buffer) *region {
	r := &region{scope: scope{model: m, sizes: sizes}, clause: clause, buffer: b, value: expand(m, clause.Value)}
	r.env = hex.Sizes{}
	maps.Copy(r.env, sizes)
	r.tensors, r.where = tensorsIn(m, r.value), func(box) interval { return yes }
	for _, binder := range clause.Binders {
		r.bounds = append(r.bounds, r.compile(expand(m, binder.Bound)))
		r.counters = append(r.counters, binder.Var)
	}
	if clause.Where != nil {
		r.where = r.compile(expand(m, clause.Where))
	}
	for k, cell := range hex.Cells(clause.Cell) {
		if name, index := hex.Access(cell); name == b.Name {
			p := part{byte: k}
			for _, e := range index {
				p.index = append(p.index, r.compile(expand(m, e)))
			}
			r.parts = append(r.parts, p)
		}
	}
	return r
}

// bytes counts the cells of one value, in all buffers.
func (r *region) bytes() int { return len(hex.Cells(r.clause.Cell)) }

// everything is a box that narrow cuts down to all instances.
func (r *region) everything() box {
	return slices.Repeat(box{{0, math.MaxInt64 - 1}}, len(r.counters))
}

// narrow cuts a box down to the counters' bounds, and reports whether it may still have an instance.
func (r *region) narrow(b box) bool {
	for i, bound := range r.bounds {
		if b[i].high = min(b[i].high, max(bound(b).high, 0)-1); b[i].low < 0 || b[i].low > b[i].high {
			return false
		}
	}
	return r.where(b) != no
}

// cells bounds the row-major places of a part that lie in the buffer; low is above high if none do.
// It also says whether some may lie outside.
func (r *region) cells(p part, b box) (inside interval, strays bool) {
	isEmpty := false
	for axis, index := range p.index {
		i, n := index(b), r.buffer.Shape[axis]
		strays, isEmpty = strays || i.low < 0 || i.high >= n, isEmpty || max(i.low, 0) > min(i.high, n-1)
		inside = interval{inside.low*n + max(i.low, 0), inside.high*n + min(i.high, n-1)}
	}
	if isEmpty {
		return interval{math.MaxInt64, math.MinInt64}, true
	}
	return inside, strays
}

// cell gives the place of a part at a point, if that is an instance and lies in the buffer.
func (r *region) cell(p part, at box) (cell int64, ok bool) {
	if !r.narrow(slices.Clone(at)) {
		return 0, false
	}
	cells, strays := r.cells(p, at)
	return cells.low, !strays && cells.isPoint()
}

// A search visits instances by halving boxes, and passes over those that it does not want.
type search struct {
	*region
	*budget
	part  part
	wants func(cells interval, strays bool) bool
	visit func(at box, cells interval)
	// downward has it try the half with the higher cells first.
	downward bool
}

// run reports whether the budget sufficed.
func (s search) run() bool {
	all := s.everything()
	return !s.narrow(all) || s.descend(all)
}

func (s search) descend(b box) bool {
	cells, strays := s.cells(s.part, b)
	if !s.wants(cells, strays) {
		return true
	}
	if s.left--; s.left < 0 {
		return false
	}
	counter := s.weightiest(b)
	if counter < 0 {
		s.visit(b, cells)
		return true
	}
	halves, middle := []box{b, slices.Clone(b)}, b[counter].low+int64(b[counter].spread()/2)
	halves[0][counter].high, halves[1][counter].low = middle, middle+1
	if halves = slices.DeleteFunc(halves, func(half box) bool { return !s.narrow(half) }); len(halves) == 2 {
		first, _ := s.cells(s.part, halves[0])
		second, _ := s.cells(s.part, halves[1])
		if s.downward && second.high >= first.high || !s.downward && second.low < first.low {
			slices.Reverse(halves)
		}
	}
	return !slices.ContainsFunc(halves, func(half box) bool { return !s.descend(half) })
}

// weightiest gives the counter that does most to spread a box's cells, or -1 at a point.
func (s search) weightiest(b box) int {
	best, least := -1, uint64(0)
	for i, whole := range b {
		if whole.isPoint() {
			continue
		}
		b[i] = point(whole.low)
		cells, _ := s.cells(s.part, b)
		if b[i] = whole; best < 0 || cells.spread() < least {
			best, least = i, cells.spread()
		}
	}
	return best
}

// A placement is a value, or one byte of it, in a cell.
type placement struct {
	*region
	at   box
	byte int
}

// contents lists what a buffer's clauses put in some cells, and reports whether the budget sufficed.
// Of one clause it finds no more in a cell than the two that make an overlap.
func (b *Buffer) contents(window interval, limit *budget) (found map[int64][]placement, whole bool) {
	found = map[int64][]placement{}
	for _, r := range b.regions {
		if r.lowest == nil || !r.extent.meets(window) {
			continue
		}
		for _, p := range r.parts {
			seen := map[int64]int{}
			s := search{region: r, budget: limit, part: p}
			s.wants = func(cells interval, _ bool) bool {
				return cells.meets(window) && (!cells.isPoint() || seen[cells.low] < 2)
			}
			s.visit = func(at box, _ interval) {
				if cell, ok := r.cell(p, at); ok {
					seen[cell]++
					found[cell] = append(found[cell], placement{r, at, p.byte})
				}
			}
			if !s.run() {
				return found, false
			}
		}
	}
	return found, true
}
