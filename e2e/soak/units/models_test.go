package units

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// This file draws a model with its host, and spells each both as Hex and as jobs.

const (
	unitCount = 3
	// There is a token for each pair of units, and one from the first unit to the host.
	interrupt  = unitCount * unitCount
	tokenCount = interrupt + 1
	// Cells from perBuffer on are those of spad. A cell starts with its own number, and constants lie above those.
	perBuffer, cellCount, firstConstant = 3, 2 * perBuffer, 100
)

// A piece is Hex, with what it does when a job runs it under a command's field.
type piece struct {
	text string
	add  func(j, field int)
}

type draft struct {
	*rand.Rand
	system
	nests, hasInterlock, leansOnInterlock, hasInterrupt bool
	names                                               int
	procs, commands, mmio, trace                        strings.Builder
	outputs                                             []int
}

func cellName(cell int) string {
	return fmt.Sprintf("%s[%d]", []string{"mem", "spad"}[cell/perBuffer], cell%perBuffer)
}

func tokenName(token int) string {
	if token == interrupt {
		return "done"
	}
	return fmt.Sprintf("t%d%d", token/unitCount+1, token%unitCount+1)
}

func (d *draft) do(j int, steps ...step) { d.jobs[j].steps = append(d.jobs[j].steps, steps...) }

func (d *draft) fresh(stem string) string {
	d.names++
	return fmt.Sprint(stem, d.names)
}

func together(pieces ...piece) (all piece) {
	for _, p := range pieces {
		all.text += p.text + "; "
	}
	all.text = strings.TrimSuffix(all.text, "; ")
	all.add = func(j, field int) {
		for _, p := range pieces {
			p.add(j, field)
		}
	}
	return all
}

// place is a cell, which the field may choose.
func (d *draft) place(fieldName string) (string, func(field int) int) {
	cell := d.IntN(cellCount)
	if d.leansOnInterlock && d.IntN(2) == 0 {
		cell = perBuffer + cell%perBuffer
	}
	if d.IntN(4) > 0 {
		return cellName(cell), func(int) int { return cell }
	}
	buffer, _, _ := strings.Cut(cellName(cell), "[")
	return buffer + "[" + fieldName + "]", func(field int) int { return cell/perBuffer*perBuffer + field }
}

func (d *draft) move(fieldName string) piece {
	to, target := d.place(fieldName)
	from, source := d.place(fieldName)
	return piece{to + " := " + from, func(j, field int) { d.do(j, step{load, source(field)}, step{store, target(field)}) }}
}

func (d *draft) on(unit int, text string, add func(j, field int)) piece {
	return piece{fmt.Sprintf("on u%d %s", unit, text), func(j, field int) {
		inner := len(d.jobs)
		d.jobs = append(d.jobs, job{agent: unit})
		d.do(j, step{queue, inner})
		add(inner, field)
	}}
}

func (d *draft) tokenJob(unit int, a action, token int) piece {
	return d.on(unit, map[action]string{pop: "pop ", push: "push "}[a]+tokenName(token), func(j, _ int) { d.do(j, step{a, token}) })
}

// carried gives a job a var that changes once the job is queued.
func (d *draft) carried(unit int, fieldName string) piece {
	name, copied := d.fresh("v"), 0
	to, target := d.place(fieldName)
	from, source := d.place(fieldName)
	use := d.on(unit, "{ "+to+" := "+name+" }", func(j, field int) { d.do(j, step{load, copied}, step{store, target(field)}) })
	return piece{fmt.Sprintf("var %s: N = %s; %s; %[1]s := N(99)", name, from, use.text), func(j, field int) {
		copied, d.cells = d.cells, d.cells+1
		d.do(j, step{load, source(field)}, step{store, copied})
		use.add(j, field)
	}}
}

func (d *draft) work(unit, depth int, fieldName string) piece {
	var body []piece
	for range 1 + d.IntN(2) {
		body = append(body, d.move(fieldName))
	}
	if d.nests && depth < 2 && d.IntN(2+4*depth) == 0 {
		inner := d.work(1+d.IntN(unitCount), depth+1, fieldName)
		if d.IntN(3) == 0 {
			inner = d.statement(depth+1, fieldName)
		}
		body = slices.Insert(body, d.IntN(len(body)+1), inner)
	}
	all := together(body...)
	return d.on(unit, "{ "+all.text+" }", all.add)
}

func (d *draft) statement(depth int, fieldName string) piece {
	unit := 1 + d.IntN(unitCount)
	other := 1 + (unit+d.IntN(unitCount-1))%unitCount
	token := (other-1)*unitCount + unit - 1
	give, take := d.tokenJob(other, push, token), d.tokenJob(unit, pop, token)
	switch d.IntN(24) {
	case 0:
		return d.move(fieldName)
	case 1:
		return d.carried(unit, fieldName)
	case 2:
		return []piece{give, give, take}[d.IntN(3)]
	case 3, 4, 5, 6:
		return together(d.work(other, depth, fieldName), give, take, d.work(unit, depth, fieldName))
	case 7, 8:
		return together(take, d.work(unit, depth, fieldName), d.work(other, depth, fieldName), give)
	case 9, 10:
		return together(give, take)
	case 11:
		name, body := d.fresh("p"), d.work(unit, depth, "place")
		fmt.Fprintf(&d.procs, "proc %s(place) { %s }\n", name, body.text)
		return piece{name + "(" + fieldName + ")", body.add}
	case 12, 13:
		return together(give, d.work(other, depth, fieldName), give, take, d.work(unit, depth, fieldName))
	case 14, 15:
		counter := d.fresh("k")
		body := d.work(unit, depth, counter)
		return together(take, piece{"for " + counter + " < 2 { " + body.text + " }", func(j, _ int) { body.add(j, 0); body.add(j, 1) }}, give)
	}
	return d.work(unit, depth, fieldName)
}

