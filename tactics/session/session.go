// Package session is a proof in progress: its steps with undo, the script that records them, and the
// journal that keeps them through a crash.
package session

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/tactics"
)

// A Session is a proof in progress: the steps taken, each with the state after it, and those ahead,
// which were undone or come from a script. Typing, piping and replay all go through Do.
type Session struct {
	Bench *tactics.Workbench
	// Listen, if not nil, hears of each command as it ends. One typed command may run many.
	Listen func(Event)
	// Journal, if not nil, keeps the steps that have not been saved.
	Journal *Journal

	taken, ahead []entry
	// remarks are comments that wait for the next step, and below those that end the script.
	remarks, below string
	file           savedFile
	edited, ended  bool
}

// An entry is a command of the session's script.
type entry struct {
	Command
	// after is nil for a step ahead whose state is not known.
	after *tactics.State
	// scripted steps stay ahead when the user branches off; undone ones that were typed do not.
	scripted bool
}

// An Event is what one command did.
type Event struct {
	Command Command
	// Replayed says that the command was not typed just now, and Whole that it is the only one replayed.
	Replayed, Whole bool
	Before          tactics.State
	tactics.Outcome
	// Prose says that Text is made of paragraphs, for the terminal to fill.
	Prose bool
	// Goal asks for the goal view.
	Goal bool
}

// A CommandError is the failure of a command, whose cause may lie in another file.
type CommandError struct {
	Command Command
	Err     error
}

func (e *CommandError) Error() string { return e.Err.Error() }
func (e *CommandError) Unwrap() error { return e.Err }

// State is the state after the steps taken.
func (s *Session) State() tactics.State {
	if len(s.taken) == 0 {
		return tactics.State{}
	}
	return *s.taken[len(s.taken)-1].after
}

// Ended reports whether the user has asked to quit.
func (s *Session) Ended() bool { return s.ended }

// Next gives the step of a script that next would take, if there is one.
func (s *Session) Next() (Command, bool) {
	if len(s.ahead) == 0 || !s.ahead[0].scripted {
		return Command{}, false
	}
	return s.ahead[0].Command, true
}

// Position counts the steps taken, and all of them.
func (s *Session) Position() (taken, all int) { return len(s.taken), len(s.taken) + len(s.ahead) }

// Do runs a tactic or a command of the session. A tactic that fails leaves the session as it was.
// The error is a *CommandError.
func (s *Session) Do(ctx context.Context, c Command) error {
	s.remarks += c.Above
	err := tactics.Guard(func() error {
		if v, ok := findVerb(c.Name()); ok {
			return v.run(s, ctx, c)
		}
		return s.take(ctx, c)
	})
	if s.Journal != nil {
		s.Journal.keep(s)
	}
	return blamed(c, err)
}

func blamed(c Command, err error) error {
	if _, known := err.(*CommandError); known || err == nil { //nolint:errorlint // only the outermost counts
		return err
	}
	return &CommandError{c, tactics.Located(err, c.Source)}
}

// take runs a typed tactic, and records its steps.
func (s *Session) take(ctx context.Context, c Command) error {
	event, err := s.attempt(ctx, c)
	if err != nil {
		return err
	}
	if len(event.Steps) > 0 {
		s.record(event, false)
		s.ahead = slices.DeleteFunc(s.ahead, func(e entry) bool { return !e.scripted })
		s.diverge()
	}
	s.tell(event)
	return nil
}

func (s *Session) attempt(ctx context.Context, c Command) (Event, error) {
	if err := cmp.Or(ctx.Err(), c.Parse()); err != nil {
		return Event{}, err
	}
	s.Bench.Dir = c.Dir
	event := Event{Command: c, Before: s.State()}
	err := tactics.Guard(func() (err error) {
		event.Outcome, err = s.Bench.Run(ctx, event.Before, c.Source)
		return err
	})
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	return event, err
}

// Found reports whether a search gave the steps, so that they are not the command itself.
func (e Event) Found() bool {
	return len(e.Steps) > 1 || len(e.Steps) == 1 && NewCommand(e.Steps[0].Command).Name() != e.Command.Name()
}

func (s *Session) record(event Event, scripted bool) {
	for _, step := range event.Steps {
		c := event.Command
		if event.Found() {
			c = NewCommand(step.Command)
			c.Dir, s.edited = event.Command.Dir, true
		}
		c.Above, s.remarks = s.remarks, ""
		s.taken = append(s.taken, entry{c, &step.State, scripted})
	}
}

// diverge notes that the steps ahead no longer follow from the state that they once did.
func (s *Session) diverge() {
	for i := range s.ahead {
		s.ahead[i].after = nil
	}
	s.edited = true
}

func (s *Session) tell(event Event) {
	if s.Listen != nil {
		s.Listen(event)
	}
}

func (s *Session) say(c Command, format string, args ...any) {
	s.tell(Event{Command: c, Before: s.State(), Outcome: tactics.Outcome{Text: fmt.Sprintf(format, args...) + "\n"}})
}
