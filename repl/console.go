// Package repl is the REPL at a terminal: the prompt, Ctrl-C, and the goal view after each step.
package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"sync"
	"time"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// A Console converses with a user about a session.
type Console struct {
	Out, Errs *screen.Screen
	Meter     *screen.Meter
	Session   *session.Session

	interrupts chan os.Signal
	// changed says that the running command has taken a step.
	changed bool
}

// Run reads commands until the user quits. The script, if not nil, is opened, and first, if not empty, is run.
func (c *Console) Run(script *session.Script, first string) error {
	c.interrupts = make(chan os.Signal, 1)
	signal.Notify(c.interrupts, os.Interrupt)
	defer signal.Stop(c.interrupts)
	c.Session.Listen = c.listen

	dir := c.openJournal()
	editor, err := newEditor(dir, c.Session)
	if err != nil {
		return err
	}
	defer editor.close()
	c.greet(script, first)
	if first != "" {
		c.do(session.NewCommand(first))
	} else {
		c.showNext()
	}
	c.loop(editor)
	if journal := c.Session.Journal; journal != nil {
		// A terminal that was closed ends the input too, and is then a terminal no more.
		journal.Close(screen.IsTerminal(os.Stdin))
		if c.Session.Unsaved() && journal.Trouble == nil {
			c.Out.Prose("The steps were not saved; recover brings them back in the next session.")
		}
	}
	return nil
}

// openJournal gives the folder for history and journals, or "" if there is none to be had.
func (c *Console) openJournal() string {
	dir, err := stateDir()
	var journal *session.Journal
	if err == nil {
		journal, err = session.OpenJournal(dir)
	}
	if err != nil {
		c.Errs.Warning(syntax.Errorf(syntax.Span{}, "history and unsaved steps will not be kept: %v", err).
			WithHelp("set XDG_STATE_HOME to a folder that you can write"))
		return ""
	}
	c.Session.Journal = journal
	return dir
}

func stateDir() (string, error) {
	base := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(base) {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", err
		}
		base = filepath.Join(home, ".local", "state")
	}
	dir := filepath.Join(base, "bolt")
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	return dir, os.Chmod(dir, 0o700)
}

func (c *Console) greet(script *session.Script, first string) {
	switch {
	case script != nil:
		c.Session.Open(script)
		c.Out.Prose(fmt.Sprintf("Opened %s. Move with next, back, goto and continue; help lists the rest.", script.Name))
	case first == "":
		c.Out.Prose("Bolt. Start with load MAPPING, such as load flexasr/maxpool. Tab completes, and help lists the commands.")
	}
	if journal := c.Session.Journal; journal != nil {
		c.Out.Prose(journal.Offer())
	}
}

func (c *Console) loop(editor *editor) {
	reader := &session.Reader{}
	for !c.Session.Ended() {
		prompt := "bolt> "
		if reader.Waiting() {
			prompt = "  ..> "
		}
		stop := c.thinkAhead()
		line, err := editor.read(c.Out.Prompt(prompt), reader.Pending())
		stop()
		switch {
		case errors.Is(err, errInterrupt):
			reader.Flush()
			continue
		case err != nil:
			if !errors.Is(err, io.EOF) {
				c.Errs.Error(err)
			}
			return
		}
		for _, command := range reader.Feed(line) {
			editor.remember(command.OneLine())
			c.do(command)
		}
	}
}

// thinkAhead uses a pause at the prompt to prepare for the next command. Pasted lines leave no pause.
func (c *Console) thinkAhead() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var thinking sync.WaitGroup
	thinking.Go(func() {
		select {
		case <-time.After(150 * time.Millisecond):
			c.Session.Bench.Prepare(ctx, c.Session.State())
		case <-ctx.Done():
		}
	})
	return func() { cancel(); thinking.Wait() }
}

func (c *Console) listen(e session.Event) {
	c.Out.Event(e)
	before := e.Before
	for _, step := range e.Steps {
		if report := step.State.Report; report != nil && report != before.Report {
			c.Out.Report(report)
		}
		before, c.changed = step.State, true
	}
}

// do runs a command, and shows where it has left the proof.
func (c *Console) do(command session.Command) {
	session := c.Session
	before := session.State()
	taken, all := session.Position()
	c.changed = false
	ctx, stop := c.untilInterrupt()
	err := c.Meter.While(func() error { return session.Do(ctx, command) })
	stop()
	takenNow, allNow := session.Position()
	if c.changed || takenNow != taken {
		err = errors.Join(err, tactics.Guard(func() error {
			if state := session.State(); state.Report == nil {
				c.Out.Goal(before, state)
			} else if session.Unsaved() {
				c.Out.Saving(state)
			}
			return nil
		}))
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(c.Errs) // past the ^C that the terminal echoed
	}
	if err != nil {
		c.Errs.Error(err)
	}
	if stale := session.Stale(); stale != "" && (c.changed || err != nil) {
		c.Errs.Warning(syntax.Errorf(syntax.Span{}, "%s has changed, and this is about its old text", stale).WithHelp("reload reads it again"))
	}
	if takenNow != taken || allNow != all {
		c.showNext()
	}
	if journal := session.Journal; journal != nil && journal.Trouble != nil {
		c.Errs.Warning(syntax.Errorf(syntax.Span{}, "the journal is behind: %v", journal.Trouble).WithHelp("save FILE keeps the steps"))
	}
}

func (c *Console) showNext() {
	if next, ok := c.Session.Next(); ok {
		taken, all := c.Session.Position()
		c.Out.Next(taken+1, all, next)
	}
}

// untilInterrupt gives a context that Ctrl-C cancels. If the command does not heed it, Ctrl-C can end Bolt.
func (c *Console) untilInterrupt() (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	interrupted := func() bool {
		select {
		case <-c.interrupts:
			return true
		case <-done:
			return false
		}
	}
	c.forgetInterrupt()
	go func() {
		if !interrupted() {
			return
		}
		cancel()
		select {
		case <-done:
			return
		case <-time.After(5 * time.Second):
		}
		c.forgetInterrupt()
		c.Errs.Prose("The command has not stopped yet. Ctrl-C again leaves Bolt, and the next start offers the steps.")
		if interrupted() {
			os.Exit(ExitInterrupted)
		}
	}()
	return ctx, func() { close(done); cancel() }
}

func (c *Console) forgetInterrupt() {
	select {
	case <-c.interrupts:
	default:
	}
}

// ExitInterrupted is the exit code after Ctrl-C, as shells report it.
const ExitInterrupted = 130
