package session

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/safefile"
)

// A savedFile is the session's own script, as it last read or wrote it.
type savedFile struct{ path, text string }

func (f savedFile) is(path string) bool {
	own, errOwn := os.Stat(f.path)
	other, errOther := os.Stat(path)
	return errOwn == nil && errOther == nil && os.SameFile(own, other)
}

// Script is the text of the steps taken, for a file in dir.
func (s *Session) Script(dir string) string { return s.text(dir, false) }

// text writes the steps for a file in dir or, if that is empty, with absolute paths.
func (s *Session) text(dir string, withAhead bool) string {
	var text strings.Builder
	write := func(entries []entry) {
		for _, e := range entries {
			text.WriteString(e.Above + e.textIn(dir) + "\n")
		}
	}
	write(s.taken)
	text.WriteString(s.remarks)
	if withAhead {
		write(s.scriptedAhead())
	}
	if withAhead || len(s.scriptedAhead()) == 0 {
		text.WriteString(s.below)
	}
	return strings.Trim(text.String(), "\n") + "\n"
}

func (s *Session) scriptedAhead() []entry {
	return slices.DeleteFunc(slices.Clone(s.ahead), func(e entry) bool { return !e.scripted })
}

// textIn is the command with the path of a load as a script in dir needs it.
func (c Command) textIn(dir string) string {
	at := tactics.Argument(c.Source)
	path := at.Text()
	if !filepath.IsAbs(path) {
		path = filepath.Join(c.Dir, path)
	}
	if c.Name() != "load" || !isRegular(path) && !isRegular(path+".hex") {
		return c.Text
	}
	path = filepath.Join(realDir(filepath.Dir(path)), filepath.Base(path))
	if relative, err := filepath.Rel(realDir(dir), path); err == nil && dir != "" {
		path = relative
	}
	return c.Text[:at.Start] + filepath.ToSlash(path) + c.Text[at.End:]
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// realDir is a folder's absolute path, without links, since .. does not go back through a link.
func realDir(dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		return resolved
	}
	return dir
}

// Save writes the steps to a file. Unless forced, it loses nothing that the session has not seen.
func (s *Session) Save(path string, force bool) error {
	if err := safefile.Check(path, safefile.Script, safefile.Sources(s.State().Model)...); err != nil {
		return err // which force does not lift
	}
	own := s.file.is(path)
	text := s.text(filepath.Dir(path), own)
	if !force && isRegular(path) {
		old, err := readScript(path)
		switch {
		case err == nil && (old.String() == "" || old.String() == text || own && old.String() == s.file.text):
		case own:
			return syntax.Errorf(syntax.Span{}, "%s has been changed by someone else", path).WithHelp("choose another name, or overwrite it with --force")
		default:
			return syntax.Errorf(syntax.Span{}, "%s exists already", path).WithHelp("choose another name, or overwrite it with --force")
		}
	}
	if err := safefile.Write(path, safefile.Script, []byte(text)); err != nil {
		return err
	}
	s.file, s.edited = savedFile{path, text}, false
	return nil
}

func (s *Session) save(_ context.Context, c Command) error {
	const flag = "--force"
	src := *c.Source
	force := slices.Contains(strings.Fields(c.OneLine()), flag)
	if force {
		src.Text = strings.Replace(src.Text, flag, strings.Repeat(" ", len(flag)), 1)
	}
	path := tactics.Argument(&src).Text()
	switch {
	case len(s.taken)+len(s.ahead) == 0:
		return syntax.Errorf(tactics.Word(c.Source), "there is no step to save").WithHelp("start with load MAPPING")
	case path == "" && s.file.path == "":
		return syntax.Errorf(tactics.Word(c.Source), "save needs a file").WithHelp("try save proof.bolt")
	case path == "":
		path = s.file.path
	case !filepath.IsAbs(path):
		path = filepath.Join(c.Dir, path)
	}
	own, ahead := s.file.is(path), len(s.scriptedAhead())
	if err := s.Save(path, force); err != nil {
		return err
	}
	switch {
	case ahead == 0:
		s.say(c, "saved %s to %s", countSteps(len(s.taken)), path)
	case own:
		s.say(c, "saved %s to %s, and the %d ahead", countSteps(len(s.taken)), path, ahead)
	default:
		s.ahead = nil
		s.say(c, "saved %s to %s, and left the %d ahead behind", countSteps(len(s.taken)), path, ahead)
	}
	return nil
}

// Unsaved reports whether there is work that no file has. A load alone is no work.
func (s *Session) Unsaved() bool { return s.edited && len(s.taken)+len(s.scriptedAhead()) > 1 }
