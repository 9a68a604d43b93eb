package machine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Kind is a way for a run to go wrong.
type Kind int

// The kinds of Fault. Those from Limit on say nothing against the mapping.
const (
	Bounds     Kind = iota // an index is out of range
	Arithmetic             // an integer's divisor or shift is bad
	Field                  // a value does not fit its field
	Assertion
	Counter // a where-by claim is false
	Race
	Hazard // two units, or one and the host, reach a cell in no fixed order
	Deadlock
	Forbidden // the hardware reaches a cell that no allow clause has
	Setting   // a call breaks a part of its within that mentions no data
	Vacuous   // no memory satisfies the givens, or no ensure compares anything
	Wrong     // an ensure, a keep or an idle value does not hold in the end
	Unread    // a trace never reads an output
	Limit
	Undecided   // control depends on data
	Unsupported // a Bulk cannot do this
	Undefined   // an ideal meaning has no value, which is no fault of the hardware's
	Invariant
	Excluded // the first contents break a resting clause, so the run is of no account
	BadInput // a trace or a bus that makes no sense
)

// A Binding is a counter's value.
type Binding struct {
	Name  string
	Value int64
}

// Bindings are counters, the outermost first.
type Bindings []Binding

func (bs Bindings) String() string {
	var pairs []string
	for _, b := range bs {
		pairs = append(pairs, fmt.Sprintf("%s=%d", b.Name, b.Value))
	}
	return strings.Join(pairs, " ")
}

// A Fault is what ended a run. As an error, it unwraps to a *syntax.Error.
type Fault struct {
	Kind     Kind
	At       syntax.Span
	Msg      string
	Counters Bindings // of the loops around At
	// Element has the quantified names of a false claim; Loop and Claim say which invariant it is.
	Element Bindings
	Loop    *syntax.For
	Claim   syntax.Claim
	// Command is the command that was running, or nil; Causes are the commands that At depends on.
	Command *Issue
	Causes  []Issue
	// Others has the other side of a hazard, or the other commands in a deadlock.
	Others []Issue
	// When is the condition on the data under which the fault arises: True unless data is symbolic.
	When Value
}

// Faultf makes a Fault.
func Faultf(kind Kind, at syntax.Span, format string, args ...any) *Fault {
	return &Fault{Kind: kind, At: at, Msg: fmt.Sprintf(format, args...), When: True}
}

// Refutes reports whether the fault, if it can arise, shows the mapping wrong.
func (f *Fault) Refutes() bool { return f.Kind < Limit }

// Summary is the message with the counters' values.
func (f *Fault) Summary() string {
	if all := slices.Concat(f.Counters, f.Element); len(all) > 0 {
		return fmt.Sprintf("%s, at %v", f.Msg, all)
	}
	return f.Msg
}

func (f *Fault) Error() string { return f.Unwrap().Error() }

func (f *Fault) Unwrap() error {
	err := &syntax.Error{Span: f.At, Msg: f.Summary()}
	switch {
	case f.Kind == Limit:
		err.Help = "use smaller sizes, or prove the mapping by induction"
	case f.Command != nil && f.Command.At != f.At:
		err.Help = fmt.Sprintf("this happens in %v, issued at %v", f.Command, f.Command.At)
	case len(f.Others) > 0:
		err.Help = fmt.Sprintf("the other is %v, issued at %v", f.Others[0], f.Others[0].At)
	}
	return err
}

// stopped carries a context's error up to Try.
type stopped struct{ error }

// Try runs f. It gives the *Fault that ended it, or the context's error, or nil.
func (m *Machine) Try(f func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case stopped:
			err = r.error
		case *Fault:
			if m.attribute(r); m.units != nil && m.units.held != nil {
				r, m.units.held = m.units.held, nil
			} else if m.path != True {
				r.When = m.Reals.Select(m.path, r.When, False)
			}
			err, m.depth = r, 0
		default:
			panic(r)
		}
	}()
	f()
	return nil
}

func (m *Machine) attribute(f *Fault) {
	if m.running > 0 && f.Command == nil {
		f.Command, f.Causes = &m.Issued[m.running-1], m.Causes(m.depends)
	}
}

// A site is a place in the source with the names around it, from which a fault can be raised.
type site struct {
	at    syntax.Span
	scope *binding
}

func (s site) fault(f *frame, kind Kind, format string, args ...any) *Fault {
	fault := Faultf(kind, s.at, format, args...)
	fault.Counters, fault.Element = s.scope.values(f, counter), s.scope.values(f, quantified)
	return fault
}

// Quote gives an expression on one line, cut short if it is long.
func Quote(e syntax.Expr) string {
	text := []rune(strings.Join(strings.Fields(e.String()), " "))
	if len(text) > 100 {
		return string(text[:97]) + "..."
	}
	return string(text)
}

// Subscript prints name[index], or name alone.
func Subscript(name string, index []int64) string {
	if len(index) == 0 {
		return name
	}
	return name + strings.ReplaceAll(fmt.Sprint(index), " ", ", ")
}
