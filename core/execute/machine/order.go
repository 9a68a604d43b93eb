package machine

import (
	"fmt"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// This file finds hazards, with vector clocks.
//
// An agent is the host or a unit. Its work is cut into moments wherever it starts a job or hands
// something over. Moments are numbered as the run meets them, so those of one agent rise. A moment's
// clock has, for each agent, the last moment that is before it in every schedule.
//
// Each cell has its last writer, and each agent's last reader. That is enough: an agent's earlier
// reads are before its last, and earlier writes are before the last one, or a hazard was found then.
// If no two accesses to a cell, one of them a write, are unordered, then every schedule has each read
// see the same write. So each does what this one did, and this run speaks for all.

// MaxMoments bounds the jobs and handovers of one run.
const MaxMoments = 1 << 26

// A moment is 0 for the start, which is before all others.
type moment = int32

const theHost = 0

type momentInfo struct {
	agent  uint8
	issue  int32  // in Machine.Issued, from 1, or 0
	queued moment // when its job was
}

// order is what is known to happen before what.
type order struct {
	agents   int
	moments  []momentInfo
	clocks   []moment // one for each moment, end to end
	latest   []moment // of each agent
	now      moment
	queuedAt moment // when the running job was queued
	// suspects has, for each agent, its last access that the present moment conflicts with and is not yet known to follow.
	suspects []conflict
}

type conflict struct {
	moment
	cell             Ref
	writes, wroteToo bool
}

// marks has, for each cell of a buffer, its writer and then its readers.
type marks struct {
	interlocked bool
	pages       map[int64][]moment
	recent      [32]struct {
		number int64
		marks  []moment
	}
}

func (o *order) clock(of moment) []moment { return o.clocks[int(of)*o.agents:][:o.agents] }

// follow puts the present moment after another, and so after all that is before that.
func (o *order) follow(other moment) {
	clock := o.clock(o.now)
	for agent, known := range o.clock(other) {
		clock[agent] = max(clock[agent], known)
	}
}

// begin starts an agent's next moment, and gives the one that has ended.
func (m *Machine) begin(agent int) (ended moment) {
	o := &m.units.order
	if m.judge(); len(o.moments) >= MaxMoments {
		panic(Faultf(Limit, syntax.Span{}, "the units run over %d jobs", MaxMoments))
	}
	ended, o.now = o.now, moment(len(o.moments))
	o.moments, o.clocks = append(o.moments, momentInfo{uint8(agent), m.running, o.queuedAt}), append(o.clocks, o.clock(o.latest[agent])...)
	o.latest[agent], o.clock(o.now)[agent] = o.now, o.now
	return ended
}

func (o *order) agent() int { return int(o.moments[o.now].agent) }

func (m *Machine) marksOf(r Ref) []moment {
	each, number := int64(m.units.agents+1), r.Cell>>pageBits
	recent := &r.marks.recent[number&31]
	if recent.marks == nil || recent.number != number {
		if r.marks.pages[number] == nil {
			r.marks.pages[number] = make([]moment, each*min(pageSize, r.Size))
		}
		recent.number, recent.marks = number, r.marks.pages[number]
	}
	return recent.marks[r.Cell&(pageSize-1)*each:][:each]
}

// mark notes an access. Under an interlock units cannot conflict, and a job follows those whose data it
// reads. It does not follow one whose data it overwrites: that job's other writes may still be on their way.
func (m *Machine) mark(r Ref, write bool) {
	o, marks := &m.units.order, m.marksOf(r)
	clock, me := o.clock(o.now), o.agent()
	locked := r.marks.interlocked && me != theHost
	if locked {
		m.interlock(r, write, marks)
	}
	if writer, agent := marks[0], o.moments[marks[0]].agent; writer > clock[agent] {
		if !locked || agent == theHost {
			m.suspect(conflict{writer, r, write, true})
		} else if !write {
			o.follow(writer)
		}
	}
	if !write {
		marks[1+me] = o.now
		return
	}
	for agent, reader := range marks[1:] {
		if reader > clock[agent] && (!locked || agent == theHost) {
			m.suspect(conflict{reader, r, true, false})
		}
	}
	if marks[0] = o.now; locked {
		clear(marks[1:]) // what follows this write follows those reads
	}
}

// interlock makes sure that the lock orders an access as this run does, in every schedule and for all data.
// It goes by the order of queueing, which jobs that queue others can leave open.
func (m *Machine) interlock(r Ref, write bool, marks []moment) {
	o := &m.units.order
	if m.units.overtaking {
		panic(Faultf(Undecided, r.At, "a job reaches %v, which has an interlock, while an earlier one waits for a token", r))
	} else if writer := marks[0]; m.path != True && writer != o.now && (write || !o.precedes(writer, o.now)) {
		panic(Faultf(Undecided, r.At, "whether a job %s %v, which has an interlock, depends on tensor data", verbs[write], r))
	} else if !write {
		marks = marks[:1]
	}
	for i, other := range marks {
		if info := o.moments[other]; info.agent != theHost && !o.precedes(info.queued, o.queuedAt) {
			m.raise(m.hazard(conflict{other, r, write, i == 0}))
		}
	}
}

func (o *order) precedes(earlier, later moment) bool {
	return earlier <= o.clock(later)[o.moments[earlier].agent]
}

// suspect leaves a conflict to the end of the moment if, before then, an interlock may show that the job had to wait.
func (m *Machine) suspect(c conflict) {
	o := &m.units.order
	if known := &o.suspects[o.moments[c.moment].agent]; c.moment > known.moment {
		*known = c
	}
	if len(m.Model.Interlocked) == 0 || o.agent() == theHost || m.path != True {
		m.judge()
	}
}

func (m *Machine) judge() {
	o := &m.units.order
	for agent, c := range o.suspects {
		if o.suspects[agent] = (conflict{}); c.moment > o.clock(o.now)[agent] {
			m.raise(m.hazard(c))
		}
	}
}

func (m *Machine) hazard(c conflict) *Fault {
	o := &m.units.order
	mine, other := o.moments[o.now], o.moments[c.moment]
	fault := Faultf(Hazard, c.cell.At, "a hazard: %s %s %v, %s %s it, and nothing orders the two",
		m.actor(other), verbs[c.wroteToo], c.cell, m.actor(mine), verbs[c.writes])
	if mine.issue != 0 {
		fault.At, fault.Command = m.Issued[mine.issue-1].At, &m.Issued[mine.issue-1]
	}
	if other.issue != 0 {
		fault.Others = []Issue{m.Issued[other.issue-1]}
	}
	return fault
}

func (m *Machine) actor(at momentInfo) string {
	switch {
	case at.agent != theHost:
		return fmt.Sprintf("%s on %s", m.Issued[at.issue-1].Title(), m.Model.Units[at.agent-1])
	case at.issue != 0 && m.Issued[at.issue-1].Title() != "":
		return m.Issued[at.issue-1].Title()
	}
	return "the host"
}

// forget starts the clocks afresh once everything so far is before all that can follow, so that a long run keeps no more marks than a short one.
func (m *Machine) forget() {
	if len(m.units.moments) < forgetAfter || m.TokensLeft() != nil {
		return
	}
	m.units = newUnits(m.Model)
	for _, mem := range m.memories {
		if mem.marks != nil && mem.Size > MaxCells/8 {
			*mem.marks = marks{interlocked: mem.marks.interlocked, pages: map[int64][]moment{}}
		} else if mem.marks != nil {
			for _, page := range mem.marks.pages {
				clear(page)
			}
		}
	}
	m.begin(theHost)
}

const forgetAfter = 1 << 10
