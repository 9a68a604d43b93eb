package screen

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/pretty"
)

// mostChangeLines bounds each side of a change; show ir has the rest.
const mostChangeLines = 8

var piece = regexp.MustCompile(`\w+|\s+|.`)

// change writes the part of the IR that a rewrite replaced, and what it became. The stretch in which
// they differ is coloured, and long common lines before and after it are left out.
func (s *Screen) change(r rewrite.Result) {
	before := piece.FindAllString(s.pretty(r.Before), -1)
	after := piece.FindAllString(s.pretty(r.After), -1)
	head := commonPieces(before, after)
	reversed := func(pieces []string) []string {
		pieces = slices.Clone(pieces[head:])
		slices.Reverse(pieces)
		return pieces
	}
	tail := commonPieces(reversed(before), reversed(after))
	s.changeSide("-", removed, before, head, tail)
	s.changeSide("+", added, after, head, tail)
}

// pretty prints an expression that fits the screen after a margin of two.
func (s *Screen) pretty(e syntax.Expr) string {
	var lines []string
	for line := range strings.SplitSeq(pretty.Expr(e, s.Width()-2), "\n") {
		lines = append(lines, fold(line, s.Width()-2, 2)...)
	}
	return strings.Join(lines, "\n")
}

// commonPieces counts the leading pieces that are the same but for layout.
func commonPieces(a, b []string) (n int) {
	for n < min(len(a), len(b)) && strings.TrimSpace(a[n]) == strings.TrimSpace(b[n]) {
		n++
	}
	return n
}

func (s *Screen) changeSide(sign string, how style, pieces []string, head, tail int) {
	common := strings.Join(pieces[:head], "")
	differing := strings.Split(strings.Join(pieces[head:len(pieces)-tail], ""), "\n")
	for i, part := range differing {
		differing[i] = s.paint(how, part)
	}
	lines := strings.Split(common+strings.Join(differing, "\n")+strings.Join(pieces[len(pieces)-tail:], ""), "\n")
	first := strings.Count(common, "\n")
	if end := first + min(len(differing), mostChangeLines); end < len(lines)-1 {
		lines = append(lines[:end], "...")
	}
	if first > 1 {
		lines = append([]string{"..."}, lines[first:]...)
	}
	for _, line := range lines {
		fmt.Fprintln(s, s.paint(how, sign), line)
	}
}
