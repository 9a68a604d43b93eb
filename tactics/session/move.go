package session

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
)

// Open puts a script's steps ahead of an empty session.
func (s *Session) Open(script *Script) {
	s.taken, s.ahead, s.remarks, s.edited = nil, scriptedEntries(script), "", false
	s.below, s.file = script.Below, savedFile{script.Path, script.String()}
}

func scriptedEntries(script *Script) (entries []entry) {
	for _, c := range script.Commands {
		entries = append(entries, entry{Command: c, scripted: true})
	}
	return entries
}

// advance takes the first step ahead.
func (s *Session) advance(ctx context.Context, whole bool) error {
	e := s.ahead[0]
	event := Event{Command: e.Command, Before: s.State()}
	var err error
	if _, isVerb := findVerb(e.Name()); isVerb {
		err = syntax.Errorf(tactics.Word(e.Source), "%s is no step of a proof", e.Name()).WithHelp("skip drops it")
	} else if e.after != nil {
		event.Steps = []tactics.Step{{Command: e.Text, State: *e.after}}
	} else {
		event, err = s.attempt(ctx, e.Command)
	}
	if err != nil {
		return blamed(e.Command, err)
	}
	s.ahead, s.remarks = s.ahead[1:], s.remarks+e.Above
	if s.record(event, e.scripted); len(event.Steps) == 0 { // a script keeps its commands that only show
		e.Above, e.after, s.remarks = s.remarks, &event.Before, ""
		s.taken = append(s.taken, e)
	}
	event.Replayed, event.Whole = true, whole
	s.tell(event)
	return nil
}

// move takes steps, or takes them back if the count is negative.
func (s *Session) move(ctx context.Context, count int) error {
	if count < 0 {
		keep := len(s.taken) + count
		s.edited = s.edited || slices.ContainsFunc(s.taken[keep:], func(e entry) bool { return !e.scripted })
		s.taken, s.ahead = s.taken[:keep], slices.Concat(s.taken[keep:], s.ahead)
	}
	for range count {
		s.edited = s.edited || !s.ahead[0].scripted
		if err := s.advance(ctx, count == 1); err != nil {
			return err
		}
	}
	return nil
}

func noArgument(c Command) error {
	if at := tactics.Argument(c.Source); at.Text() != "" {
		return syntax.Errorf(at, "%s takes no argument", c.Name())
	}
	return nil
}

// stepCount reads a command's count, which is 1 if it is left out.
func stepCount(c Command, most int, where string) (int, error) {
	at := tactics.Argument(c.Source)
	count, err := strconv.Atoi(at.Text())
	switch {
	case most == 0:
		return 0, syntax.Errorf(tactics.Word(c.Source), "there is no step %s", where)
	case at.Text() == "":
		return 1, nil
	case err != nil || count < 1 || count > most:
		return 0, syntax.Errorf(at, "expected a count of steps from 1 to %d", most).WithHelp("history lists the steps")
	}
	return count, nil
}

func (s *Session) undo(ctx context.Context, c Command) error {
	count, err := stepCount(c, len(s.taken), "to take back")
	if err != nil {
		return err
	}
	for _, e := range slices.Backward(s.taken[len(s.taken)-count:]) {
		s.say(c, "took back: %s", e.OneLine())
	}
	return s.move(ctx, -count)
}

func (s *Session) next(ctx context.Context, c Command) error {
	count, err := stepCount(c, len(s.ahead), "ahead")
	if err != nil {
		return err
	}
	return s.move(ctx, count)
}

func (s *Session) finish(ctx context.Context, c Command) error {
	if err := noArgument(c); err != nil {
		return err
	}
	if _, err := stepCount(c, len(s.ahead), "ahead"); err != nil {
		return err
	}
	return s.move(ctx, len(s.ahead))
}

func (s *Session) jump(ctx context.Context, c Command) error {
	at, all := tactics.Argument(c.Source), slices.Concat(s.taken, s.ahead)
	number, byLine := strings.CutPrefix(at.Text(), "line")
	target, err := strconv.Atoi(strings.TrimSpace(number))
	if err != nil || target < 0 || !byLine && target > len(all) {
		return syntax.Errorf(tactics.Word(c.Source).To(at), "expected a step from 0 to %d, or line and its number", len(all)).WithHelp("history lists the steps")
	}
	if line := target; byLine {
		target = slices.IndexFunc(all, func(e entry) bool { return e.scripted && e.Line()+strings.Count(e.Text, "\n") >= line })
		if target < 0 {
			return syntax.Errorf(at, "no opened script has a step at or after line %d", line).WithHelp("continue takes all the steps")
		}
	}
	return s.move(ctx, target-len(s.taken))
}

func (s *Session) skip(_ context.Context, c Command) error {
	count, err := stepCount(c, len(s.ahead), "ahead")
	if tactics.Argument(c.Source).Text() == "all" && len(s.ahead) > 0 {
		count, err = len(s.ahead), nil
	}
	if err != nil {
		return err
	}
	for _, e := range s.ahead[:count] {
		s.remarks += e.Above
		s.say(c, "dropped: %s", e.OneLine())
	}
	s.ahead = s.ahead[count:]
	s.diverge()
	return nil
}

// Stale names a Hex file that has been edited since it was loaded, or is empty.
func (s *Session) Stale() string {
	if m := s.State().Model; m != nil {
		for _, loaded := range m.Sources {
			if now, err := ReadSource(loaded.Name); err == nil && now.Text != loaded.Text {
				return loaded.Name
			}
		}
	}
	return ""
}

func (s *Session) reload(ctx context.Context, c Command) error {
	if err := noArgument(c); err != nil {
		return err
	}
	count, edited := len(s.taken), s.edited
	if count+len(s.ahead) == 0 {
		return syntax.Errorf(tactics.Word(c.Source), "there is no step to replay").WithHelp("start with load MAPPING")
	}
	if script, err := readScript(s.file.path); err == nil && !edited && script.String() != s.file.text {
		atEnd := len(s.ahead) == 0
		if s.Open(script); atEnd || count > len(s.ahead) {
			count = len(s.ahead)
		}
		s.say(c, "read %s again", script.Name)
	} else {
		for i := range s.taken {
			s.taken[i].scripted = true // so that they outlast a step typed to mend the proof
		}
		s.taken, s.ahead = nil, slices.Concat(s.taken, s.ahead)
		s.diverge()
		s.edited = edited
	}
	remarks := s.remarks
	s.remarks = ""
	defer func() { s.remarks += remarks }()
	return s.move(ctx, count)
}

func (s *Session) history(_ context.Context, c Command) error {
	if err := noArgument(c); err != nil {
		return err
	}
	lines := []string{}
	for i, e := range slices.Concat(s.taken, s.ahead) {
		mark := " "
		if i == len(s.taken) {
			mark = ">"
		}
		lines = append(lines, fmt.Sprintf("%s%3d  %s", mark, i+1, e.OneLine()))
	}
	if len(lines) == 0 {
		lines = append(lines, "there are no steps yet")
	}
	s.say(c, "%s", strings.Join(lines, "\n"))
	return nil
}

func countSteps(n int) string { return hex.Count(n, "step", "steps") }
