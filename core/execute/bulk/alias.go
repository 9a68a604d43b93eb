package bulk

// An access is to a buffer that the statement writes.
type access struct {
	buffer *Buffer
	index  [maxRank]affine
	place  affine
	box    shape
	axes   [maxAxes]int
	// An early access is a read of an integer, which is made while planning.
	writes, early bool
}

// note checks an access against the others of the plan.
func (p *plan) note(a *access) {
	if p.depth == 0 {
		return
	}
	a.box, a.axes = p.box, p.axes
	if len(p.touched) == maxAccesses || a.writes && !a.isInjective() {
		p.giveUp()
		return
	}
	twin := -1
	for i := range p.touched {
		if b := &p.touched[i]; a.buffer != b.buffer {
			continue
		} else if (a.writes || b.writes) && !a.isApart(b) && !a.isInStep(b) {
			p.giveUp()
			return
		} else if a.writes == b.writes && a.early == b.early && a.box == b.box && a.index == b.index {
			twin = i
		}
	}
	// What follows shares with a all the loops that it shares with an earlier access to the same cells, so a stands for both.
	// It does so too if its own loop is taken back, since the loops around that one are those of the earlier.
	if twin < 0 {
		p.touched = append(p.touched, *a)
	} else {
		p.touched[twin] = *a
	}
}

// isInjective reports whether each iteration has a cell of its own. An index settles its axes if each of their steps
// is more than all the smaller ones can add up to, and the others are settled already.
func (a *access) isInjective() bool {
	open := a.box
	for progress := true; progress && open != point; {
		progress = false
		for i := range a.buffer.Shape {
			index, left := &a.index[i], open
			for reach := int64(0); ; {
				next := -1
				for axis, step := range index.step {
					if step != 0 && left[axis] > 1 && (next < 0 || max(step, -step) < max(index.step[next], -index.step[next])) {
						next = axis
					}
				}
				if next < 0 {
					open, progress = left, progress || left != open
					break
				}
				step := max(index.step[next], -index.step[next])
				if step <= reach {
					break
				}
				reach, left[next] = reach+step*int64(left[next]-1), 1
			}
		}
	}
	return open == point
}

// isInStep reports whether two accesses can meet only within one iteration of the loops that are around both.
// There the plan keeps their order. It is so if the indices in which they agree tell those iterations apart.
func (a *access) isInStep(b *access) bool {
	common := access{buffer: a.buffer, box: point}
	for axis := range maxAxes {
		if a.axes[axis] == b.axes[axis] && b.box[axis] > 1 {
			common.box[axis] = a.box[axis]
		}
	}
	for i := range a.buffer.Shape {
		if own := a.index[i].shape(&a.box); a.index[i] == b.index[i] && own.union(common.box) == common.box {
			common.index[i] = a.index[i]
		}
	}
	return !a.early && !b.early && common.isInjective()
}

func (a *access) isApart(b *access) bool {
	for i := range a.buffer.Shape {
		x, y := &a.index[i], &b.index[i]
		least, greatest := x.span(&a.box)
		if otherLeast, otherGreatest := y.span(&b.box); greatest < otherLeast || otherGreatest < least || interleave(x, y) {
			return true
		}
	}
	return interleave(&a.place, &b.place)
}

// interleave reports whether two integers always differ modulo what divides all their steps.
func interleave(x, y *affine) bool {
	if x.base == y.base {
		return false
	}
	pitch := int64(0)
	for axis := range maxAxes {
		pitch = gcd(gcd(pitch, x.step[axis]), y.step[axis])
	}
	return pitch != 0 && (x.base-y.base)%pitch != 0
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
