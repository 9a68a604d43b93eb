package cli

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/cli/format"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/safefile"
	"github.com/bolt-prover/bolt/tactics/session"
)

var formatters = map[string]func(*syntax.Source) (string, error){".hex": format.Hex, ".bolt": format.Script}

func (a *app) fmtCommand() *cobra.Command {
	var check bool
	cmd := &cobra.Command{
		Use:     "fmt PATH...",
		Short:   "Lay out .hex and .bolt files, and name those that change",
		Example: "  bolt fmt .\n  bolt fmt --check models proofs",
		Args:    arguments("PATH..."),
		Run: func(_ *cobra.Command, paths []string) {
			for _, path := range paths {
				for _, file := range a.sourceFiles(path) {
					changed, err := formatFile(file, !check)
					if changed {
						a.out.Text(file)
					}
					if err != nil {
						a.errs.Error(err)
					}
					if err != nil || changed && check {
						a.exit = batch.Failed // not 1, which always means refuted
					}
				}
			}
		},
	}
	cmd.Flags().BoolVar(&check, "check", false, "change nothing, and fail if a file would change")
	return cmd
}

// sourceFiles gives a file itself, or the Hex files and scripts under a folder.
func (a *app) sourceFiles(path string) (files []string) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}
	}
	top := path + string(filepath.Separator) // so that a link to a folder is followed
	err := filepath.WalkDir(top, func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && file != top && strings.HasPrefix(entry.Name(), "."):
			return filepath.SkipDir
		case !entry.IsDir() && formatters[filepath.Ext(file)] != nil:
			files = append(files, file)
		}
		return nil
	})
	if err != nil {
		a.errs.Error(err)
		a.exit = batch.Failed
	}
	return files
}

func formatFile(path string, write bool) (changed bool, err error) {
	src, err := session.ReadSource(path)
	if err != nil {
		return false, err
	}
	layOut := formatters[filepath.Ext(path)]
	if layOut == nil {
		return false, syntax.Errorf(syntax.Span{}, "%s is neither a .hex nor a .bolt file", path)
	}
	text, err := layOut(src)
	if err != nil || text == src.Text {
		return false, err
	}
	if !write {
		return true, nil
	}
	old, err := os.ReadFile(path)
	if err != nil {
		return false, err
	}
	if at := strings.IndexRune(src.Text, utf8.RuneError); at >= 0 && !utf8.Valid(old) {
		return false, syntax.Errorf(syntax.Span{Source: src, Start: at, End: at}, "this character is not UTF-8, and would be lost").
			WithHelp("save the file as UTF-8 first")
	}
	if bytes.Contains(old, []byte("\r\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return true, safefile.Rewrite(path, []byte(text))
}
