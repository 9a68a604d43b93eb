package picture

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
)

const (
	// shortRow is the longest last axis that is drawn as a row. Beyond it, a tensor's pitch makes the rows.
	shortRow    = 64
	mostColumns = 20
	mostLabel   = 24
	keptRows    = 4
)

// A Grid shows chosen rows and columns of a layer.
type Grid struct {
	Columns []Heading
	Rows    []Row
}

// A Heading names a row or a column, and counts those left out before it.
type Heading struct {
	Label   string
	Skipped int64
}

// A Row has a cell for each column.
type Row struct {
	Heading
	Cells []Cell
}

func (r Row) isFree() bool {
	return !slices.ContainsFunc(r.Cells, func(c Cell) bool { return c.Kind != Free })
}

// A Kind says what a cell holds.
type Kind string

// The kinds of cell.
const (
	Free     Kind = "free"
	Element  Kind = "element"
	Constant Kind = "constant" // padding, as a rule
	Kept     Kind = "kept"
	Other    Kind = "other" // of another clause
	Overlap  Kind = "overlap"
	Unknown  Kind = "unknown" // the search gave up
)

// A Cell is a place in a grid.
type Cell struct {
	Kind Kind
	// Label is short, as in 0,3; Meaning names the cell and all that lies in it.
	Label, Meaning string
	// Major is the first index of an element.
	Major string
	// InPlace marks an output that replaces an input, and Wrong the cell that Options.Wrong names.
	InPlace, Wrong bool
}

func (b *Buffer) hasShortRows() bool {
	return len(b.Shape) > 1 && b.Shape[len(b.Shape)-1] <= shortRow
}

// rowWidth is the buffer's last axis, or else the region's pitch: its second smallest step.
func (r *region) rowWidth() int64 {
	if r.buffer.hasShortRows() {
		return r.buffer.Shape[len(r.buffer.Shape)-1]
	}
	var strides []int64
	for _, steps := range r.steps {
		for _, s := range steps {
			stride, last := abs(s.cells), steps[len(steps)-1]
			if mean := abs(last.cells / last.by); last.cells%last.by == 0 && abs(mean-stride) < stride/4 {
				stride = mean // a swizzle or a skew blurs a single step
			}
			strides = append(strides, stride)
		}
	}
	strides = slices.DeleteFunc(strides, func(stride int64) bool { return stride == 0 })
	slices.Sort(strides)
	if strides = slices.Compact(strides); len(strides) > 1 {
		return strides[1]
	}
	return min(8*append(strides, int64(len(r.parts)))[0], r.extent.high-r.extent.low+1)
}

func abs(n int64) int64 { return max(n, -n) }

// A frame folds a region's cells into rows.
type frame struct {
	*region
	origin, width, span int64
	wrong               int64 // or -1
}

func (r *region) grid(o Options, limit *budget) Grid {
	f := frame{region: r, origin: r.extent.low, width: r.rowWidth(), span: int64(len(r.parts)), wrong: -1}
	if r.buffer.hasShortRows() {
		f.origin -= f.origin % f.width
	}
	if cell, ok := r.blamedBy(o.Wrong); ok {
		f.wrong, r.landmarks = cell, slices.Insert(r.landmarks, 1, cell)
	}
	if r.value == nil {
		o.Rows = min(o.Rows, keptRows)
	}
	if f.span > 1 && f.width%f.span == 0 && r.bytes() == len(r.parts) {
		if g, ok := f.fill(o, limit); ok {
			r.note(false, "each box is %d bytes, the lowest first", f.span)
			return g
		}
	}
	f.span = 1
	g, _ := f.fill(o, limit)
	return g
}

func (r *region) blamedBy(fault *machine.Fault) (cell int64, ok bool) {
	if fault == nil || fault.Kind != machine.Wrong || fault.At != r.clause.At || len(fault.Counters) != len(r.counters) {
		return 0, false
	}
	var at box
	for _, counter := range fault.Counters {
		at = append(at, point(counter.Value))
	}
	return r.cell(r.parts[0], at)
}

// byInterest lists up to most of the numbers below count: the first few, the marks, and then those
// that follow the marks.
func byInterest(marks []int64, count int64, most int) (chosen []int64) {
	add := func(n int64) {
		if n < count && len(chosen) < most && !slices.Contains(chosen, n) {
			chosen = append(chosen, n)
		}
	}
	for _, n := range slices.Concat(marks[:2], []int64{1, count - 1}, marks[2:], []int64{2}) {
		add(n)
	}
	for distance := range int64(most) {
		add(distance)
		for _, n := range marks {
			if distance < 3 && slices.Contains(chosen, n) {
				add(n + distance)
			}
		}
	}
	return chosen
}

