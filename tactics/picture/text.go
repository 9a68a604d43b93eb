package picture

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/bolt-prover/bolt/core/lang/hex"
)

// TextWidth is the most columns that Text takes, given Options.Width no larger.
const TextWidth = 80

const (
	indent     = "  "
	elided     = "..|"
	mostHeader = 36
)

// Text draws the picture in ASCII.
func (p Picture) Text() string {
	var lines []string
	for _, b := range p.Buffers {
		lines = append(append(lines, clip(b.String(), TextWidth)), b.overview()...)
		for _, l := range b.Layers {
			lines = slices.Concat(lines, []string{""}, l.lines())
		}
		lines = append(lines, "")
	}
	if p.Omitted > 0 {
		lines = append(lines, fmt.Sprintf("and %s; show layout NAME draws one tensor or buffer", hex.Count(p.Omitted, "more clause", "more clauses")))
	}
	var keys []string
	for _, key := range p.Legend() {
		keys = append(keys, key.Mark+" "+key.Meaning)
	}
	return strings.Join(append(lines, fill("", "   ", keys)...), "\n") + "\n"
}

// overview puts the layers side by side, in the order of their addresses but not to scale.
func (b *Buffer) overview() (lines []string) {
	if len(b.Layers) < 2 {
		return nil
	}
	nameWidth, scale := 0, max(18/max(b.Stretches, 1), 1)
	for _, l := range b.Layers {
		nameWidth = min(max(nameWidth, length(l.Tensor)), 12)
	}
	for _, l := range b.Layers {
		if l.First != "" {
			bar := strings.Repeat(" ", scale*l.From) + strings.Repeat("#", scale*(l.To-l.From))
			lines = append(lines, clip(fmt.Sprintf("%s%-6s %-*s |%-*s| %s to %s", indent, l.Clause.Kind,
				nameWidth, clip(l.Tensor, nameWidth), scale*b.Stretches, bar, l.First, l.Last), TextWidth))
		}
	}
	return lines
}

func (l *Layer) lines() []string {
	lines := fill(indent, " ", strings.Fields(string(l.Clause.Kind)+" "+l.Holds))
	lines = slices.Concat(lines, l.Grid.lines(), fill(indent, "; ", l.Steps))
	for _, note := range l.Notes {
		lines = append(lines, fill(indent, " ", strings.Fields(note.Text))...)
	}
	return lines
}

// Text is the label with the marks that Legend explains.
func (c Cell) Text() string {
	text := c.Label
	if c.InPlace {
		text += "*"
	}
	if c.Kind == Overlap {
		text += "!"
	}
	if c.Wrong {
		text = ">" + text + "<"
	}
	return text
}

// Widths gives the characters that the longest row heading needs, and the longest cell.
func (g Grid) Widths() (heading, cell int) {
	for _, column := range g.Columns {
		cell = max(cell, length(column.Label))
	}
	for _, row := range g.Rows {
		heading = min(max(heading, length(row.Label)), mostHeader)
		for _, c := range row.Cells {
			cell = max(cell, length(c.Text()))
		}
	}
	return heading, max(cell, 3)
}

func (g Grid) width() int { return length(g.lines()[1]) }

func (g Grid) lines() []string {
	if g.Rows == nil {
		return nil
	}
	headingWidth, cellWidth := g.Widths()
	line := func(heading, border, gap string, text func(column int) string) string {
		line := fmt.Sprintf("%s%-*s %s", indent, headingWidth, clip(heading, headingWidth), border)
		for i, column := range g.Columns {
			if column.Skipped > 0 {
				line += gap
			}
			spare := cellWidth - length(text(i))
			line += strings.Repeat(" ", spare/2) + text(i) + strings.Repeat(" ", spare-spare/2) + border
		}
		return strings.TrimRight(line, " ")
	}
	lines := []string{line("", " ", strings.Repeat(" ", len(elided)), func(i int) string { return g.Columns[i].Label })}
	for _, row := range g.Rows {
		if row.Skipped > 0 {
			lines = append(lines, fmt.Sprintf("%s%*s : %s", indent, headingWidth, "", row.SkippedRows()))
		}
		lines = append(lines, line(row.Label, "|", elided, func(i int) string { return row.Cells[i].Text() }))
	}
	return lines
}

// SkippedRows words the gap above a row.
func (r Row) SkippedRows() string { return hex.Count(int(r.Skipped), "row", "rows") }

// A Key explains a mark.
type Key struct{ Mark, Meaning string }

// Legend explains the marks that the picture uses.
func (p Picture) Legend() (keys []Key) {
	var cells []Cell
	for _, b := range p.Buffers {
		for _, l := range b.Layers {
			for _, row := range l.Grid.Rows {
				cells = append(cells, row.Cells...)
			}
		}
	}
	is := func(kind Kind) func(Cell) bool { return func(c Cell) bool { return c.Kind == kind } }
	for _, entry := range []struct {
		Key
		used func(Cell) bool
	}{
		{Key{"i,j", "the element's index"}, is(Element)},
		{Key{"=0", "a constant"}, is(Constant)},
		{Key{".", "unused"}, is(Free)},
		{Key{"(name)", "another clause's"}, is(Other)},
		{Key{"#k", "byte k"}, func(c Cell) bool { return strings.Contains(c.Label, "#") }},
		{Key{"*", "replaces an input"}, func(c Cell) bool { return c.InPlace }},
		{Key{"!", "overlap"}, is(Overlap)},
		{Key{"> <", "wrong in the counterexample"}, func(c Cell) bool { return c.Wrong }},
		{Key{"?", "not searched"}, is(Unknown)},
	} {
		if slices.ContainsFunc(cells, entry.used) {
			keys = append(keys, entry.Key)
		}
	}
	return keys
}

// fill joins items into lines of at most TextWidth.
func fill(margin, separator string, items []string) (lines []string) {
	for _, item := range items {
		if last := len(lines) - 1; last >= 0 && length(lines[last]+separator+item) <= TextWidth {
			lines[last] += separator + item
		} else {
			lines = append(lines, clip(margin+item, TextWidth))
		}
	}
	return lines
}

func length(text string) int { return utf8.RuneCountInString(text) }

func clip(text string, width int) string {
	if length(text) > width {
		return string([]rune(text)[:width-1]) + "~"
	}
	return text
}
