// Package format lays out Hex files and scripts. It changes only white space, and keeps the author's
// line breaks, since where a long expression is broken is part of what it says.
package format

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/session"
)

const step = 2

// Hex lays out a Hex file, which must parse.
func Hex(src *syntax.Source) (string, error) {
	if _, err := syntax.ParseFile(src); err != nil {
		return "", err
	}
	text, err := layOut(src, false)
	return squeezed(text), err
}

// Script lays out a script.
func Script(src *syntax.Source) (string, error) {
	script, err := session.ParseScript(src, "")
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for _, c := range script.Commands {
		if err := c.Parse(); err != nil {
			return "", err
		}
		laid, err := command(c)
		if err != nil {
			return "", err
		}
		text.WriteString(unindented(c.Above) + laid)
	}
	return squeezed(text.String() + unindented(script.Below)), nil
}

func command(c session.Command) (string, error) {
	if !slices.Contains([]string{"rewrite", "sketch", "invariant"}, c.Name()) { // the others have no expression, and may have a path
		rest := strings.TrimSpace(c.Text)[len(c.Name()):]
		return strings.TrimSpace(c.Name()+" "+strings.TrimLeft(rest, " \t")) + "\n", nil
	}
	// A mark that the scanner knows stands in for each backslash, which is where Text and Source differ.
	marked := []byte(c.Source.Text)
	for i := range marked {
		if marked[i] != c.Text[i] {
			marked[i] = continuationMark[0]
		}
	}
	return layOut(&syntax.Source{Name: c.Source.Name, Text: string(marked), LinesBefore: c.Source.LinesBefore}, true)
}

// continuationMark is in no command that parses.
const continuationMark = ";"

func unindented(comments string) string {
	var lines []string
	for line := range strings.Lines(comments) {
		lines = append(lines, strings.TrimSpace(line)+"\n")
	}
	return strings.Join(lines, "")
}

// squeezed leaves one blank line where there were several, and none at either end.
func squeezed(text string) string {
	lines := slices.CompactFunc(strings.Split(strings.Trim(text, "\n"), "\n"), func(a, b string) bool { return a == "" && b == "" })
	if lines[0] == "" {
		return ""
	}
	return strings.Join(lines, "\n") + "\n"
}

// A statement is the one being laid out: how far its first line was indented, and is now.
type statement struct {
	was, now int
	keyword  string
}

// A bracket is one that is open, with the statement that opened it.
type bracket struct {
	statement
	text   string
	fields bool // it holds a command's fields, not statements
}

// A layout is the state of one pass over the tokens.
type layout struct {
	strings.Builder
	tokens []syntax.Token
	// oneCommand makes every line but the first a continuation.
	oneCommand bool
	open       []bracket
	current    statement
	// last and beforeLast are the latest tokens that are no comments.
	last, beforeLast syntax.Token
	inPhrase         bool
	// reduces counts those whose accumulator is yet to come.
	reduces int
	// waiting has the blank lines and comments that take the indentation of the next line of code.
	waiting []string
}

func layOut(src *syntax.Source, oneCommand bool) (string, error) {
	tokens, err := syntax.Scan(src)
	if err != nil {
		return "", err
	}
	l := &layout{tokens: tokens[:len(tokens)-1], oneCommand: oneCommand}
	end := 0
	for i, t := range l.tokens {
		gap := src.Text[end:t.At.Start]
		l.token(i, gap)
		end = t.At.End
	}
	l.WriteString("\n")
	l.flush(0)
	return strings.TrimLeft(l.String(), "\n"), nil
}

