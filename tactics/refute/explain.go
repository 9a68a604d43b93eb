package refute

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// details are the lines of a finding, each under a label.
type details []string

func (d *details) add(label, format string, args ...any) {
	*d = append(*d, fmt.Sprintf("%-11s %s", label, fmt.Sprintf(format, args...)))
}

func describe(i machine.Issue) string {
	text := i.At.Where() + ": " + strings.Join(strings.Fields(i.String()), " ")
	if len(i.Counters) > 0 {
		text += fmt.Sprintf(" at %v", i.Counters)
	}
	return text
}

// maxCauses bounds the commands that a finding lists.
const maxCauses = 10

// fewPerCall words commands in the order of issue. Of those from one hw_call it has the first and the last,
// and so too of the instructions that one statement has stored, unless there is room for them all.
func fewPerCall(issues []machine.Issue) (lines []string) {
	for i, issue := range issues {
		fromHere := func(other machine.Issue) bool { return other.At == issue.At }
		if issue.Format != nil && len(issues) <= maxCauses || !slices.ContainsFunc(issues[:i], fromHere) || !slices.ContainsFunc(issues[i+1:], fromHere) {
			lines = append(lines, describe(issue))
		}
	}
	lines = lines[max(len(lines)-maxCauses, 0):]
	if more := len(issues) - len(lines); more > 0 {
		lines = append(lines, "and "+hex.Count(more, "more command", "more commands"))
	}
	return lines
}

func (d *details) commands(label string, lines []string) {
	for _, line := range lines {
		d.add(label, "%s", line)
		label = ""
	}
}

func faultFinding(f *machine.Fault) unroll.Finding {
	var d details
	switch {
	case f.Kind == machine.Limit:
		d.add("help", "prove it by induction, whose time does not depend on the sizes (bolt auto), or verify smaller sizes")
	case f.Kind == machine.Undecided:
		d.add("help", "unrolling needs commands and loop bounds that do not depend on tensor data, and a narrow range for an address that does")
	case f.Command != nil:
		d.add("during", "%s", describe(*f.Command))
		for _, other := range f.Others {
			d.add(map[bool]string{true: "against", false: "and"}[f.Kind == machine.Hazard], "%s", describe(other))
		}
		isRunning := func(i machine.Issue) bool { return describe(i) == describe(*f.Command) }
		d.commands("depends on", fewPerCall(slices.DeleteFunc(slices.Clone(f.Causes), isRunning)))
	}
	if f.Kind == machine.Hazard {
		d.add("help", "order the two with a token, a fence or a wait")
	}
	return unroll.Finding{At: f.At, Summary: f.Summary(), Details: d}
}

// explain words the failure that the best trial has shown.
func (r *inquiry) explain() unroll.Finding {
	example, replay := r.best.Example, r.best.Ideal
	if example.InBits {
		replay = r.best.Bits
	}
	concrete, symbolic := r.culprit(replay)
	if concrete == nil {
		finding := faultFinding(example.Fault)
		d := details(finding.Details)
		r.unset(&d)
		if len(example.Values) > 0 {
			d.add("example", "%s", Describe(example))
		}
		return unroll.Finding{At: finding.At, Summary: finding.Summary, Details: d}
	}
	g, c := *symbolic, r.comparer
	finding, scale := r.difference(c, g, map[bool]string{true: "is wrong in bits", false: "is wrong"}[example.InBits])
	d := details(finding.Details)
	if r.isWrong(g) {
		r.relate(c, &d, g)
		r.stale(c, &d, g)
	}
	r.unset(&d)
	if g.Read != 0 {
		d.add("read by", "%s", describe(r.Run.Issued[g.Read-1]))
		if late := g.Cell.Origin().Command; late > g.Read {
			d.add("", "that is too early: the cell is written later, by %s", describe(r.Run.Issued[late-1]))
		}
	}
	r.origin(&d, replay.Machine, *concrete)
	r.guilty(&d, replay.Machine, *concrete)
	show := func(v machine.Value) string {
		if replay.Model.Numerics[g.Elem] != nil {
			return sim.Show(replay.Interval(v).Add(exact.Point(scale.zero.Neg())).Times(scale.unit))
		}
		return replay.Show(g.Elem, v)
	}
	d.add("example", "with %s, it is %s and should be %s", Describe(example), show(concrete.Got), show(replay.Want(*concrete)))
	r.bytes(&d, g)
	return unroll.Finding{At: finding.At, Summary: finding.Summary, Details: d}
}

func sameGoal(g machine.Goal) func(machine.Goal) bool {
	return func(other machine.Goal) bool {
		return g.Clause == other.Clause && g.Cell.Place() == other.Cell.Place() && g.Read == other.Read && slices.Equal(g.Counters, other.Counters)
	}
}

