package screen

import (
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// Verdict writes an outcome, what it is about, and the lines below it.
func (s *Screen) Verdict(outcome kernel.Outcome, subject string, lines []string) {
	s.Judgement(outcome, outcome.String(), subject, lines)
}

// Judgement is Verdict with another first word.
func (s *Screen) Judgement(outcome kernel.Outcome, word, subject string, lines []string) {
	how := map[kernel.Outcome]style{kernel.Proved: good, kernel.Refuted: bad, kernel.Unproved: unsure}[outcome]
	s.labelled(how, word, "  "+subject)
	for _, line := range lines {
		s.Text("  " + line + "\n")
	}
}

// Report writes the verdict of a check.
func (s *Screen) Report(r *tactics.Report) { s.Verdict(r.Verdict.Outcome(), r.Subject(), r.Lines()) }

// Echo writes a command that the user did not type just now.
func (s *Screen) Echo(command string) {
	fmt.Fprintln(s, s.paint(accent, s.fit("> "+printable(command))))
}

// Event writes what a command did, but for its verdict. Of many steps replayed at once it shows
// only their commands.
func (s *Screen) Event(e session.Event) {
	if e.Replayed {
		if comments := strings.TrimSpace(e.Command.Above); comments != "" && e.Whole {
			fmt.Fprintln(s, s.paint(faint, s.fit(comments)))
		}
		s.Echo(e.Command.OneLine())
	}
	switch {
	case e.Replayed && !e.Whole && len(e.Steps) > 0:
	case e.Goal:
		s.Goal(tactics.State{}, e.Before)
	case e.Prose:
		s.Prose(e.Text)
	case e.Found():
		for _, step := range e.Steps {
			s.Echo(session.NewCommand(step.Command).OneLine())
		}
		s.Text(e.Text)
	default:
		s.Text(e.Text)
		if len(e.Steps) == 1 && e.Command.Name() == "rewrite" {
			rewrites := e.Steps[0].State.Derivation.Steps()
			s.change(rewrites[len(rewrites)-1])
		}
	}
}

// Next names the step of a script that comes next.
func (s *Screen) Next(number, all int, c session.Command) {
	label := fmt.Sprintf("next (%d of %d):", number, all)
	s.labelled(accent, label, " "+clip(printable(c.OneLine()), s.Width()-len(label)-1))
}
