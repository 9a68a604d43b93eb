package cli

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// starter has an accelerator, a mapping, and a script of the mapping's name.
//
//go:embed starter
var starter embed.FS

func (a *app) newCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "new DIR",
		Short:   "Write a small accelerator, mapping and proof to start from",
		Example: "  bolt new mine",
		Args:    arguments("DIR"),
		RunE:    func(_ *cobra.Command, args []string) error { return a.copyStarter(args[0]) },
	}
}

func (a *app) copyStarter(dir string) error {
	files, err := fs.Sub(starter, "starter")
	if err != nil {
		return err
	}
	names, err := fs.Glob(files, "*")
	if err != nil {
		return err
	}
	var wrote, next strings.Builder
	for _, name := range names {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err == nil {
			return syntax.Errorf(syntax.Span{}, "%s exists already", path).WithHelp("choose another folder")
		}
		fmt.Fprintln(&wrote, "wrote", path)
		if stem, isScript := strings.CutSuffix(path, ".bolt"); isScript {
			fmt.Fprintf(&next, "\nTry:\n  bolt verify %[1]s.hex\n  bolt run %[1]s.bolt\n  bolt step %[1]s.bolt\n", stem)
		}
	}
	if err := os.CopyFS(dir, files); err != nil {
		return err
	}
	a.out.Text(wrote.String() + next.String())
	return nil
}