// culprit chooses the wrong goal of a replay to tell of, and finds it in the symbolic run. It may find none.
func (r *inquiry) culprit(replay *sim.State) (concrete, symbolic *machine.Goal) {
	var choices []machine.Goal
	if r.best.Breached != nil && r.best.Example.InBits {
		choices = append(choices, *r.best.Breached)
	}
	if bits := r.best.Bits; bits != nil {
		visible := slices.DeleteFunc(slices.Clone(bits.Wrong[:min(len(bits.Wrong), maxSearched)]), func(g machine.Goal) bool { return !isVisible(bits, g) })
		if r.suspect != nil && slices.ContainsFunc(visible, sameGoal(*r.suspect)) {
			choices = append(choices, *r.suspect)
		}
		choices = append(choices, visible[:min(len(visible), maxSuspects)]...)
	}
	if r.suspect != nil {
		choices = append(choices, *r.suspect)
	}
	for _, g := range append(choices, replay.Wrong[:min(len(replay.Wrong), 1)]...) {
		if at, there := slices.IndexFunc(replay.Wrong, sameGoal(g)), slices.IndexFunc(r.Goals, sameGoal(g)); at >= 0 && there >= 0 {
			return &replay.Wrong[at], &r.Goals[there]
		}
	}
	return nil, nil
}

func (r *inquiry) isWrong(g machine.Goal) bool {
	return slices.ContainsFunc(r.Wrong, func(i int) bool { return sameGoal(g)(r.Goals[i]) })
}

// bytes sets the code that the hardware leaves beside the right one.
func (r *inquiry) bytes(d *details, g machine.Goal) {
	bits := r.best.Bits
	if bits == nil {
		return
	}
	if r.best.Breached != nil && sameGoal(g)(*r.best.Breached) && !r.Run.Atoms[bits.Breach(r.best.Breached.Got).Fn.Name] {
		d.add("overflow", "%s: %s", bits.Breach(r.best.Breached.Got).At.Where(), breachOf(r.best))
	}
	at := slices.IndexFunc(bits.Goals, sameGoal(g))
	if at < 0 || bits.Model.Numerics[g.Elem] == nil {
		return
	}
	f, want := bits.Model.Format(g.Elem), bits.Interval(bits.Want(bits.Goals[at]))
	got, known := bits.CodeOf(f, bits.Goals[at].Got)
	right, nearest, _ := f.Nearest(want.Lo)
	switch code := func(bits int64) string { return fmt.Sprintf("0x%0*x", (f.Width+3)/4, bits) }; {
	case !known:
	case want.IsPoint() && nearest.Cmp(want.Lo) == 0:
		d.add("in bits", "it holds %s, and should hold %s", code(got), code(right))
	case !f.Range.Has(want.Lo):
		d.add("in bits", "it holds %s, and no code of %s is near the right value", code(got), f.Name)
	default:
		d.add("in bits", "it holds %s, and the code nearest to the right value is %s", code(got), code(right))
	}
}

// origin says what wrote a goal's cell in the replay m or, if nothing did, what wrote the other outputs.
func (r *inquiry) origin(d *details, m *machine.Machine, g machine.Goal) {
	if writer := m.Writer(g.Origin); writer.Source != nil {
		d.add("written by", "%s: %s", writer.Where(), strings.TrimSpace(writer.Line()))
		d.commands("depends on", fewPerCall(m.Causes(g.Origin.Depends)))
		return
	}
	if g.Origin.Command != 0 {
		d.add("written by", "%s", describe(m.Issued[g.Origin.Command-1]))
		return
	}
	d.add("written by", "nothing: %v still has its first contents", g.Cell)
	numbers := map[int32]bool{}
	for _, other := range r.Goals {
		if other.IsOutput() {
			numbers[other.Origin.Command] = true
		}
	}
	var writers []string
	for i, issue := range r.Run.Issued {
		if numbers[int32(i+1)] && len(writers) <= maxCauses {
			writers = append(writers, describe(issue))
		}
	}
	if len(writers) > maxCauses {
		writers[maxCauses] = "and more"
	}
	d.commands("others by", writers)
}

func (c comparer) name(g machine.Goal) string {
	if name, _ := hex.Access(c.spec.Instance(g.Clause, g.Counters)); name != "" {
		return machine.Quote(c.spec.Instance(g.Clause, g.Counters))
	}
	if len(g.Counters) == 0 {
		return "the output"
	}
	return "the output at " + machine.Bind(g.Clause, g.Counters).String()
}

// A scaling turns the value in a goal's cell into the spec's units: (value - zero) * unit.
type scaling struct{ unit, zero exact.Num }

func (c comparer) scale(g machine.Goal) scaling {
	cast, isCast := g.Clause.Value.(*syntax.Cast)
	if !isCast || len(cast.Scale) == 0 {
		return scaling{unit: exact.One}
	}
	valueOf := func(x exact.Num) exact.Num {
		clause, literal := *g.Clause, *cast
		clause.Value, literal.X = &literal, &syntax.RealLit{Value: x.Rat()}
		value, _ := c.forms.Form(c.spec.Want(machine.Goal{Clause: &clause, Counters: g.Counters})).Constant()
		return value
	}
	zero := valueOf(exact.Num{})
	return scaling{valueOf(exact.One).Sub(zero).Inv(), zero}
}