// fill draws as many columns as fit. It fails if a box would not hold just one whole value.
func (f frame) fill(o Options, limit *budget) (g Grid, ok bool) {
	var rowMarks, columnMarks []int64
	for _, cell := range f.landmarks {
		rowMarks, columnMarks = append(rowMarks, (cell-f.origin)/f.width), append(columnMarks, (cell-f.origin)%f.width/f.span)
	}
	rows := slices.Sorted(slices.Values(byInterest(rowMarks, (f.extent.high-f.origin)/f.width+1, o.Rows)))
	for i := 1; i < len(rows); i++ {
		if rows[i]-rows[i-1] == 2 { // the row takes no more room than saying that it is left out
			rows = slices.Insert(rows, i, rows[i]-1)
		}
	}
	columns := byInterest(columnMarks, f.width/f.span, mostColumns)
	cells := map[int64]Cell{}
	for _, row := range rows {
		for _, run := range runs(columns) {
			start := f.origin + row*f.width
			window := interval{start + run.low*f.span, start + (run.high+1)*f.span - 1}
			found, whole := f.buffer.contents(window, limit)
			for first := window.low; first <= window.high; first += f.span {
				if cells[first], ok = f.box(first, found, whole); !ok {
					return g, false
				}
			}
		}
	}
	for n := len(columns); ; n-- {
		if g = f.arrange(rows, slices.Sorted(slices.Values(columns[:n])), cells); n == 1 || g.width() <= o.Width {
			return g, true
		}
	}
}

// runs gathers numbers into intervals.
func runs(numbers []int64) (all []interval) {
	for _, n := range slices.Sorted(slices.Values(numbers)) {
		if last := len(all) - 1; last >= 0 && all[last].high == n-1 {
			all[last].high = n
		} else {
			all = append(all, point(n))
		}
	}
	return all
}

func (f frame) arrange(rows, columns []int64, cells map[int64]Cell) Grid {
	g, next := Grid{}, int64(0)
	for _, column := range columns {
		label := fmt.Sprint(column * f.span)
		if !f.buffer.hasShortRows() {
			label = "+" + label
		}
		g.Columns, next = append(g.Columns, Heading{label, column - next}), column+1
	}
	next = 0
	for _, row := range rows {
		start := f.origin + row*f.width
		label := f.buffer.cellName(start)
		if f.buffer.hasShortRows() {
			label = strings.TrimSuffix(label, "0]") + "_]"
		}
		drawn := Row{Heading: Heading{label, row - next}}
		for _, column := range columns {
			drawn.Cells = append(drawn.Cells, cells[start+column*f.span])
		}
		// Of free rows in a run, the first is enough to show the gap.
		if !drawn.isFree() || g.Rows == nil || !g.Rows[len(g.Rows)-1].isFree() || row == rows[len(rows)-1] {
			g.Rows, next = append(g.Rows, drawn), row+1
		}
	}
	return g
}

// box describes the cells of one span. It fails unless they hold the bytes of one value in order,
// or nothing of the region.
func (f frame) box(first int64, found map[int64][]placement, whole bool) (Cell, bool) {
	if first >= f.buffer.size {
		return Cell{Kind: Free, Meaning: "beyond the end of " + f.buffer.Name}, true
	}
	c, own := f.describe(first, found[first])
	for k := int64(1); k < f.span && whole; k++ {
		next, byteOf := f.describe(first+k, found[first+k])
		if next.Kind != c.Kind || own != nil && (own.byte != 0 || !byteOf.is(placement{f.region, own.at, int(k)})) {
			return c, false
		}
	}
	if !whole && own == nil {
		c = Cell{Kind: Unknown, Label: "?", Meaning: f.buffer.cellName(first) + " was not searched in full"}
	}
	if c.Wrong = first <= f.wrong && f.wrong < first+f.span; c.Wrong {
		c.Meaning += "; the counterexample makes it wrong"
	}
	return c, true
}

// describe words one cell, and gives the region's own placement in it, if there is one.
func (f frame) describe(cell int64, all []placement) (c Cell, own *placement) {
	var meanings []string
	for i, p := range all {
		meaning := p.String()
		if p.bytes() > 1 && (f.span == 1 || p.region != f.region) {
			meaning = fmt.Sprintf("byte %d of %s", p.byte, meaning)
		}
		meanings = append(meanings, fmt.Sprintf("%s (%s)", meaning, p.clause.Kind))
		if p.region == f.region && own == nil {
			own = &all[i]
		}
	}
	switch {
	case all == nil:
		c, meanings = Cell{Kind: Free, Label: "."}, []string{"nothing is said of it"}
	case own == nil:
		c = Cell{Kind: Other, Label: "(" + all[0].name() + ")"}
	default:
		c = f.label(*own)
		c.InPlace = slices.ContainsFunc(all, own.replaces)
		if slices.ContainsFunc(all, func(p placement) bool { return !own.is(p) && own.clashes(p) }) {
			c.Kind = Overlap
		}
	}
	c.Label, c.Meaning = clip(c.Label, mostLabel), f.buffer.cellName(cell)+": "+strings.Join(meanings, ", ")
	return c, own
}

func (r *region) name() string { return append(slices.Clip(r.tensors), string(r.clause.Kind))[0] }

func (f frame) label(p placement) Cell {
	e := f.element(p.at)
	c := Cell{Kind: Element, Label: strings.Join(e.index, ",")}
	switch {
	case f.value == nil:
		return Cell{Kind: Kept, Label: "keep"}
	case e.tensor == "":
		c = Cell{Kind: Constant, Label: "=" + e.constant}
	case e.index == nil:
		c.Label = e.tensor
	case len(f.tensors) > 1:
		c.Label = e.tensor + "[" + c.Label + "]"
	}
	if e.index != nil {
		c.Major = e.index[0]
	}
	if f.bytes() > 1 && f.span == 1 {
		c.Label += fmt.Sprint("#", p.byte)
	}
	return c
}
