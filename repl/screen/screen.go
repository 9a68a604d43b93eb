// Package screen words what Bolt shows: errors, verdicts, the goal view and progress. At a terminal
// it colours them and fits them to the width; anywhere else it writes plain, whole lines.
package screen

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/fatih/color"
	"golang.org/x/term"
)

const defaultWidth = 80

// A Screen is one stream of output.
type Screen struct {
	to       io.Writer
	terminal *os.File // nil for any other stream
	coloured bool
	// meter, if not nil, is taken off the terminal before anything is written.
	meter *Meter
}

// New makes the screen of a stream. It decides on colour for that stream alone, which package color does not.
func New(to io.Writer) *Screen {
	s := &Screen{to: to}
	if file, ok := to.(*os.File); ok && IsTerminal(file) {
		s.terminal = file
		s.coloured = s.live() && os.Getenv("NO_COLOR") == ""
	}
	return s
}

// Standard gives the screens of standard output and standard error, and the meter that they share.
func Standard() (out, errs *Screen, meter *Meter) {
	out, errs = New(os.Stdout), New(os.Stderr)
	meter = newMeter(New(os.Stderr))
	out.meter, errs.meter = meter, meter
	return out, errs, meter
}

// IsTerminal reports whether a file is a terminal.
func IsTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// Into is a screen that looks like s, and writes elsewhere.
func (s *Screen) Into(to io.Writer) *Screen {
	return &Screen{to: to, terminal: s.terminal, coloured: s.coloured}
}

// Width is the terminal's, or 80.
func (s *Screen) Width() int {
	if s.terminal != nil {
		if width, _, err := term.GetSize(int(s.terminal.Fd())); err == nil && width > 0 {
			return max(width, 30)
		}
	}
	return defaultWidth
}

func (s *Screen) Write(text []byte) (n int, err error) {
	if s.meter == nil {
		return s.to.Write(text)
	}
	s.meter.aside(func() { n, err = s.to.Write(text) })
	return n, err
}

// A style is a way to set text off.
type style []color.Attribute

var (
	good    = style{color.FgGreen, color.Bold}
	bad     = style{color.FgRed, color.Bold}
	unsure  = style{color.FgYellow, color.Bold}
	accent  = style{color.FgCyan}
	strong  = style{color.Bold}
	faint   = style{color.Faint}
	added   = style{color.FgGreen}
	removed = style{color.FgRed}
)

func (s *Screen) paint(how style, text string) string {
	if !s.coloured || how == nil || text == "" {
		return text
	}
	c := color.New(how...)
	c.EnableColor()
	return c.Sprint(text)
}

// Prompt sets off a prompt.
func (s *Screen) Prompt(text string) string { return s.paint(strong, text) }

// Text writes lines, and at a terminal folds the long ones.
func (s *Screen) Text(text string) {
	var all strings.Builder
	for line := range strings.Lines(text) {
		all.WriteString(s.fit(strings.TrimSuffix(line, "\n")) + "\n")
	}
	fmt.Fprint(s, all.String())
}

// Prose writes paragraphs, filled to a width that reads well.
func (s *Screen) Prose(text string) {
	for line := range strings.Lines(text) {
		fmt.Fprintln(s, strings.Join(fold(strings.TrimSuffix(line, "\n"), min(s.Width(), 100), 0), "\n"))
	}
}

func (s *Screen) fit(line string) string {
	if s.terminal == nil {
		return line
	}
	return strings.Join(fold(line, s.Width(), 2), "\n")
}

// labelled writes a line that starts with a word in a style.
func (s *Screen) labelled(how style, label, rest string) {
	fmt.Fprintln(s, s.paint(how, label)+strings.TrimPrefix(s.fit(label+rest), label))
}

func cells(text string) int { return utf8.RuneCountInString(text) }

// fold breaks a line at spaces. The further parts hang under the last column of a table's row, or
// else are indented like the first and then some more. A word that is too long stays whole.
func fold(line string, width, more int) (parts []string) {
	if cells(line) <= width {
		return []string{line}
	}
	text := strings.TrimLeft(line, " ")
	hang := len(line) - len(text)
	if column := strings.LastIndex(line[:min(len(line), width/2)], "  ") + 2; column > max(hang, 2) {
		hang = cells(line[:column])
	} else {
		hang = min(hang+more, width/2)
	}
	part, fresh := line[:len(line)-len(text)], true
	for word := range strings.SplitSeq(text, " ") {
		switch {
		case fresh:
			part, fresh = part+word, word == ""
		case cells(part)+1+cells(word) <= width:
			part += " " + word
		default:
			parts = append(parts, strings.TrimRight(part, " "))
			part, fresh = strings.Repeat(" ", hang)+word, word == ""
		}
	}
	return append(parts, part)
}

// clip cuts a text to a width.
func clip(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return string(runes[:max(width-3, 0)]) + "..."
	}
	return text
}

// live reports whether the screen is a terminal that understands escapes.
func (s *Screen) live() bool {
	return s.terminal != nil && os.Getenv("TERM") != "dumb" && acceptsEscapes(s.terminal)
}

// MarkPastes asks a terminal to put marks around pasted text, or to stop that.
func (s *Screen) MarkPastes(on bool) {
	if s.live() {
		fmt.Fprint(s, map[bool]string{true: "\x1b[?2004h", false: "\x1b[?2004l"}[on])
	}
}
