package skeleton

import (
	"fmt"
	"slices"
	"strings"
)

// A Line is one line of a printed skeleton or outline of the IR.
type Line struct {
	Depth int
	Text  string
	// Number is that of the skeleton loop that the line is, or is paired with; else 0.
	Number int
	// Mismatch marks the line at which the two sides first differ.
	Mismatch bool
}

// Lines prints the skeleton. The alignment, which may be nil, marks its first mismatch.
func (s *Skeleton) Lines(a *Alignment) (lines []Line) {
	var print func(p Pattern, depth int)
	print = func(p Pattern, depth int) {
		switch p := p.(type) {
		case *Expr:
			lines = append(lines, Line{Depth: depth, Text: "<" + strings.Join(p.Ops, ", ") + ">"})
		case *Let:
			lines = append(lines, Line{Depth: depth, Text: "let ? ="})
			print(p.Value, depth+1)
			print(p.Body, depth)
		case *Ite:
			lines = append(lines, Line{Depth: depth, Text: fmt.Sprintf("if %v", p.Cond)})
			if print(p.Then, depth+1); p.Else != nil {
				lines = append(lines, Line{Depth: depth, Text: "else"})
				print(p.Else, depth+1)
			}
		case *Loop:
			marked := a != nil && a.Mismatch != nil && a.Mismatch.Hardware == p
			lines = append(lines, Line{depth, p.String(), p.Number, marked})
			print(p.Body, depth+1)
		}
	}
	print(s.Root, 0)
	return lines
}

func (l *Loop) String() string { return fmt.Sprintf("%s %s < %v", l.Kind, l.Name, l.Bound) }

// Text prints lines, indented and with their numbers.
func Text(lines []Line) string {
	var text strings.Builder
	for _, line := range lines {
		number := ""
		if line.Number > 0 {
			number = fmt.Sprint(line.Number)
		}
		fmt.Fprintf(&text, "%2s %s%s\n", number, strings.Repeat("  ", line.Depth), line.Text)
	}
	return text.String()
}

// SideBySide puts the two sides' lines in rows, with the loops of one number side by side.
func SideBySide(left, right []Line) (rows [][2]Line) {
	anchor := func(line Line, other []Line) int {
		return slices.IndexFunc(other, func(o Line) bool {
			return line.Number > 0 && o.Number == line.Number || line.Mismatch && o.Mismatch
		})
	}
	for len(left)+len(right) > 0 {
		takeLeft := len(left) > 0 && anchor(left[0], right) <= 0
		takeRight := len(right) > 0 && anchor(right[0], left) <= 0
		var row [2]Line
		if takeLeft || !takeRight && len(left) > 0 {
			row[0], left = left[0], left[1:]
		}
		if takeRight {
			row[1], right = right[0], right[1:]
		}
		rows = append(rows, row)
	}
	return rows
}