func (d *draft) host(hex, record string, steps ...step) {
	fmt.Fprintln(&d.mmio, hex)
	fmt.Fprintln(&d.trace, record)
	d.do(0, steps...)
}

// command declares one, and gives a way to issue it.
func (d *draft) command(body func(fieldName string) piece) (issue func()) {
	name := d.fresh("c")
	address, p := 0x1000+d.names, body(name+".f")
	fmt.Fprintf(&d.commands, "command %s at %#x { f: [1:0] } { %s }\n", name, address, p.text)
	return func() {
		field := d.IntN(perBuffer)
		d.host(fmt.Sprintf("hw_call %s(f = %d)", name, field), fmt.Sprintf("write %#x %#x", address, field))
		p.add(0, field)
	}
}

func (d *draft) await() {
	if d.hasInterrupt && d.IntN(3) > 0 {
		if d.IntN(10) > 0 {
			d.command(func(string) piece { return d.tokenJob(1, push, interrupt) })()
		}
		d.host("wait", "wait", step{pop, interrupt})
	} else if d.hasInterrupt || d.IntN(2) == 0 {
		d.host("fence", "fence", step{action: fence})
	} else {
		d.host("wait", "wait", step{action: fence})
	}
}

// draw gives a model with few enough jobs to enumerate.
func draw(seed uint64) *draft {
	for random := rand.New(rand.NewPCG(seed, 0)); ; {
		if d := drawAny(random); len(d.jobs) <= 12 {
			return d
		}
	}
}

func drawAny(random *rand.Rand) *draft {
	d := &draft{Rand: random, system: system{jobs: make([]job, 1), cells: cellCount}}
	d.nests, d.hasInterlock, d.hasInterrupt = d.IntN(2) == 0, d.IntN(2) == 0, d.IntN(3) == 0
	d.leansOnInterlock = d.hasInterlock && d.IntN(2) == 0
	d.locked = func(cell int) bool { return d.hasInterlock && perBuffer <= cell && cell < cellCount }
	var issue func()
	for n := 1 + d.IntN(4); n > 0 && len(d.jobs) < 9; n-- {
		if issue == nil || d.IntN(4) > 0 {
			issue = d.command(func(fieldName string) piece { return d.statement(0, fieldName) })
		}
		issue()
		switch cell := d.IntN(cellCount); d.IntN(12) {
		case 0:
			d.host(fmt.Sprintf("%s := N(%d)", cellName(cell), firstConstant+n), fmt.Sprintf("mem %#x %02x", cell, firstConstant+n), step{grasp, firstConstant + n}, step{store, cell})
		case 1:
			d.host(fmt.Sprintf("let %s = %s", d.fresh("seen"), cellName(cell)), fmt.Sprintf("read %#x 1", cell), step{load, cell})
		case 2, 3, 4:
			d.await()
		}
	}
	if d.IntN(10) > 0 {
		d.await()
	}
	d.outputs = d.Perm(cellCount)[:[]int{1, 2, cellCount}[d.IntN(3)]]
	for _, cell := range d.outputs {
		d.host("", fmt.Sprintf("read %#x 1", cell), step{load, cell})
	}
	return d
}

func (d *draft) accelerator() string {
	text := fmt.Sprintf(`numeric N: bv8 value code
buffer mem, spad: Buffer[%d] of N
bus word = 1
window mem at 0 read write
window spad at %[1]d read write
unit u1, u2, u3
token t12, t13, t21, t23, t31, t32, done
`, perBuffer)
	if d.hasInterlock {
		text += "interlock spad\n"
	}
	if d.hasInterrupt {
		text += "wait for done\n"
	}
	return text + d.procs.String() + d.commands.String()
}

// mapping claims that the outputs end with these contents.
func (d *draft) mapping(contents string) string {
	text := fmt.Sprintf("input x: Real[%d]\n", cellCount)
	for cell := range cellCount {
		text += fmt.Sprintf("given %s == x[%d] as N\n", cellName(cell), cell)
	}
	text += "mmio {\n" + strings.TrimSpace(d.mmio.String()) + "\n}\n"
	for _, cell := range d.outputs {
		if value := contents[cell]; value < cellCount {
			text += fmt.Sprintf("ensure %s == x[%d] as N\n", cellName(cell), value)
		} else {
			text += fmt.Sprintf("ensure %s == N(%d)\n", cellName(cell), value)
		}
	}
	return text
}

// stream is the host's trace, with each cell loaded with its own number.
func (d *draft) stream() string {
	first := d.start().contents
	return fmt.Sprintf("mem 0x0 %x\nmem %#x %x\n%s", first[:perBuffer], perBuffer, first[perBuffer:cellCount], &d.trace)
}
