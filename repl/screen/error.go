package screen

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/graph"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// Error writes an error with its place, its source line, a caret and the way forward.
func (s *Screen) Error(err error) {
	if errors.Is(err, context.Canceled) {
		s.labelled(unsure, "interrupted", "")
		return
	}
	mistake := Explain(err)
	s.diagnostic(bad, "error:", mistake)
	if failed, ok := errors.AsType[*session.CommandError](err); ok {
		if src := failed.Command.Source; src.Name != "" && src != mistake.Span.Source {
			s.labelled(strong, "note:", fmt.Sprintf(" at %s:%d: %s", src.Name, failed.Command.Line(), printable(clip(failed.Command.OneLine(), 60))))
		}
	}
	if bug, ok := errors.AsType[*tactics.Bug](err); ok {
		fmt.Fprint(s, s.paint(faint, bug.Stack))
	}
}

// Warning writes a mistake that does not stop the work.
func (s *Screen) Warning(mistake *syntax.Error) { s.diagnostic(unsure, "warning:", mistake) }

// Help writes a way forward.
func (s *Screen) Help(format string, args ...any) {
	s.labelled(accent, "help:", " "+printable(fmt.Sprintf(format, args...)))
}

// Explain gives any error a message, and where it can a place and a way forward.
func Explain(err error) *syntax.Error {
	if missing, ok := errors.AsType[*solver.MissingError](err); ok {
		return syntax.Errorf(syntax.Span{}, "%v", missing).WithHelp("install it: %s\nbolt verify MAPPING needs no solver, and checks all data at fixed sizes",
			installation[missing.Name])
	}
	if _, ok := errors.AsType[*tactics.Bug](err); ok {
		return syntax.Errorf(syntax.Span{}, "%v", err).WithHelp("the steps before this one stand; please report it, with them and the lines below")
	}
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		if src := mistake.Span.Source; src != nil && graph.IsFile(src.Name) {
			return syntax.Errorf(syntax.Span{}, "%s is an ONNX graph, where Hex or other text is expected", src.Name).
				WithHelp("bolt import %s -o FILE.hex writes it as specs, for a mapping to import", src.Name)
		}
		return mistake
	}
	return &syntax.Error{Msg: err.Error()}
}

var installation = map[string]string{
	"z3":   "apt-get install z3 (Debian, Ubuntu), brew install z3 (macOS), or a release from github.com/Z3Prover/z3",
	"cvc5": "apt-get install cvc5 (Debian, Ubuntu), or a release from github.com/cvc5/cvc5",
}

func (s *Screen) diagnostic(how style, label string, mistake *syntax.Error) {
	first, rest, _ := strings.Cut(mistake.Msg, "\n")
	s.labelled(how, label, " "+printable(clip(first, 2000)))
	s.Text(rest)
	if mistake.Span.Source != nil {
		s.excerpt(how, mistake.Span)
	}
	for help := range strings.Lines(mistake.Help) {
		s.Help("%s", strings.TrimSpace(help))
	}
}

// excerpt shows a span's first line with carets under it. What was typed has no file, and no line number.
func (s *Screen) excerpt(how style, at syntax.Span) {
	number, column := at.Position()
	gutter := fmt.Sprint(number)
	if at.Source.Name == "" {
		gutter = " "
	} else {
		fmt.Fprintf(s, "%*s%s %v\n", len(gutter), "", s.paint(accent, "-->"), at)
	}
	line, start := []rune(at.Line()), column-1
	marked, _, _ := strings.Cut(at.Text(), "\n")
	room := 160
	if s.terminal != nil {
		room = s.Width() - len(gutter) - 3
	}
	if cut := start - room/3; len(line) > room && cut > 3 && start+cells(marked) > room-3 {
		line, start = append([]rune("..."), line[cut:]...), start-cut+3
	}
	carets := strings.Repeat("^", max(1, min(cells(marked), room-start)))
	bar := s.paint(accent, "|")
	fmt.Fprintf(s, "%s %s %s\n", s.paint(accent, gutter), bar, strings.TrimRight(printable(clip(string(line), room)), " "))
	fmt.Fprintf(s, "%*s %s %*s%s\n", len(gutter), "", bar, start, "", s.paint(how, carets))
}

// printable keeps a file's control characters from the terminal, and gives a tab the width of a caret.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case unicode.IsControl(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
