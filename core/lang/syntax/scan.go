package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A TokenKind is a class of token.
type TokenKind int

// The kinds of token. Keywords are words; most are free for use as names.
const (
	EndToken TokenKind = iota
	WordToken
	NumberToken
	StringToken
	SymbolToken
	CommentToken
)

// A Token is a word, a number, a quoted string, a symbol or a comment.
type Token struct {
	Kind TokenKind
	Text string
	At   Span
}

// Longer symbols come first, so that the first match is the longest.
var symbols = []string{
	"==>", ":=", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "=>",
	"+", "-", "*", "/", "%", "<", ">", "=", "!", "(", ")", "[", "]", "{", "}", ",", ":", ";", "~",
}

var hyphenated = []string{string(HardwareParam), string(ApplicationParam), "par-for"}

// Scan splits src into tokens, comments included, and ends them with an EndToken.
func Scan(src *Source) ([]Token, error) {
	text := src.Text
	if len(text) > MaxSourceBytes {
		return nil, Errorf(Span{Source: src}, "the text is over the limit of %d MiB", MaxSourceBytes>>20).
			WithHelp("split it with import")
	}
	var tokens []Token
	end := 0
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRuneInString(text[at:])
		if unicode.IsSpace(r) || r == '\uFEFF' {
			at += size
			continue
		}
		kind, length := classify(text[at:])
		if length == 0 {
			return nil, strayCharacter(Span{src, at, at + size}, r)
		}
		tokens = append(tokens, Token{kind, text[at : at+length], Span{src, at, at + length}})
		at += length
		if kind != CommentToken {
			end = at
		}
	}
	return append(tokens, Token{EndToken, "", Span{src, end, end}}), nil
}

func strayCharacter(at Span, r rune) *Error {
	err := Errorf(at, "unexpected character %q", r)
	switch r {
	case '"':
		err.Msg = "this string does not end on its line"
		return err.WithHelp(`close it with "`)
	case '#':
		return err.WithHelp("a comment starts with //")
	case '&', '|', '^':
		return err.WithHelp("write && and || for truth values; bitand, bitor and bitxor for bits; pow2(e) for a power of 2")
	}
	return err.WithHelp("outside comments and strings, Hex is ASCII")
}

// classify gives the kind and length of the token that starts text, or a length of 0.
func classify(text string) (TokenKind, int) {
	switch c := text[0]; {
	case strings.HasPrefix(text, "//"):
		line, _, _ := strings.Cut(text, "\n")
		return CommentToken, len(line)
	case c == '"':
		if end := strings.IndexAny(text[1:], "\"\n"); end >= 0 && text[end+1] == '"' {
			return StringToken, end + 2
		}
		return StringToken, 0
	case isDigit(c):
		return NumberToken, wordLength(text)
	case isLetter(c):
		for _, word := range hyphenated {
			if strings.HasPrefix(text, word) && (len(text) == len(word) || !isLetter(text[len(word)])) {
				return WordToken, len(word)
			}
		}
		return WordToken, wordLength(text)
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(text, symbol) {
			return SymbolToken, len(symbol)
		}
	}
	return SymbolToken, 0
}

// wordLength takes in dots, for fields and decimals, and primes.
func wordLength(text string) int {
	continues := func(i int) bool { return i < len(text) && (isLetter(text[i]) || isDigit(text[i])) }
	n := 1
	for continues(n) || n < len(text) && (text[n] == '\'' || text[n] == '.' && continues(n+1)) {
		n++
	}
	return n
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return c == '_' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
