package soak

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aymanbagabas/go-udiff"
	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/session"
)

// A sitting is what a user types: a proof, among commands that fail and steps that are taken back.
type sitting struct {
	trial
	typed []string
}

var sittings = rapid.Custom(func(t *rapid.T) sitting {
	d := dice{t}
	s := sitting{trial: d.spoil(d.design(true)), typed: []string{"load toy/op"}}
	for command := range strings.Lines(s.script) {
		s.typed = append(s.typed, strings.TrimSpace(command))
		switch d.below(8) {
		case 0:
			s.typed = append(s.typed, "rewrite "+d.oneOf(strayRewrites...), "undo")
		case 1:
			s.typed = append(s.typed, d.oneOf("set rows=3", "set cols=2", "set rows=9", "sketch nothing lockstep", "show", "check"))
		case 2:
			s.typed = append(s.typed, "undo", "redo")
		}
	}
	s.typed = slices.DeleteFunc(s.typed, func(command string) bool { return command == "" })
	return s
})

// sameQueries types a sitting, and compares its conditions after undo and redo, after a reload, and in a replay of the saved script.
func (l *lab) sameQueries(s sitting, dir string) error {
	open := func() *session.Session { return &session.Session{Bench: l.workbench(s.files())} }
	exported := func(proof *session.Session, commands ...string) (string, error) {
		file := filepath.Join(dir, "conditions.smt2")
		for _, command := range append(commands, "export conditions "+file) {
			if err := proof.Do(l.t.Context(), session.NewCommand(command)); err != nil {
				return "", fmt.Errorf("%s: %w", command, err)
			}
		}
		text, err := os.ReadFile(file)
		return string(text), err
	}
	typed, saved := open(), filepath.Join(dir, "saved.bolt")
	for _, command := range s.typed {
		if err := typed.Do(l.t.Context(), session.NewCommand(command)); err != nil && strings.Contains(err.Error(), "a bug in Bolt") {
			return err
		}
	}
	want, err := exported(typed, "save "+saved)
	if err != nil {
		l.count("nothing to export")
		return nil
	}
	text, err := os.ReadFile(saved)
	if err != nil {
		return err
	}
	script, err := session.ParseScript(&syntax.Source{Text: string(text)}, "")
	if err != nil {
		return err
	}
	replayed := open()
	replayed.Open(script)
	taken, _ := typed.Position()
	for _, way := range []struct {
		proof    *session.Session
		commands []string
	}{
		{typed, []string{fmt.Sprint("undo ", taken), fmt.Sprint("redo ", taken)}},
		{typed, []string{"reload"}},
		{replayed, []string{"continue"}},
	} {
		if got, err := exported(way.proof, way.commands...); err != nil {
			return err
		} else if got != want {
			return fmt.Errorf("after %v the queries differ:\n%.3000s", way.commands, udiff.Unified("typed", "again", want, got))
		}
	}
	l.count("the same queries")
	return nil
}

func compareSittings(t *testing.T, cases int) {
	l := newLab(t)
	l.each(cases, func(seed int) error {
		s := sittings.Example(seed)
		if err := l.sameQueries(s, t.TempDir()); err != nil {
			return fmt.Errorf("%w\n%v\n-- typed --\n%s", err, s.trial, strings.Join(s.typed, "\n"))
		}
		return nil
	})
	if l.report(); !t.Failed() && l.total("the same") < cases*3/4 {
		t.Errorf("too few of %d sittings had conditions to compare", cases)
	}
}

func TestTypingReplayAndRedoSendTheSameQueries(t *testing.T) { compareSittings(t, 8) }
