package report

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/skeleton"
	"github.com/bolt-prover/bolt/core/syntax"
	"github.com/bolt-prover/bolt/tactics"
)

// irWidth lets two goals stand side by side on a laptop's screen.
const irWidth = 72

// A step is a rewrite, or the goal before any.
type step struct {
	Command, Comment, Category string
	// Before is nil for the first.
	Before, After       []stretch
	Conditions, Assumed []string
	// Alignment is nil if the script extracts no skeleton. Gains says that the step aligned more loops.
	Alignment *alignment
	Gains     bool
}

// A stretch is a piece of a goal's text.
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
	steps := []step{{Command: "the specification", After: []stretch{{Text: syntax.Pretty(goals[0], irWidth)}}}}
	for i, result := range s.Derivation.Steps() {
		command := r.commands[result.Goal]
		next := step{Command: command.OneLine(), Comment: comment(command), Category: fmt.Sprint(result.Category), Assumed: result.Assumed}
		next.Before, next.After = changes(syntax.Pretty(goals[i], irWidth), syntax.Pretty(result.Goal, irWidth))
		for _, claim := range result.Conditions {
			next.Conditions = append(next.Conditions, claim.Cond.String())
		}
		goals, steps = append(goals, result.Goal), append(steps, next)
	}
	for i := 0; s.Relation != nil && i < len(steps); i++ {
		a, err := s.Relation.Skeleton.Align(ctx, goals[i])
		if err != nil {
			return nil, err
		}
		steps[i].Alignment = alignmentOf(a)
		steps[i].Gains = i > 0 && a.Aligned > steps[i-1].Alignment.Aligned
	}
	return steps, nil
}

func comment(c tactics.Command) string {
	var words []string
	for line := range strings.Lines(c.Above) {
		words = append(words, strings.Fields(strings.TrimPrefix(strings.TrimSpace(line), "//"))...)
	}
	return strings.Join(words, " ")
}

var token = regexp.MustCompile(`[\w.']+|\S`)

// changes marks the tokens in which two texts differ, whatever their layout.
func changes(before, after string) (old, fresh []stretch) {
	var removed, added [][2]int
	for _, d := range lcs.DiffLines(token.FindAllString(before, -1), token.FindAllString(after, -1)) {
		removed, added = append(removed, [2]int{d.Start, d.End}), append(added, [2]int{d.ReplStart, d.ReplEnd})
	}
	return marked(before, removed), marked(after, added)
}

// marked cuts a text at ranges of its tokens. A line's indentation is never marked.
func marked(text string, ranges [][2]int) (stretches []stretch) {
	tokens, done := token.FindAllStringIndex(text, -1), 0
	for _, r := range ranges {
		for i := r[0]; i < r[1]; i++ {
			gap, word := text[done:tokens[i][0]], text[tokens[i][0]:tokens[i][1]]
			if done = tokens[i][1]; i > r[0] && !strings.Contains(gap, "\n") {
				stretches[len(stretches)-1].Text += gap + word
			} else {
				stretches = append(stretches, stretch{gap, false}, stretch{word, true})
			}
		}
	}
	return append(stretches, stretch{text[done:], false})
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
	left, right := a.Skeleton.Lines(a), a.Lines()
	end := lcs.Diff{Start: len(left), End: len(left), ReplStart: len(right), ReplEnd: len(right)}
	i, j := 0, 0
	for _, d := range append(lcs.DiffLines(anchors(left), anchors(right)), end) {
		for _, upTo := range [][2]int{{d.Start, d.ReplStart}, {d.End, d.ReplEnd}} {
			for i < upTo[0] || j < upTo[1] {
				var row [2]side
				if i < upTo[0] {
					row[0], i = sideOf(a, left[i]), i+1
				}
				if j < upTo[1] {
					row[1], j = sideOf(a, right[j]), j+1
				}
				shown.Rows = append(shown.Rows, row)
			}
		}
	}
	return shown
}

// anchors gives the same key to lines that belong in one row.
func anchors(lines []skeleton.Line) (keys []string) {
	for _, line := range lines {
		switch {
		case line.Mismatch:
			keys = append(keys, "!")
		case line.Number > 0:
			keys = append(keys, fmt.Sprint(line.Number))
		default:
			keys = append(keys, line.Text)
		}
	}
	return keys
}

func sideOf(a *skeleton.Alignment, line skeleton.Line) side {
	at := slices.IndexFunc(a.Pairs, func(p *skeleton.Pair) bool { return p.Hardware.Number == line.Number })
	switch {
	case line.Mismatch:
		return side{line, "mismatch"}
	case at < 0:
		return side{Line: line}
	case a.Pairs[at].Difference != "":
		return side{line, "paired"}
	}
	return side{line, "aligned"}
}
