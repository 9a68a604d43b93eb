package units

import (
	"fmt"
	"slices"
)

// This file runs jobs in every order, one access at a time. It knows nothing of clocks or of Hex.

type action int

const (
	load action = iota // a cell, into the job's hand
	store
	grasp // a constant, into the job's hand
	queue
	pop
	push
	fence
)

// A step's operand is a cell, a constant, a job or a token.
type step struct {
	action
	operand int
}

// A job runs on an agent. Job 0 is all that the host does, on agent 0.
type job struct {
	agent int
	steps []step
}

type system struct {
	jobs   []job
	cells  int
	locked func(cell int) bool
}

type state struct {
	queued           []byte // jobs, in the order of queueing
	done, hand       []byte // by job
	tokens, contents []byte
}

// behaviour is what some schedule does.
type behaviour struct {
	hazard, deadlock bool
	endings          map[string]bool // contents of the cells
	states           int
}

func (s system) start() state {
	st := state{[]byte{0}, make([]byte, len(s.jobs)), make([]byte, len(s.jobs)), make([]byte, tokenCount), make([]byte, s.cells)}
	for cell := range st.contents {
		st.contents[cell] = byte(cell)
	}
	return st
}

// explore ends at the first hazard, unless it is to find a deadlock too.
func (s system) explore(seeksDeadlock bool) behaviour {
	b, seen := behaviour{endings: map[string]bool{}}, map[string]bool{}
	var visit func(st state)
	visit = func(st state) {
		key := string(slices.Concat(st.done, st.hand, st.tokens, st.contents, st.queued))
		if seen[key] || b.hazard && (b.deadlock || !seeksDeadlock) {
			return
		}
		seen[key] = true
		ready, unfinished := s.ready(st)
		if ready == nil && unfinished > 0 {
			b.deadlock = true
		} else if ready == nil {
			b.endings[string(st.contents)] = true
		}
		for i, j := range ready {
			b.hazard = b.hazard || slices.ContainsFunc(ready[:i], func(k int) bool { return s.clash(s.next(st, j), s.next(st, k)) })
		}
		for _, j := range ready {
			// Once there is a hazard, only a deadlock is left to find, and data have no bearing on that.
			after := s.advance(st, j)
			if b.hazard {
				clear(after.hand)
				clear(after.contents)
			}
			visit(after)
		}
	}
	visit(s.start())
	b.states = len(seen)
	return b
}

func (s system) next(st state, j int) step { return s.jobs[j].steps[st.done[j]] }

func (s system) left(st state, j int) []step { return s.jobs[j].steps[st.done[j]:] }

// ready lists the jobs that can take a step.
func (s system) ready(st state) (ready []int, unfinished int) {
	var heads []int
	var busy [unitCount + 1]bool
	for _, j := range st.queued {
		if agent := s.jobs[j].agent; len(s.left(st, int(j))) > 0 {
			if unfinished++; !busy[agent] {
				busy[agent], heads = true, append(heads, int(j))
			}
		}
	}
	for _, j := range heads {
		next := s.next(st, j)
		waits := next.action == pop && st.tokens[next.operand] == 0 || next.action == fence && unfinished > 1 || j != 0 && s.heldBack(st, j)
		if !waits {
			ready = append(ready, j)
		}
	}
	return ready, unfinished
}

func conflict(a, b step) bool {
	return a.action <= store && b.action <= store && a.operand == b.operand && (a.action == store || b.action == store)
}

// clash reports whether the order of two steps matters.
func (s system) clash(a, b step) bool {
	if a.action != queue || b.action != queue {
		return conflict(a, b)
	}
	one, other := s.jobs[a.operand], s.jobs[b.operand]
	return one.agent == other.agent || slices.ContainsFunc(one.steps, func(mine step) bool { return s.interlocks(mine, other.steps) })
}

func (s system) interlocks(mine step, others []step) bool {
	return slices.ContainsFunc(others, func(other step) bool { return conflict(mine, other) && s.locked(mine.operand) })
}

// heldBack is the least that an interlock does. An access waits for those to its cell in jobs that were queued
// earlier. And a stretch of a job, up to where it queues another, waits for the stretches whose data it reads.
func (s system) heldBack(st state, j int) bool {
	earlier := st.queued[1:slices.Index(st.queued, byte(j))]
	if slices.ContainsFunc(earlier, func(k byte) bool { return s.interlocks(s.next(st, j), s.left(st, int(k))) }) {
		return true
	}
	for at := int(st.done[j]); at < len(s.jobs[j].steps) && s.jobs[j].steps[at].action != queue; at++ {
		read := s.jobs[j].steps[at]
		write := step{store, read.operand}
		if read.action != load || !s.locked(read.operand) || slices.Contains(s.jobs[j].steps[:at], write) {
			continue
		}
		for _, k := range slices.Backward(earlier) {
			if end := stretchEnd(s.jobs[k].steps, write); end > int(st.done[k]) {
				return true
			} else if end > 0 {
				break
			}
		}
	}
	return false
}

// stretchEnd counts the steps to the end of the last stretch that has one, or gives 0. The queueing that ends it is a part of it.
func stretchEnd(steps []step, wanted step) (end int) {
	for at, each := range steps {
		if each == wanted || end == at && end > 0 && steps[at-1].action != queue {
			end = at + 1
		}
	}
	return end
}

func (s system) advance(before state, j int) state {
	st := state{slices.Clone(before.queued), slices.Clone(before.done), slices.Clone(before.hand), slices.Clone(before.tokens), slices.Clone(before.contents)}
	switch next := s.next(st, j); next.action {
	case load:
		st.hand[j] = st.contents[next.operand]
	case store:
		st.contents[next.operand], st.hand[j] = st.hand[j], 0
	case grasp:
		st.hand[j] = byte(next.operand)
	case queue:
		st.queued = append(st.queued, byte(next.operand))
	case pop:
		st.tokens[next.operand]--
	case push:
		st.tokens[next.operand]++
	}
	st.done[j]++
	return st
}

// inText gives the contents if each job ran where it is queued, waiting for nothing.
func (s system) inText() string {
	st := s.start()
	var run func(j int)
	run = func(j int) {
		for _, each := range s.jobs[j].steps {
			if st = s.advance(st, j); each.action == queue {
				run(each.operand)
			}
		}
	}
	run(0)
	return string(st.contents)
}

func (b behaviour) String() string {
	return fmt.Sprintf("hazard %v, deadlock %v, %d endings", b.hazard, b.deadlock, len(b.endings))
}
