package hardware

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// This file judges a launch of VTA by trying every schedule of its three modules. It has its own decoder, and shares no code with Bolt.

const loadModule, computeModule, storeModule = 0, 1, 2

var (
	flagBits = map[string]int{"pop_prev": 3, "pop_next": 4, "push_prev": 5, "push_next": 6}
	// queues has the one that each flag of a module uses.
	queues = [3]map[string]string{
		{"pop_next": "g2l", "push_next": "l2g"},
		{"pop_prev": "l2g", "pop_next": "s2g", "push_prev": "g2l", "push_next": "g2s"},
		{"pop_prev": "g2s", "push_prev": "s2g"},
	}
)

type entry struct {
	buffer string
	index  int
}

type instruction struct {
	word             *big.Int
	module           int
	stores, finishes bool
	reads, writes    map[entry]bool
}

func (i *instruction) bits(high, low int) (n int) {
	for bit := high; bit >= low; bit-- {
		n = 2*n + int(i.word.Bit(bit))
	}
	return n
}

// A launch is a trace with one list of instructions.
type launch struct {
	lines        []string
	first        int
	instructions []*instruction
}

func decode(stream string) *launch {
	registers, image := map[int]int{}, memory(stream)
	for line := range strings.Lines(records(stream, "write")) {
		var register, value int
		_, _ = fmt.Sscanf(line, "write 0x%x 0x%x", &register, &value)
		registers[register-0x43c00000] = value
	}
	word := func(at, size int) *instruction {
		bytes := make([]byte, size)
		for k := range size {
			bytes[size-1-k] = image[at+k]
		}
		return &instruction{word: new(big.Int).SetBytes(bytes), module: computeModule, reads: map[entry]bool{}, writes: map[entry]bool{}}
	}
	l, uops := &launch{lines: strings.SplitAfter(stream, "\n"), first: registers[0x18]}, map[int]*instruction{}
	for pc := range registers[0x10] {
		i := word(l.first+16*pc, 16)
		switch kind := i.bits(9, 7); i.bits(2, 0) {
		case 0:
			i.load(registers[[]int{0x2020, 0x1018, 0x1010, 0x2028}[kind]])
			for x := 0; kind == 0 && x < i.bits(95, 80); x++ {
				uops[i.bits(25, 10)+x] = word(registers[0x2020]+4*(i.bits(57, 26)+x), 4)
			}
		case 1:
			i.store(registers[0x3010])
		case 3:
			i.finishes = true
		default:
			i.nest(uops)
		}
		l.instructions = append(l.instructions, i)
	}
	return l
}

// eachElement visits a move's elements, by their place in the rectangle and in DRAM.
func (i *instruction) eachElement(visit func(place, element int)) {
	for y := range i.bits(79, 64) {
		for x := range i.bits(95, 80) {
			visit(y*i.bits(95, 80)+x, i.bits(57, 26)+y*i.bits(111, 96)+x)
		}
	}
}

func (i *instruction) load(base int) {
	kind := i.bits(9, 7)
	if kind == 1 || kind == 2 {
		i.module = loadModule
	}
	for e := range (i.bits(123, 120) + i.bits(95, 80) + i.bits(127, 124)) * (i.bits(115, 112) + i.bits(79, 64) + i.bits(119, 116)) {
		i.writes[entry{[]string{"uop", "wgt", "inp", "acc"}[kind], i.bits(25, 10) + e}] = true
	}
	size := []int{4, 256, 16, 64}[kind]
	i.eachElement(func(_, element int) {
		for k := 0; k < size; k += 16 {
			i.reads[entry{"dram", (base + size*element + k) / 16}] = true
		}
	})
}

// The HLS design stores from out, and the simulator from acc. A stream must be right on both.
func (i *instruction) store(base int) {
	i.module = storeModule
	i.eachElement(func(place, element int) {
		i.stores, i.writes[entry{"dram", base/16 + element}] = true, true
		i.reads[entry{"out", i.bits(25, 10) + place}], i.reads[entry{"acc", i.bits(25, 10) + place}] = true, true
	})
}

