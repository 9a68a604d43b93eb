package session

import (
	"cmp"
	"context"
	"slices"

	"github.com/bolt-prover/bolt/tactics"
)

// A verb is a command about the session itself. Scripts do not record it.
type verb struct {
	tactics.Tactic
	run func(s *Session, ctx context.Context, c Command) error
}

func verbs() []verb {
	start := []string{"load flexasr/maxpool", "rewrite push-casts", "rewrite pool-max"}
	after := func(commands ...string) []string { return slices.Concat(start, commands) }
	return []verb{
		{tactics.Tactic{
			Name: "goal", Usage: []string{"goal"}, Synopsis: "show the skeleton beside the IR, and what remains to do",
			Details: "Loops that run in step have one number. ! marks the first mismatch and, after a step, * what it changed.",
			Fails:   "if no mapping is loaded", Example: []string{"load flexasr/maxpool", "extract-skeleton", "goal"},
		}, (*Session).goal},
		{tactics.Tactic{
			Name: "undo", Usage: []string{"undo [COUNT]"}, Synopsis: "take back the last step",
			Details: "Steps that a search found are undone one by one. A new step drops the typed steps that were undone.",
			Fails:   "if there are not that many steps", Example: after("undo"),
		}, (*Session).undo},
		{tactics.Tactic{
			Name: "redo", Usage: []string{"redo [COUNT]"}, Synopsis: "take an undone step again",
			Details: "Its state was kept, so nothing is solved again.",
			Fails:   "if no step was undone", Example: after("undo 2", "redo"),
		}, (*Session).next},
		{tactics.Tactic{
			Name: "history", Usage: []string{"history"}, Synopsis: "list the steps taken and those ahead",
			Details: "The steps are numbered for goto. A > marks the first step ahead.", Example: after("undo", "history"),
		}, (*Session).history},
		{tactics.Tactic{
			Name: "save", Usage: []string{"save [--force] [FILE]"}, Synopsis: "write the steps as a script",
			Details: "Comments are kept, and the path of a load is made relative to the script. With no FILE it is the script that was " +
				"opened or last saved. An opened script keeps its steps ahead; another file gets only the steps taken, as a branch.",
			Fails:   "without --force, if the file holds something that this session did not read or write",
			Example: after("save pooling.bolt"),
		}, (*Session).save},
		{tactics.Tactic{
			Name: "next", Usage: []string{"next [COUNT]"}, Synopsis: "take the script's next step",
			Details: "bolt step SCRIPT opens a script with all its steps ahead. A step that you type goes in before them.",
			Fails:   "if that step fails; it then stays ahead, for skip to drop", Example: after("back 2", "next"),
		}, (*Session).next},
		{tactics.Tactic{
			Name: "back", Usage: []string{"back [COUNT]"}, Synopsis: "go back a step in the script",
			Details: "It is undo by another name.", Fails: "if there are not that many steps", Example: after("back"),
		}, (*Session).undo},
		{tactics.Tactic{
			Name: "goto", Usage: []string{"goto STEP", "goto line LINE"}, Synopsis: "go forward or back to a step",
			Details: "goto STEP stops after the step that history gives that number. goto line stops before a line of the opened script.",
			Fails:   "at the first step on the way that fails", Example: after("goto 1", "goto 3"),
		}, (*Session).jump},
		{tactics.Tactic{
			Name: "continue", Usage: []string{"continue"}, Synopsis: "take all the steps ahead",
			Fails: "at the first step that fails, and stays before it", Example: after("goto 0", "continue"),
		}, (*Session).finish},
		{tactics.Tactic{
			Name: "skip", Usage: []string{"skip [COUNT]", "skip all"}, Synopsis: "drop the next step without taking it",
			Details: "To replace a step of a script, skip it and type another. The comments above it stay.",
			Fails:   "if there are not that many steps ahead", Example: after("back", "skip"),
		}, (*Session).skip},
		{tactics.Tactic{
			Name: "reload", Usage: []string{"reload"}, Synopsis: "read edited files again, and replay the steps",
			Details: "Conditions that have not changed are not solved again. The opened script is read again too, unless you have changed its steps here.",
			Fails:   "at the first step that no longer applies; it and the rest stay ahead", Example: after("reload"),
		}, (*Session).reload},
		{tactics.Tactic{
			Name: "recover", Usage: []string{"recover", "recover discard"}, Synopsis: "take up the steps of a session that was not saved",
			Details: "At a terminal, Bolt keeps unsaved steps in a journal. recover replays the newest that no running Bolt owns, and discard deletes it.",
			Example: []string{"recover"},
		}, (*Session).recover},
		{tactics.Tactic{
			Name: "help", Usage: []string{"help [COMMAND|RULE]"}, Synopsis: "list the commands, or explain a command or a rule",
			Details: "help rules lists the rules.", Fails: "if nothing has that name", Example: []string{"help sketch", "help tile"},
		}, (*Session).help},
		{tactics.Tactic{
			Name: "quit", Usage: []string{"quit"}, Synopsis: "leave Bolt",
			Details: "So do exit and Ctrl-D. The next session can recover the steps that were not saved.", Example: []string{"quit"},
		}, (*Session).quit},
	}
}

const exitAlias = "exit"

func findVerb(name string) (verb, bool) {
	if name == exitAlias {
		name = "quit"
	}
	all := verbs()
	if at := slices.IndexFunc(all, func(v verb) bool { return v.Name == name }); at >= 0 {
		return all[at], true
	}
	return verb{}, false
}

// Commands describes the tactics, and then the commands of the session.
func Commands() []tactics.Tactic {
	all := tactics.All()
	for _, v := range verbs() {
		all = append(all, v.Tactic)
	}
	return all
}

// CommandNames lists the names of Commands.
func CommandNames() (names []string) {
	for _, t := range Commands() {
		names = append(names, t.Name)
	}
	return names
}

func (s *Session) goal(_ context.Context, c Command) error {
	_, broken := s.State().Sizes()
	err := cmp.Or(noArgument(c), broken)
	if err == nil {
		s.tell(Event{Command: c, Before: s.State(), Goal: true})
	}
	return err
}

func (s *Session) quit(_ context.Context, c Command) error {
	err := noArgument(c)
	s.ended = err == nil
	return err
}
