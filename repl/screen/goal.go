package screen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/pretty"
)

// Goal writes how a proof stands after a command, and what remains to do. The skeleton and the IR
// are shown if the IR has changed.
func (s *Screen) Goal(before, after tactics.State) {
	switch {
	case after.Model == nil:
		return
	case after.Summary != nil && after.Summary != before.Summary:
		s.Text(after.Summary.Text(func(e syntax.Expr) string { return pretty.Expr(e, s.Width()-4) }))
	case after.Summary != nil:
	case after.Relation == nil && after.Model != before.Model:
		s.Text("  " + strings.ReplaceAll(s.pretty(after.Derivation.Goal()), "\n", "\n  "))
	case after.Relation != nil && (after.Relation != before.Relation || before.Summary != nil):
		s.sideBySide(before, after)
	}
	s.Text(after.Status())
	s.labelled(strong, "to do:", " "+remaining(after))
}

// remaining says what a proof needs next.
func remaining(s tactics.State) string {
	var loops []string
	for _, l := range s.Unsketched() {
		loops = append(loops, l.Name)
	}
	switch {
	case s.Report != nil && s.Report.Verdict.Outcome() == kernel.Proved:
		return "nothing; it is proved"
	case s.Report != nil && s.Report.Verdict.Outcome() == kernel.Refuted:
		return "mend the mapping, then reload"
	case s.Summary != nil && s.Summary.OpenLoops() != nil:
		return "check all-sizes; if that fails, infer, or hint for an invariant to edit"
	case s.Summary != nil:
		return "check, or check all-sizes"
	case s.Relation == nil:
		return "extract-skeleton to begin, or auto to search for the whole proof"
	case s.Relation.Mismatch != nil:
		return fmt.Sprintf("rewrite until loop %d matches (hint suggests how), then sketch and check", s.Relation.Mismatch.Hardware.Number)
	case loops != nil:
		return fmt.Sprintf("sketch %s (relate does it for you), then check", strings.Join(loops, ", "))
	}
	return "check, or check all-sizes"
}

// Saving reminds the user of a proof that no file has.
func (s *Screen) Saving(state tactics.State) {
	if state.Report != nil && state.Report.Verdict.Outcome() == kernel.Proved {
		s.labelled(strong, "to do:", " save FILE keeps the proof as a script")
	}
}

// A cell is one side of a row of the goal view.
type cell struct {
	skeleton.Line
	changed bool
}

func (s *Screen) sideBySide(before, after tactics.State) {
	alignment := after.Relation.Alignment
	left, right := alignment.Skeleton.Lines(alignment), alignment.Lines()
	old := right
	if before.Relation != nil && before.Model == after.Model {
		old = before.Relation.Lines()
	}
	const divider = " | "
	room, indent := s.Width()-len(divider), 2
	if widest(left, indent)+widest(right, indent) > room {
		indent = 1
	}
	leftWidth := widest(left, indent)
	if leftWidth+widest(right, indent) > room {
		leftWidth = min(leftWidth, room/2)
	}
	title := func(text string) string { return fmt.Sprintf("%*s%s", gutter, "", text) }
	leftWidth = max(leftWidth, len(title("skeleton")))
	fmt.Fprintln(s, s.paint(faint, fmt.Sprintf("%-*s%s%s", leftWidth, title("skeleton"), divider, title("IR"))))
	for _, row := range skeleton.SideBySide(left, right) {
		changed := row[1].Text != "" && !slices.ContainsFunc(old, func(l skeleton.Line) bool { return l.Text == row[1].Text })
		sides := [2]cell{{Line: row[0]}, {row[1], changed}}
		hardware, ir := sides[0].lines(indent, leftWidth), sides[1].lines(indent, room-leftWidth)
		for i := range max(len(hardware), len(ir)) {
			hardware, ir = append(hardware, ""), append(ir, "")
			padding := strings.Repeat(" ", max(0, leftWidth-cells(hardware[i])))
			fmt.Fprintln(s, strings.TrimRight(s.paint(sides[0].style(alignment), hardware[i])+padding+
				s.paint(faint, strings.TrimRight(divider, " "))+" "+s.paint(sides[1].style(alignment), ir[i]), " "))
		}
	}
}

// gutter is the room for a mark and a loop's number.
const gutter = 4

func widest(lines []skeleton.Line, indent int) (width int) {
	for _, line := range lines {
		width = max(width, gutter+indent*line.Depth+cells(line.Text))
	}
	return width
}

func (c cell) lines(indent, width int) []string {
	mark, number := " ", ""
	if c.Mismatch {
		mark = "!"
	} else if c.changed {
		mark = "*"
	}
	if c.Number > 0 {
		number = fmt.Sprint(c.Number)
	}
	depth := min(indent*c.Depth, width/3)
	lines := fold(c.Text, width-gutter-depth, 2)
	for i, line := range lines {
		lines[i] = strings.TrimRight(clip(fmt.Sprintf("%s%2s %*s%s", mark, number, depth, "", line), width), " ")
		mark, number = " ", ""
	}
	return lines
}

func (c cell) style(a *skeleton.Alignment) style {
	aligned := slices.ContainsFunc(a.Pairs, func(p *skeleton.Pair) bool { return p.Hardware.Number == c.Number && p.Difference == "" })
	switch {
	case c.Mismatch:
		return bad
	case c.changed:
		return unsure
	case aligned:
		return added
	}
	return nil
}
