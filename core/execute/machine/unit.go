package machine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// This file runs the units' queues. Of the jobs that can run, the one that was queued first does, to its
// end. A token has one giver and one taker, so whether a job ever gets its token does not depend on that choice.

// maxQueued bounds the jobs that wait at one time.
const maxQueued = 1 << 22

type units struct {
	order
	queues          []queue // by agent; the host's stays empty
	tokens          map[string][]moment
	queued, waiting int64
	// busy says that a job is running, and overtaking that an earlier one waits meanwhile.
	busy, overtaking bool
	// held is a fault that stands unless the rest of the run shows a deadlock, which would be its cause.
	held *Fault
}

type queue struct {
	jobs []job
	fed  moment // when a job was last put in
}

type job struct {
	*syntax.On
	body    exec
	frame   *frame
	number  int64
	after   moment
	issue   int32
	depends Depends
}

func newUnits(model *hex.Model) *units {
	agents := len(model.Units) + 1
	if agents == 1 && model.Interrupt == "" {
		return nil
	}
	return &units{
		order:  order{agents: agents, moments: make([]momentInfo, 1), clocks: make([]moment, agents), latest: make([]moment, agents), suspects: make([]conflict, agents)},
		queues: make([]queue, agents), tokens: map[string][]moment{},
	}
}

func (c compiler) job(s *syntax.On) exec {
	m, at, agent := c.Machine, c.site(s.At), slices.Index(c.Model.Units, s.Unit)+1
	var copies exec
	for _, name := range s.Copied {
		copies = sequence(copies, c.define(name, c.expr(&syntax.Name{Node: s.Node, Name: name})))
	}
	body := c.block(s.Body)
	return func(f *frame) {
		if m.path != True {
			panic(at.fault(f, Undecided, "whether this job is queued depends on tensor data"))
		}
		outer := m.depends
		if copies != nil {
			copies(f)
		}
		m.enqueue(agent, job{On: s, body: body, frame: f, issue: m.running, depends: m.depends})
		m.depends = outer
	}
}

func (m *Machine) enqueue(agent int, j job) {
	u := m.units
	q, me := &u.queues[agent], u.agent()
	if feeder := u.moments[q.fed]; q.fed > u.clock(u.now)[feeder.agent] {
		m.raise(Faultf(Hazard, j.At, "a hazard: %s and %s both queue jobs on %s, and nothing orders the two", m.actor(feeder), m.actor(u.moments[u.now]), j.Unit))
	}
	if u.queued, u.waiting = u.queued+1, u.waiting+1; u.waiting > maxQueued {
		panic(Faultf(Limit, j.At, "over %d jobs wait in the queues", maxQueued))
	}
	if len(j.Body) > 0 && (u.busy || len(q.jobs) > 0) {
		j.frame = j.frame.clone()
	}
	j.number, j.after = u.queued, m.begin(me)
	if q.jobs, q.fed = append(q.jobs, j), j.after; !u.busy {
		m.drain()
	}
}

// drain runs jobs until none can run.
func (m *Machine) drain() {
	u, running, depends, inHardware := m.units, m.running, m.depends, m.inHardware
	u.busy, m.inHardware = true, true
	for {
		next, oldest := theHost, u.queued
		for agent, q := range u.queues {
			if len(q.jobs) == 0 {
				continue
			}
			head := &q.jobs[0]
			if oldest = min(oldest, head.number); (head.Pop == "" || len(u.tokens[head.Pop]) > 0) && (next == theHost || head.number < u.queues[next].jobs[0].number) {
				next = agent
			}
		}
		if next == theHost {
			break
		}
		j := u.queues[next].jobs[0]
		u.queues[next].jobs, u.waiting, u.overtaking = u.queues[next].jobs[1:], u.waiting-1, j.number > oldest
		m.runJob(next, j)
	}
	u.busy, u.overtaking, m.running, m.depends, m.inHardware = false, false, running, depends, inHardware
	m.begin(theHost)
}

func (m *Machine) runJob(agent int, j job) {
	u := m.units
	m.Step()
	m.running, m.depends, u.queuedAt = j.issue, j.depends, j.after
	m.begin(agent)
	switch u.follow(j.after); {
	case j.Pop != "":
		m.take(j.Pop)
	case j.Push != "":
		u.tokens[j.Push] = append(u.tokens[j.Push], u.now)
	case u.overtaking:
		m.holding(func() { j.body(j.frame) })
	default:
		j.body(j.frame)
	}
	m.judge()
}

func (m *Machine) take(token string) {
	u := m.units
	u.follow(u.tokens[token][0])
	u.tokens[token] = u.tokens[token][1:]
}

// holding lets the run go on after a job fails, as it may only have run too early.
func (m *Machine) holding(run func()) {
	defer func() {
		r := recover()
		if fault, ok := r.(*Fault); ok && fault.Refutes() && fault.When == True && m.path == True {
			m.parallel = nil
			m.raise(fault)
		} else if r != nil {
			panic(r)
		}
	}()
	run()
}

// raise ends the run with a fault, or holds that back while some job waits. A hazard goes before others.
func (m *Machine) raise(fault *Fault) {
	u := m.units
	if u.waiting == 0 && u.held == nil && m.Model.Interrupt == "" || m.path != True {
		panic(fault)
	} else if m.attribute(fault); u.held == nil || u.held.Kind != Hazard && fault.Kind == Hazard {
		u.held = fault
	}
}

// await is the host's wait or fence.
func (m *Machine) await(at syntax.Span, fence bool) {
	if m.awaitUnits(at, fence); fence && m.Fenced != nil {
		m.Fenced()
	}
}

func (m *Machine) awaitUnits(at syntax.Span, fence bool) {
	u := m.units
	switch token := m.Model.Interrupt; {
	case u == nil || m.dry:
		return
	case fence || token == "":
		m.settleUnits()
		for _, last := range u.latest {
			u.follow(last)
		}
		m.forget() // no job waits, and no fault is held
	case len(u.tokens[token]) > 0:
		m.take(token)
	default:
		m.deadlock()
		u.held = nil
		panic(Faultf(Deadlock, at, "a deadlock: the host waits for ever, as nothing pushes %s", token))
	}
	if u.held != nil && u.waiting == 0 {
		panic(u.held)
	}
}

// settleUnits demands that every job has run, and that none went wrong.
func (m *Machine) settleUnits() {
	if m.units == nil {
		return
	} else if m.deadlock(); m.units.held != nil {
		panic(m.units.held)
	}
}

// deadlock ends the run if some job waits, when nothing can come that would let it run.
func (m *Machine) deadlock() {
	var stuck []Issue
	var waits []string
	for agent, q := range m.units.queues {
		if len(q.jobs) > 0 {
			head := q.jobs[0]
			stuck = append(stuck, m.Issued[head.issue-1])
			waits = append(waits, fmt.Sprintf("%s waits for ever for %s", m.actor(momentInfo{agent: uint8(agent), issue: head.issue}), head.Pop))
		}
	}
	if stuck != nil {
		fault := Faultf(Deadlock, stuck[0].At, "a deadlock: %s", strings.Join(waits, "; "))
		fault.Command, fault.Others, m.units.held = &stuck[0], stuck[1:], nil
		panic(fault)
	}
}

// TokensLeft gives the queues that are not empty, with their counts.
func (m *Machine) TokensLeft() (left Bindings) {
	for _, state := range m.Model.States {
		if m.units != nil && len(m.units.tokens[state.Name]) > 0 {
			left = append(left, Binding{state.Name, int64(len(m.units.tokens[state.Name]))})
		}
	}
	return left
}
