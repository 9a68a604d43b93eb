package report

import (
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/pretty"
)

// A summary is what a proof with no alignment has in its place.
type summary struct {
	Cells     []summarisedCell
	Obstacles []string
}

type summarisedCell struct {
	Cell          string
	Found, Wanted []line
}

func summaryOf(s *tactics.Summary) *summary {
	if s == nil {
		return nil
	}
	lines := func(e syntax.Expr) []line {
		if e == nil {
			return nil
		}
		return marked(pretty.Expr(e, irWidth), nil)
	}
	shown := &summary{Obstacles: s.Obstacles()}
	for _, c := range s.Comparisons() {
		shown.Cells = append(shown.Cells, summarisedCell{c.Cell, lines(c.Found), lines(c.Wanted)})
	}
	return shown
}
