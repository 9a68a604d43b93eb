package session

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/safefile"
)

// A Journal keeps a session's unsaved steps as a script in a private folder. The session holds a
// lock beside it, which the system lifts when Bolt dies: a script whose lock is free is an orphan.
type Journal struct {
	// Trouble is the error of the last write.
	Trouble error

	dir, path, written string
	lock               *flock.Flock
}

// lastQuit holds the unsaved steps of the last session that ended on purpose. They are not offered.
const lastQuit = "quit.bolt"

// OpenJournal starts a journal in a folder that exists.
func OpenJournal(dir string) (*Journal, error) {
	j := &Journal{dir: dir, path: filepath.Join(dir, fmt.Sprintf("unsaved-%d-%d.bolt", time.Now().UnixNano(), os.Getpid()))}
	j.lock = flock.New(j.path + ".lock")
	return j, j.lock.Lock()
}

func (j *Journal) keep(s *Session) {
	text := ""
	if s.Unsaved() {
		text = s.text("", true)
	}
	switch text {
	case j.written:
		return
	case "":
		j.Trouble = os.Remove(j.path)
	default:
		j.Trouble = safefile.Write(j.path, safefile.Script, []byte(text))
	}
	if j.Trouble == nil {
		j.written = text
	}
}

// Close ends the journal. Steps that the user left on purpose can be recovered, but are not offered.
func (j *Journal) Close(onPurpose bool) {
	if onPurpose && j.written != "" {
		_ = os.Rename(j.path, filepath.Join(j.dir, lastQuit)) // failing that, they are offered
	}
	release(j.lock)
}

func release(lock *flock.Flock) {
	_ = lock.Unlock() // the system lifts it at exit anyway
	_ = os.Remove(lock.Path())
}

// orphan locks the newest journal that no running Bolt owns, and reads it. It gives nil if there is none.
func (j *Journal) orphan(orLastQuit bool) (*Script, *flock.Flock) {
	files, _ := os.ReadDir(j.dir) // a folder that cannot be read has nothing to offer
	for _, file := range slices.Backward(files) {
		name := strings.TrimSuffix(file.Name(), ".lock")
		if !strings.HasPrefix(name, "unsaved-") && (name != lastQuit || !orLastQuit) {
			continue
		}
		path := filepath.Join(j.dir, name)
		lock := flock.New(path + ".lock")
		if free, _ := lock.TryLock(); !free {
			continue
		}
		if src, err := ReadSource(path); err == nil {
			src.Name = ""
			if script, err := ParseScript(src, ""); err == nil && len(script.Commands) > 0 {
				script.Path = path
				return script, lock
			}
		}
		release(lock)
	}
	return nil, nil
}

// Offer tells of the steps that a session left when it was killed, or is empty.
func (j *Journal) Offer() string {
	script, lock := j.orphan(false)
	if script == nil {
		return ""
	}
	release(lock)
	return fmt.Sprintf("An earlier session left %s unsaved, from \"%s\". Type recover to take them up, or recover discard.",
		countSteps(len(script.Commands)), script.Commands[0].OneLine())
}

func (s *Session) recover(ctx context.Context, c Command) error {
	at := tactics.Argument(c.Source)
	if at.Text() != "" && at.Text() != "discard" {
		return syntax.Errorf(at, "expected discard, or nothing")
	}
	var script *Script
	var lock *flock.Flock
	if s.Journal != nil {
		script, lock = s.Journal.orphan(true)
	}
	if script == nil {
		s.say(c, "there is nothing to recover")
		return nil
	}
	defer release(lock)
	if at.Text() == "discard" {
		s.say(c, "discarded %s", countSteps(len(script.Commands)))
		return os.Remove(script.Path)
	}
	if s.Unsaved() {
		return syntax.Errorf(tactics.Word(c.Source), "this session has unsaved steps of its own").WithHelp("save them first")
	}
	s.Open(script)
	s.file, s.edited = savedFile{}, true
	if s.Journal.keep(s); s.Journal.Trouble == nil {
		_ = os.Remove(script.Path) // at worst it is offered again
	}
	err := s.move(ctx, len(s.ahead))
	for i := range s.taken {
		s.taken[i].scripted = false
	}
	return err
}
