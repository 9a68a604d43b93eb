package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// An Error is a mistake in the user's text.
type Error struct {
	Span Span   // the smallest stretch that shows it
	Msg  string // what is wrong, in the user's names
	Help string // optional: what to do instead
	// Incomplete says that the text ended too soon, so that a prompt can ask for more.
	Incomplete bool
}

// Errorf makes an Error at a place.
func Errorf(at Span, format string, args ...any) *Error {
	return &Error{Span: at, Msg: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Span.Source == nil {
		return e.Msg
	}
	return fmt.Sprintf("%v: %s", e.Span, e.Msg)
}

// WithHelp sets the way forward.
func (e *Error) WithHelp(format string, args ...any) *Error {
	e.Help = fmt.Sprintf(format, args...)
	return e
}

// Suggest offers the known name nearest to a misspelt one or, failing that, a short list of them.
func (e *Error) Suggest(typed string, known []string) *Error {
	known = slices.Compact(slices.Sorted(slices.Values(known)))
	best, bestDistance := "", min(len(typed)/3, 2)+2
	if len(typed) <= 2 {
		bestDistance = 1
	}
	for _, name := range known {
		if d := editDistance(strings.ToLower(typed), strings.ToLower(name)); d < bestDistance {
			best, bestDistance = name, d
		}
	}
	switch {
	case best != "":
		return e.WithHelp("did you mean %q?", best)
	case len(known) > 0 && len(known) <= 16:
		return e.WithHelp("the choices are %s", strings.Join(known, ", "))
	}
	return e
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	if max(len(a), len(b)) > 64 {
		return max(len(a), len(b))
	}
	var d [65][65]int
	for i := range len(a) + 1 {
		for j := range len(b) + 1 {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			replace := d[i-1][j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			d[i][j] = min(d[i-1][j]+1, d[i][j-1]+1, replace)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}

// Catch, when deferred, turns a panic with an *Error into a returned error. Deeply recursive
// passes raise the user's mistakes that way; any other panic is a bug and goes on.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case *Error:
		*err = r
	default:
		panic(r)
	}
}