// difference sets a goal's two sides beside each other.
func (r *inquiry) difference(c comparer, g machine.Goal, verb string) (f unroll.Finding, scale scaling) {
	count, total := 0, 0
	for i, other := range r.Goals {
		if _, wrong := slices.BinarySearch(r.Wrong, i); other.IsOutput() && wrong {
			count++
		}
		if other.IsOutput() {
			total++
		}
	}
	scale.unit = exact.One
	switch {
	case g.Clause == nil:
		f = unroll.Finding{At: g.Cell.At, Summary: fmt.Sprintf("%v is not back at its idle value in the end", g.Cell)}
	case g.Clause.Kind == syntax.Keep:
		f = unroll.Finding{At: g.Clause.At, Summary: fmt.Sprintf("%v must be kept, but is overwritten (%s in all)", g.Cell, hex.Count(len(r.Wrong)-count, "cell", "cells"))}
	default:
		f = unroll.Finding{At: g.Clause.At, Summary: fmt.Sprintf("%s, in %v, %s", c.name(g), g.Cell, verb)}
		if count > 0 {
			f.Summary += fmt.Sprintf(" (%d of %d outputs)", count, total)
		}
		scale = c.scale(g)
	}
	var d details
	got, want := c.sides(g)
	zero := c.forms.Form(c.forms.Const(scale.zero))
	got, want = got.Minus(zero).Times(scale.unit), want.Minus(zero).Times(scale.unit)
	if d.add("expected", "%s", c.forms.Print(want)); got.Equal(want) {
		f.Details = d
		return f, scale
	}
	d.add("computed", "%s", c.forms.Print(got))
	whole := want
	got, want = c.forms.cores(got, want)
	missing, extra := want.Without(got), got.Without(want)
	if ratio, ok := got.Ratio(want); ok && len(c.forms.Variables(want)) > 0 && whole.Equal(want) {
		d.add("", "which is %v times what is expected", ratio)
	} else if len(missing) < len(want) && max(len(want), len(got)) > 2 {
		if len(missing) > 0 {
			d.add("missing", "%s", c.forms.Print(missing))
		}
		if len(extra) > 0 {
			d.add("extra", "%s", c.forms.Print(extra))
		}
	}
	f.Details = d
	return f, scale
}

// maxSearched bounds the outputs among which a misplaced value is looked for.
const maxSearched = 1 << 12

// relate says if an output has another's value, or another has its value.
func (r *inquiry) relate(c comparer, d *details, g machine.Goal) {
	got, want := c.sides(g)
	var owner, holder *machine.Goal
	for _, i := range r.Wrong[:min(len(r.Wrong), maxSearched)] {
		other := &r.Goals[i]
		if !g.IsOutput() || !other.IsOutput() || other.Cell == g.Cell || c.forms.Load() > term.MaxSummands/4 {
			continue
		}
		otherGot, otherWant := c.sides(*other)
		if owner == nil && len(got) > 0 && otherWant.Equal(got) {
			owner = other
		}
		if holder == nil && len(want) > 0 && otherGot.Equal(want) {
			holder = other
		}
	}
	if owner != nil {
		d.add("misplaced", "the computed value is what %s should be", c.name(*owner))
	}
	if holder != nil {
		d.add("misplaced", "the expected value is in %v, the place of %s", holder.Cell, c.name(*holder))
	}
}

// stale names the first cell that went into an output before anything had written it.
func (r *inquiry) stale(c comparer, d *details, g machine.Goal) {
	if !g.Origin.Written() {
		return
	}
	got, want := c.sides(g)
	for _, t := range c.forms.Variables(got) {
		if v := c.forms.Variable(t); v.Input < 0 && !slices.Contains(c.forms.Variables(want), t) {
			d.add("stale", "it uses %v before anything has written there", v.Cell)
			if origin := v.Cell.Origin(); r.Trace != nil && origin.Command > g.Origin.Command {
				d.add("", "that cell is loaded too late, by %s", describe(r.Run.Issued[origin.Command-1]))
			}
			return
		}
	}
}

func (r *inquiry) unset(d *details) {
	if cell := r.Run.Unset(); cell != nil {
		d.add("stale", "the run uses the integer in %v, which no command has set", *cell)
	}
}

// unconfirmed words a failure of the symbolic run that no concrete run has shown.
func (r *inquiry) unconfirmed() unroll.Finding {
	switch {
	case r.Shown != nil:
		finding := kernel.Shortfall(*r.Shown, r.Required)
		return unroll.Finding{At: finding.At, Summary: finding.Summary, Details: append(finding.Details, "no input was found that shows it")}
	case r.Fault == nil:
		finding, _ := r.difference(r.comparer, r.Goals[r.Wrong[0]], "is not seen to be right")
		d := details(finding.Details)
		d.add("why", "the two have different normal forms, yet no input was found on which they differ")
		return unroll.Finding{At: finding.At, Summary: finding.Summary, Details: d}
	}
	finding := faultFinding(r.Fault)
	if r.Fault.Refutes() || r.Fault.Kind == machine.Invariant {
		d := details(finding.Details)
		d.add("why", "this happens on a condition on tensor data that is neither ruled out nor seen to be met")
		finding.Summary, finding.Details = "cannot rule out that "+finding.Summary, d
	}
	return finding
}
