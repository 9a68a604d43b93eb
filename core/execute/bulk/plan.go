package bulk

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
)

// The limits of one plan.
const (
	maxElements = 1 << 19 // of one value
	maxResults  = 1 << 14 // that one statement stores
	maxAccesses = 256
	maxSteps    = 1 << 12
	maxRank     = 8
)

// A plan is what some iterations will do to data, worked out from their integers alone. Its steps run in the
// order of the text, each for all iterations at once. That differs from the loops' own order only between
// accesses of different iterations, so it is allowed only if those never meet in a cell that is written.
//
// Where an integer is not affine throughout the box, the plan is stuck, and says where to cut. What is
// worked out from then on is void.
type plan struct {
	*Executor
	box     shape
	axes    [maxAxes]int // tells the loop on each axis from earlier ones
	depth   int          // the axes in use
	begun   int          // the axes so far
	stuck   bool
	cut     cut
	steps   []step
	touched []access

	integers []affine
	data     []*node
	nodes    []*node
	used     int // of the nodes
	room     Block
}

// A cut is after so many iterations along an axis. With 0, the outermost loop must go one iteration at a time.
type cut struct{ axis, after int }

// A node is a datum in each iteration. Its block is filled when the plan runs.
type node struct {
	shape shape
	Block
}

func (p *plan) split(axis, after int) {
	if !p.stuck {
		p.stuck, p.cut = true, cut{axis, after}
	}
}

func (p *plan) giveUp() { p.split(0, 0) }

// fail raises a fault once it is known that nothing comes before it.
func (p *plan) fail(fault func() *machine.Fault) {
	if p.depth == 0 && !p.stuck {
		panic(fault())
	}
	p.giveUp()
}

func (p *plan) node(s shape) *node {
	if p.used == len(p.nodes) {
		p.nodes = append(p.nodes, new(node))
	}
	p.used++
	*p.nodes[p.used-1] = node{shape: s}
	if size := s.size(); size > maxElements {
		p.shrink(s, size, maxElements)
	}
	return p.nodes[p.used-1]
}

// shrink cuts the outermost axis of a shape, so that it comes nearer to a size.
func (p *plan) shrink(s shape, size, limit int) {
	axis := slices.IndexFunc(s[:], func(extent int) bool { return extent > 1 })
	p.split(axis, max(s[axis]*limit/size, 1))
}

func (p *plan) add(s step) {
	if p.steps = append(p.steps, s); len(p.steps) > maxSteps && p.depth > 0 {
		p.giveUp()
	}
}

// along plans iterations from first on, as many at once as it can, and gives how many. With none, the plan is stuck.
func (p *plan) along(counter int, first, count int64, body func()) int64 {
	for extent := int(min(count, maxExtent)); ; {
		if extent == 1 || p.depth == maxAxes || p.OneByOne {
			p.integers[counter] = affine{base: first}
			body()
			return 1
		}
		axis, steps, touched, used := p.depth, len(p.steps), len(p.touched), p.used
		p.depth, p.begun, p.integers[counter] = axis+1, p.begun+1, affine{base: first}
		p.box[axis], p.axes[axis], p.integers[counter].step[axis] = extent, p.begun, 1
		body()
		if p.depth, p.box[axis] = axis, 1; !p.stuck {
			return int64(extent)
		} else if p.cut.axis != axis {
			return 0
		}
		p.stuck, p.steps, p.touched, p.used = false, p.steps[:steps], p.touched[:touched], used
		if extent = p.cut.after; extent == 0 {
			return -1
		}
	}
}