func (l *layout) token(i int, gap string) {
	t, breaks := l.tokens[i], strings.Count(gap, "\n")
	text := strings.TrimSpace(t.Text)
	if l.oneCommand && text == continuationMark {
		t.Kind, text = syntax.CommentToken, `\`
	}
	l.waiting = append(l.waiting, make([]string, max(breaks-1, 0))...)
	switch {
	case breaks == 0 && l.opensAccumulator(i): // which is no call
		l.WriteString(" ")
	case i > 0 && breaks == 0:
		l.WriteString(l.space(t, gap))
	case t.Kind == syntax.CommentToken && text != `\`:
		l.waiting = append(l.waiting, text)
		return
	default:
		l.WriteString("\n")
		l.indent(i, gap[strings.LastIndexByte(gap, '\n')+1:])
	}
	if l.WriteString(text); t.Kind != syntax.CommentToken {
		l.note(i, gap)
	}
}

func (l *layout) flush(indent int) {
	for _, line := range l.waiting {
		l.WriteString(strings.TrimRight(strings.Repeat(" ", indent)+line, " ") + "\n")
	}
	l.waiting = nil
}

func (l *layout) innermost() bracket {
	if len(l.open) == 0 {
		return bracket{statement: statement{now: -step}, text: "{"}
	}
	return l.open[len(l.open)-1]
}

// indent starts a line. A statement goes one step inside its block. A line that continues one keeps its
// distance from the statement's first line.
func (l *layout) indent(i int, blank string) {
	t, around := l.tokens[i], l.innermost()
	was := len([]rune(blank)) + (step-1)*strings.Count(blank, "\t")
	least := step
	if slices.Contains([]string{")", "]", "{"}, t.Text) || t.Text == "else" && l.last.Text == "}" {
		least = 0
	}
	now := l.current.now + max(least, was-l.current.was)
	comments := now
	switch {
	case t.Text == "}":
		now, comments = around.now, around.now+step
	case l.last.Text == "" || !l.oneCommand && l.startsStatement(i):
		now, comments = around.now+step, around.now+step
		l.current = statement{was, now, t.Text}
	}
	l.flush(comments)
	l.WriteString(strings.Repeat(" ", now))
}

func (l *layout) ahead(i int) string {
	if i < len(l.tokens) {
		return l.tokens[i].Text
	}
	return ""
}

func (l *layout) startsStatement(i int) bool {
	t, around := l.tokens[i], l.innermost()
	switch {
	case around.text != "{" || t.Kind != syntax.WordToken:
		return false
	case around.fields || l.last.Text == "{" || l.last.Text == ";" || l.ahead(i+1) == ":=":
		return true
	case len(l.open) == 0:
		return slices.Contains(syntax.DeclKeywords, t.Text) && (l.last.Kind != syntax.SymbolToken || endsOperand(l.last))
	}
	return (endsOperand(l.last) || l.lastIsName()) && !slices.Contains(joiningWords, t.Text)
}

// lastIsName reports whether the last word, though a keyword of some declaration, is none in the present statement.
func (l *layout) lastIsName() bool {
	if l.last.Text == "at" {
		return l.current.keyword != "fetch" && l.current.keyword != "while"
	}
	return l.last.Kind == syntax.WordToken && l.last.Text != "assert" && l.last.Text != "if" && !slices.Contains(joiningWords, l.last.Text)
}

func (l *layout) opensAccumulator(i int) bool {
	return l.reduces > 0 && l.tokens[i].Text == "(" && l.ahead(i+2) == "="
}

// note follows the brackets and the hyphenated names.
func (l *layout) note(i int, gap string) {
	t := l.tokens[i]
	if t.Text == "reduce" && l.ahead(i+2) == "<" {
		l.reduces++
	} else if l.opensAccumulator(i) {
		l.reduces--
	}
	switch t.Text {
	case "(", "[", "{":
		fields := t.Text == "{" && len(l.open) == 0 &&
			(l.current.keyword == "format" || l.current.keyword == "command" && syntax.OpensFields(l.ahead(i+1), l.ahead(i+2), l.ahead(i+4)))
		l.open = append(l.open, bracket{l.current, t.Text, fields})
	case ")", "]", "}":
		l.current, l.open = l.innermost().statement, l.open[:max(len(l.open)-1, 0)]
	}
	l.inPhrase = slices.Contains(beforePhrase, l.last.Text) || l.inPhrase && gap == "" && (t.Text == "-" || l.last.Text == "-")
	l.beforeLast, l.last = l.last, t
}
