package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// MaxNesting bounds the depth of expressions and blocks.
const MaxNesting = 400

var reserved = []string{
	"as", "else", "false", "for", "forall", "if", "in", "let", "map", "reduce", "sum", "then", "true", "with",
}

// A Parser reads tokens. Tactics use it for their own arguments. Its methods panic with an *Error,
// which Parse returns.
type Parser struct {
	tokens []Token
	next   int
	depth  int
}

// Parse runs read over all of src.
func Parse[T any](src *Source, read func(*Parser) T) (result T, err error) {
	tokens, err := Scan(src)
	if err != nil {
		return result, err
	}
	defer Catch(&err)
	p := &Parser{tokens: slices.DeleteFunc(tokens, func(t Token) bool { return t.Kind == CommentToken })}
	result = read(p)
	if !p.Done() {
		panic(p.Expected("the end"))
	}
	return result, nil
}

// ParseExpr parses text that is one expression.
func ParseExpr(text string) (Expr, error) {
	return Parse(&Source{Name: "expression", Text: text}, (*Parser).Expr)
}

// Peek gives the next token.
func (p *Parser) Peek() Token { return p.ahead(0) }

func (p *Parser) ahead(n int) Token { return p.tokens[min(p.next+n, len(p.tokens)-1)] }

// Done reports whether all tokens have been read.
func (p *Parser) Done() bool { return p.Peek().Kind == EndToken }

func (p *Parser) take() Token {
	t := p.Peek()
	if !p.Done() {
		p.next++
	}
	return t
}

// Since is the span from start to the last token read.
func (p *Parser) Since(start Span) Span { return start.To(p.tokens[max(p.next-1, 0)].At) }

func (p *Parser) node(start Span) Node { return Node{p.Since(start)} }

// Sees reports whether the next token is this word or symbol.
func (p *Parser) Sees(text string) bool { return p.Peek().Text == text }

// Accept reads the next token if it is this word or symbol.
func (p *Parser) Accept(text string) bool {
	if !p.Sees(text) {
		return false
	}
	p.take()
	return true
}

// Expect reads this word or symbol.
func (p *Parser) Expect(text string) {
	if !p.Accept(text) {
		panic(p.Expected(fmt.Sprintf("%q", text)))
	}
}

// Expected is the error for finding the next token in place of what.
func (p *Parser) Expected(what string) *Error {
	t := p.Peek()
	if t.Kind == EndToken {
		err := Errorf(t.At, "expected %s, but the text ends", what)
		err.Incomplete = true
		return err
	}
	return Errorf(t.At, "expected %s, found %q", what, t.Text)
}

// Name reads a name; what describes it in the error.
func (p *Parser) Name(what string) *Name {
	t := p.Peek()
	if t.Kind != WordToken || slices.Contains(hyphenated, t.Text) {
		panic(p.Expected(what))
	}
	if slices.Contains(reserved, t.Text) {
		panic(p.Expected(what).WithHelp("%s is a keyword, so it cannot be a name", t.Text))
	}
	return &Name{Node{p.take().At}, t.Text}
}

// Phrase reads words joined by hyphens, as in the name of a rule or a mapping.
func (p *Parser) Phrase(what string) *Name {
	if p.Peek().Kind != WordToken {
		panic(p.Expected(what))
	}
	at := p.take().At
	for p.Sees("-") && p.Peek().At.Start == at.End && p.ahead(1).At.Start == at.End+1 &&
		(p.ahead(1).Kind == WordToken || p.ahead(1).Kind == NumberToken) {
		p.take()
		at = at.To(p.take().At)
	}
	return &Name{Node{at}, at.Text()}
}

func (p *Parser) quoted(what string) string {
	if p.Peek().Kind != StringToken {
		panic(p.Expected(what + " in double quotes"))
	}
	return strings.Trim(p.take().Text, `"`)
}

// List reads one or more items with commas between them.
func List[T any](p *Parser, item func() T) []T {
	items := []T{item()}
	for p.Accept(",") {
		items = append(items, item())
	}
	return items
}

// enclosed reads any number of items between brackets, and allows a last comma.
func enclosed[T any](p *Parser, opening, closing string, item func() T) []T {
	p.Expect(opening)
	var items []T
	for !p.Accept(closing) {
		items = append(items, item())
		if !p.Accept(",") && !p.Sees(closing) {
			panic(p.Expected(fmt.Sprintf(`"," or %q`, closing)))
		}
	}
	return items
}

// brackets reads an optional, non-empty list in square brackets.
func brackets[T any](p *Parser, item func() T) []T {
	if !p.Sees("[") {
		return nil
	}
	start := p.Peek().At
	items := enclosed(p, "[", "]", item)
	if len(items) == 0 {
		panic(Errorf(p.Since(start), "nothing between these brackets").WithHelp("leave them out"))
	}
	return items
}

// descend counts one more level of the tree being built. Callers restore the depth.
func (p *Parser) descend() {
	if p.depth++; p.depth > MaxNesting {
		panic(Errorf(p.Peek().At, "nested more than %d levels deep", MaxNesting).WithHelp("name the parts with def"))
	}
}

func (p *Parser) restore(depth int) { p.depth = depth }