func (i *instruction) nest(uops map[int]*instruction) {
	for outer := range i.bits(48, 35) {
		for inner := range i.bits(62, 49) {
			for u := i.bits(20, 8); u < i.bits(34, 21); u++ {
				i.writes[entry{"out", uops[u].bits(10, 0) + outer*i.bits(74, 64) + inner*i.bits(85, 75)}] = true
				if i.bits(2, 0) == 2 && i.bits(7, 7) == 0 {
					i.reads[entry{"inp", uops[u].bits(21, 11) + outer*i.bits(96, 86) + inner*i.bits(107, 97)}] = true
					i.reads[entry{"wgt", uops[u].bits(31, 22) + outer*i.bits(117, 108) + inner*i.bits(127, 118)}] = true
				}
			}
		}
	}
}

func (i *instruction) has(flag string) bool { return i.word.Bit(flagBits[flag]) == 1 }

func (i *instruction) disturbs(other *instruction) bool {
	for e := range i.writes {
		if other.reads[e] || other.writes[e] {
			return true
		}
	}
	return false
}

// flip changes a flag, in the trace too.
func (l *launch) flip(pc int, flag string) {
	word := l.instructions[pc].word
	word.SetBit(word, flagBits[flag], 1-word.Bit(flagBits[flag]))
	bytes := word.FillBytes(make([]byte, 16))
	slices.Reverse(bytes)
	at := slices.IndexFunc(l.lines, func(line string) bool { return address(line) == l.first+16*pc })
	l.lines[at] = fmt.Sprintf("mem %#x %x\n", l.first+16*pc, bytes)
}

func (l *launch) String() string { return strings.Join(l.lines, "") }

// judge gives deadlock, hazard or harmless; unless it is the first, the tokens that are left; and whether a STORE can be stale.
// An instruction takes two steps: it starts, which pops, and it ends, which pushes. A state has the steps that each module has taken.
func (l *launch) judge() (verdict string, left map[string]int, stale bool) {
	var modules [3][]*instruction
	for _, i := range l.instructions {
		modules[i.module] = append(modules[i.module], i)
	}
	seen, tokens, hazard := map[[3]int]bool{}, map[string]int{}, false
	var visit func(steps [3]int)
	visit = func(steps [3]int) {
		if seen[steps] {
			return
		}
		seen[steps] = true
		hazard, stale = hazard || collides(modules, steps), stale || storesStale(modules, steps)
		for m, list := range modules {
			if steps[m] == 2*len(list) {
				continue
			}
			change, verb := -1, "pop"
			if steps[m]%2 == 1 {
				change, verb = 1, "push"
			}
			move := func(by int) (isPossible bool) {
				isPossible = true
				for flag, queue := range queues[m] {
					if strings.HasPrefix(flag, verb) && list[steps[m]/2].has(flag) {
						tokens[queue] += by
						isPossible = isPossible && tokens[queue] >= 0
					}
				}
				return isPossible
			}
			if next := steps; move(change) {
				next[m]++
				visit(next)
			}
			move(-change)
		}
		if steps == [3]int{2 * len(modules[0]), 2 * len(modules[1]), 2 * len(modules[2])} {
			left = map[string]int{}
			for queue, count := range tokens {
				if count > 0 {
					left[queue] = count
				}
			}
		}
	}
	if visit([3]int{}); left == nil {
		return "deadlock", nil, stale
	} else if hazard {
		return "hazard", left, stale
	}
	return "harmless", left, stale
}

// collides reports whether two instructions that are running conflict, or FINISH runs before a STORE has ended.
func collides(modules [3][]*instruction, steps [3]int) bool {
	var running []*instruction
	for m, list := range modules {
		if steps[m]%2 == 1 {
			running = append(running, list[steps[m]/2])
		}
	}
	return slices.ContainsFunc(running, func(i *instruction) bool {
		return slices.ContainsFunc(running, func(other *instruction) bool { return other != i && i.disturbs(other) }) ||
			i.finishes && slices.ContainsFunc(modules[storeModule][steps[storeModule]/2:], func(other *instruction) bool { return other.stores })
	})
}

// storesStale reports whether a STORE is running on an entry that no ALU or product was the last to write. The two designs store different bytes then.
func storesStale(modules [3][]*instruction, steps [3]int) bool {
	if steps[storeModule]%2 == 0 {
		return false
	}
	for e := range modules[storeModule][steps[storeModule]/2].reads {
		isFresh := false
		for _, i := range modules[computeModule][:steps[computeModule]/2] {
			if i.writes[entry{"acc", e.index}] || i.writes[entry{"out", e.index}] {
				isFresh = i.bits(2, 0) == 4 || i.bits(2, 0) == 2 && i.bits(7, 7) == 0
			}
		}
		if !isFresh {
			return true
		}
	}
	return false
}
