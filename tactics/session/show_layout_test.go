package session

import (
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/tactics"
)

func TestShowLayout(t *testing.T) {
	for _, c := range []struct{ commands, want, unwanted string }{
		{"load flexasr/linear; show layout", "wgt[1, 0, _]", "error"},
		{"load flexasr/linear; show layout y", "ensure y[t, o]", "given"},
		{"load flexasr/linear; set inputs=32; show layout gb", "gb[0, 0] to gb[31, 15]", "wgt"},
		{"load flexasr/linear; show layout gbb", `no given, ensure or keep names a tensor or a buffer "gbb"`, "|"},
		{"show layout x", "no mapping is loaded", "|"},
	} {
		said := ""
		// The workbench has no solver, since pictures need none.
		session := Session{Bench: &tactics.Workbench{Models: accelerators.Files}, Listen: func(e Event) { said = e.Text }}
		for command := range strings.SplitSeq(c.commands, "; ") {
			if err := session.Do(t.Context(), NewCommand(command)); err != nil {
				said = "error: " + err.Error()
			}
		}
		if !strings.Contains(said, c.want) || strings.Contains(said, c.unwanted) {
			t.Errorf("%s:\n%s", c.commands, said)
		}
	}
}
