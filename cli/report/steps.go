package report

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/pretty"
	"github.com/bolt-prover/bolt/tactics/session"
)

// irWidth lets two goals stand side by side on a laptop's screen.
const irWidth = 72

// A step is a rewrite, or the goal before any.
type step struct {
	Command, Comment, Category string
	// Before is nil for the first.
	Before, After       []line
	Conditions, Assumed []string
	// Alignment is nil if the script extracts no skeleton. Gains says that the step aligned more loops.
	Alignment *alignment
	Gains     bool
}

// A line of a goal keeps its indentation apart, so that it can wrap under itself.
type line struct {
	Indent    int
	Stretches []stretch
}

type stretch struct {
	Text    string
	Changed bool
}

// steps lists the rewrites that stand in a state; undone ones are not among them.
func (r *Recorder) steps(ctx context.Context, s tactics.State) ([]step, error) {
	start, err := kernel.Start(s.Model)
	if err != nil {
		return nil, err
	}
	goals := []syntax.Expr{start.Goal()}
	steps := []step{{Command: "the specification", After: marked(pretty.Expr(goals[0], irWidth), nil)}}
	for i, result := range s.Derivation.Steps() {
		command := r.commands[result.Goal]
		next := step{Command: command.OneLine(), Comment: comment(command), Category: fmt.Sprint(result.Category), Assumed: result.Assumed}
		next.Before, next.After = changes(pretty.Expr(goals[i], irWidth), pretty.Expr(result.Goal, irWidth))
		for _, claim := range result.Conditions {
			next.Conditions = append(next.Conditions, claim.Cond.String())
		}
		goals, steps = append(goals, result.Goal), append(steps, next)
	}
	for i := 0; s.Relation != nil && s.Summary == nil && i < len(steps); i++ {
		a, err := s.Relation.Skeleton.Align(ctx, goals[i])
		if err != nil {
			return nil, err
		}
		steps[i].Alignment = alignmentOf(a)
		steps[i].Gains = i > 0 && a.Aligned > steps[i-1].Alignment.Aligned
	}
	return steps, nil
}

func comment(c session.Command) string {
	var words []string
	for remark := range strings.Lines(c.Above) {
		words = append(words, strings.Fields(strings.TrimPrefix(strings.TrimSpace(remark), "//"))...)
	}
	return strings.Join(words, " ")
}

var token = regexp.MustCompile(`[\w.']+|\S`)

// changes marks the tokens in which two texts differ, whatever their layout.
func changes(before, after string) (old, fresh []line) {
	var removed, added [][2]int
	for _, d := range lcs.DiffLines(token.FindAllString(before, -1), token.FindAllString(after, -1)) {
		removed, added = append(removed, [2]int{d.Start, d.End}), append(added, [2]int{d.ReplStart, d.ReplEnd})
	}
	return marked(before, removed), marked(after, added)
}

// marked cuts a text into lines, and those at ranges of its tokens.
func marked(text string, ranges [][2]int) (lines []line) {
	count := 0
	for whole := range strings.SplitSeq(text, "\n") {
		rest := strings.TrimLeft(whole, " ")
		l, done := line{Indent: len(whole) - len(rest)}, 0
		for _, at := range token.FindAllStringIndex(rest, -1) {
			changed := slices.ContainsFunc(ranges, func(r [2]int) bool { return r[0] <= count && count < r[1] })
			l.add(rest[done:at[0]], changed && done > 0 && l.Stretches[len(l.Stretches)-1].Changed)
			l.add(rest[at[0]:at[1]], changed)
			done, count = at[1], count+1
		}
		lines = append(lines, l)
	}
	return lines
}

func (l *line) add(text string, changed bool) {
	if last := len(l.Stretches) - 1; last >= 0 && l.Stretches[last].Changed == changed {
		l.Stretches[last].Text += text
	} else if text != "" {
		l.Stretches = append(l.Stretches, stretch{text, changed})
	}
}

// An alignment has the skeleton and the IR side by side.
type alignment struct {
	Status         string
	Aligned, Loops int
	Rows           [][2]side
}

// A side is a line of the skeleton or of the IR's outline. Its State is aligned, paired, mismatch or empty.
type side struct {
	skeleton.Line
	State string
}

func alignmentOf(a *skeleton.Alignment) *alignment {
	shown := &alignment{Status: a.String(), Aligned: a.Aligned, Loops: len(a.Skeleton.Loops)}
	for _, row := range skeleton.SideBySide(a.Skeleton.Lines(a), a.Lines()) {
		shown.Rows = append(shown.Rows, [2]side{sideOf(a, row[0]), sideOf(a, row[1])})
	}
	return shown
}

func sideOf(a *skeleton.Alignment, l skeleton.Line) side {
	at := slices.IndexFunc(a.Pairs, func(p *skeleton.Pair) bool { return p.Hardware.Number == l.Number })
	switch {
	case l.Mismatch:
		return side{l, "mismatch"}
	case at < 0:
		return side{Line: l}
	case a.Pairs[at].Difference != "":
		return side{l, "paired"}
	}
	return side{l, "aligned"}
}
