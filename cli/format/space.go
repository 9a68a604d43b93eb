package format

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

var (
	// joiningWords go on with what came before them, and leadingWords wait for an operand.
	joiningWords = []string{"as", "because", "by", "else", "in", "invariant", "then", "where", "with"}
	leadingWords = []string{"assert", "assume", "at", "from", "giving", "idle", "if", "to"}
	// clauseWords start the lines of a fn or a numeric, whose expressions may be lined up.
	clauseWords  = []string{"bits", "ideal", "tolerance", "value", "within"}
	beforePhrase = []string{"accelerator", "mapping", "on", "rewrite", "rule"}
)

func endsOperand(t syntax.Token) bool {
	if t.Kind == syntax.SymbolToken {
		return t.Text == ")" || t.Text == "]" || t.Text == "}"
	}
	return !slices.Contains(slices.Concat(joiningWords, leadingWords, clauseWords), t.Text)
}

// space gives what goes between the last token and t, on one line, where the author had gap.
func (l *layout) space(t syntax.Token, gap string) string {
	last := l.last.Text
	asWritten, linedUp := " ", " "
	if gap == "" {
		asWritten = ""
	} else if strings.Trim(gap, " ") == "" {
		linedUp = gap
	}
	among := func(text string, set ...string) bool { return slices.Contains(set, text) }
	switch {
	case t.Kind == syntax.CommentToken:
		return linedUp
	case among(t.Text, ",", ";", ")", "]"), among(last, "(", "[", "!"):
		return ""
	case l.inPhrase && (t.Text == "-" || last == "-"), l.innermost().text == "[" && (t.Text == ":" || last == ":"), last == "{" && t.Text == "}":
		return asWritten
	case last == "-" && !endsOperand(l.beforeLast):
		if l.beforeLast.Kind == syntax.SymbolToken {
			return ""
		}
		return asWritten // after a keyword, which may be in use as a name
	case t.Text == ":":
		return ""
	case among(t.Text, "(", "[") && endsOperand(l.last):
		if among(last, syntax.DeclKeywords...) {
			return asWritten
		}
		return ""
	case among(t.Text, "(", "[") && l.last.Kind == syntax.WordToken && gap == "":
		return ""
	case last == ":", among(last, clauseWords...), among(last, syntax.DeclKeywords...), among(t.Text, "=", ":=", "=>", "because"):
		return linedUp
	}
	return " "
}
