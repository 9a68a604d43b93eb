package tactics

import (
	"context"
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func loadTactic() Tactic {
	return Tactic{
		Name:     "load",
		Usage:    []string{"load MAPPING"},
		Synopsis: "start a proof of a mapping",
		Details:  "MAPPING is a shipped name or a path, in double quotes if it has // in it. In a script, a path starts at the script's folder.",
		Fails:    "if the file cannot be found, has a mistake in it, or is no mapping",
		Example:  []string{"load flexasr/maxpool"},
		parse:    parseLoad,
	}
}

// Argument is the span of what follows a command's first word, without quotes or a comment. It is
// for paths, which the scanner cannot read.
func Argument(src *syntax.Source) syntax.Span {
	at := Word(src)
	rest := strings.TrimLeft(src.Text[at.End:], " \t\n")
	at.Start = len(src.Text) - len(rest)
	if inner, _, closed := strings.Cut(strings.TrimPrefix(rest, `"`), `"`); closed && strings.HasPrefix(rest, `"`) {
		return syntax.Span{Source: src, Start: at.Start + 1, End: at.Start + 1 + len(inner)}
	}
	rest, _, _ = strings.Cut(rest, "//")
	at.End = at.Start + len(strings.TrimSpace(rest))
	return at
}

func parseLoad(src *syntax.Source) (action, error) {
	name := Argument(src).Text()
	if name == "" {
		return nil, syntax.Errorf(Word(src), "load needs a mapping").WithHelp("give a path, or a name from bolt list")
	}
	return func(_ context.Context, w *Workbench, _ State) (Outcome, error) {
		m, err := hex.Loader{Shipped: w.Models, Dir: w.Dir, Values: w.Values}.Load(name)
		if err != nil {
			return Outcome{}, err
		}
		s, err := w.Start(m)
		if err != nil {
			return Outcome{}, err
		}
		// Sizes that break a limit are an error only once a tactic needs them, since a set may follow.
		sizes, err := s.Sizes()
		if err != nil {
			return stepTo(s, fmt.Sprintf("loaded %s, but %v\n", m.Name, err)), nil
		}
		return stepTo(s, fmt.Sprintf("loaded %s %s\n", m.Name, DescribeSizes(m, sizes))), nil
	}, nil
}

// Start is the state in which a proof of a mapping begins.
func (w *Workbench) Start(m *hex.Model) (State, error) {
	derivation, err := kernel.Start(m)
	if err != nil {
		return State{}, err
	}
	if sizes, err := m.Derive(w.Pinned); sizes == nil { // a pinned name is wrong, which no set can mend
		return State{}, err
	}
	return State{Model: m, Set: w.Pinned, Derivation: derivation}, nil
}

// DescribeSizes words sizes as a verdict does: for rows=32 cols=64 on lanes=16.
func DescribeSizes(m *hex.Model, sizes hex.Sizes) string {
	var parts []string
	if application := m.Describe(sizes, syntax.ApplicationParam); application != "" {
		parts = append(parts, "for "+application)
	}
	if hardware := m.Describe(sizes, syntax.HardwareParam); hardware != "" {
		parts = append(parts, "on "+hardware)
	}
	return strings.Join(parts, " ")
}
