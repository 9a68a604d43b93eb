// Package syntax scans, parses and prints Hex, the tensor IR and the arguments of tactics, which
// share one expression grammar. It knows nothing of types: package hex checks those.
package syntax

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxSourceBytes bounds a Hex file or a script.
const MaxSourceBytes = 4 << 20

// A Source is a named text with Unix line ends.
type Source struct {
	Name string
	Text string
	// LinesBefore counts the lines of the file above Text, for a command cut out of a script.
	LinesBefore int
}

// Decode turns a file's bytes into a Source. It accepts UTF-8 and UTF-16, with or without a
// byte-order mark, and any kind of line end. Bytes of a legacy code page become U+FFFD, which is
// harmless in a comment and an error anywhere else.
func Decode(name string, data []byte) *Source {
	fallback := unicode.UTF8.NewDecoder()
	switch {
	case len(data) >= 2 && data[0] != 0 && data[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case len(data) >= 2 && data[0] == 0 && data[1] != 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	if text, _, err := transform.Bytes(unicode.BOMOverride(fallback), data); err == nil {
		data = text
	}
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	return &Source{Name: name, Text: strings.ToValidUTF8(string(data), "\uFFFD")}
}

// A Span is a stretch of a Source, in bytes. The zero Span belongs to generated code.
type Span struct {
	Source     *Source
	Start, End int
}

// To extends s to the end of last.
func (s Span) To(last Span) Span {
	if s.Source == last.Source && last.End > s.End {
		s.End = last.End
	}
	return s
}

// Position gives the line and column, both from 1, at which s starts.
func (s Span) Position() (line, column int) {
	if s.Source == nil {
		return 0, 0
	}
	before := s.Source.Text[:s.Start]
	line = s.Source.LinesBefore + strings.Count(before, "\n") + 1
	return line, utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
}

// Text is the source text that s covers.
func (s Span) Text() string {
	if s.Source == nil {
		return ""
	}
	return s.Source.Text[s.Start:s.End]
}

// Line is the whole line on which s starts.
func (s Span) Line() string {
	if s.Source == nil {
		return ""
	}
	text := s.Source.Text
	line, _, _ := strings.Cut(text[strings.LastIndexByte(text[:s.Start], '\n')+1:], "\n")
	return line
}

// String gives file:line:column.
func (s Span) String() string {
	if s.Source == nil {
		return "(generated)"
	}
	line, column := s.Position()
	return fmt.Sprintf("%s:%d:%d", s.Source.Name, line, column)
}

// Where gives file:line.
func (s Span) Where() string {
	if s.Source == nil {
		return s.String()
	}
	line, _ := s.Position()
	return fmt.Sprintf("%s:%d", s.Source.Name, line)
}
