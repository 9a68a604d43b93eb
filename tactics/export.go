package tactics

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/baseline"
	"github.com/bolt-prover/bolt/tactics/safefile"
)

const exportMark = "; Exported by Bolt"

func exportTactic() Tactic {
	return Tactic{
		Name:     "export",
		Usage:    []string{"export conditions FILE", "export horn FILE", "export unrolled FILE"},
		Synopsis: "write the proof's problem as SMT-LIB, for another solver",
		Details: "conditions are the queries of check, with the lemmas that simplified them; each is unsat in a proof. " +
			"horn is the product program without invariants, for Z3's Spacer; it is sat if the mapping is right. " +
			"unrolled is that program with its loops unrolled; it is unsat if the mapping is right. The path starts at the working directory.",
		Fails:   "if the file exists and is no earlier export, or has a source's ending, or the sizes are too large to unroll",
		Example: []string{"load flexasr/addpool", "set banks=2 lanes=4 rows=4 cols=4", "rewrite push-casts", "rewrite pool-add", "export unrolled addpool.smt2"},
		parse:   parseExport,
	}
}

func parseExport(src *syntax.Source) (action, error) {
	forms := []string{"conditions", "horn", "unrolled"}
	rest := &syntax.Source{Name: src.Name, Text: strings.Repeat(" ", Word(src).End) + src.Text[Word(src).End:]}
	form, path := Word(rest), Argument(rest).Text()
	if form.Source = src; !slices.Contains(forms, form.Text()) {
		return nil, syntax.Errorf(form, "cannot export %q", form.Text()).Suggest(form.Text(), forms)
	} else if path == "" {
		return nil, syntax.Errorf(form, "export needs a file").WithHelp("write export %s proof.smt2", form.Text())
	}
	return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
		if err := safefile.Check(path, safefile.Output, safefile.Sources(s.Model)...); err != nil {
			return Outcome{}, err
		}
		if old, err := os.ReadFile(path); err == nil && len(old) > 0 && !strings.HasPrefix(string(old), exportMark) {
			return Outcome{}, syntax.Errorf(syntax.Span{}, "%s exists, and is no earlier export", path).WithHelp("remove it, or choose another name")
		}
		text, err := w.export(ctx, s, form.Text())
		if err != nil {
			return Outcome{}, err
		}
		if err := safefile.Write(path, safefile.Output, []byte(exportMark+" from "+s.Model.Name+".\n"+text)); err != nil {
			return Outcome{}, syntax.Errorf(syntax.Span{}, "%v", err).WithHelp("choose a file in a folder that you can write to")
		}
		return Outcome{Text: "wrote " + path + "\n"}, nil
	}, nil
}

func (w *Workbench) export(ctx context.Context, s State, form string) (string, error) {
	s, err := w.related(ctx, s)
	if err != nil {
		return "", err
	}
	sizes, _ := s.Sizes()
	switch form {
	case "horn":
		return baseline.Horn(ctx, s.Relation.Alignment, sizes)
	case "unrolled":
		return baseline.Unrolled(ctx, s.Relation.Alignment, sizes)
	}
	report := s.Report
	if report == nil || report.Evidence.Decisions == nil {
		if report, err = w.induct(ctx, s, w.AllSizes); err != nil {
			return "", err
		}
	}
	var text strings.Builder
	write := func(about string, q solver.Query) {
		fmt.Fprintf(&text, "\n; %s\n(set-logic ALL)\n%s(check-sat)\n(reset)\n", strings.Join(strings.Fields(about), " "), q.Script())
	}
	for _, d := range report.Evidence.Decisions {
		if d.Query.Facts != nil {
			write(d.String(), d.Query)
		}
	}
	for _, lemma := range report.Evidence.Lemmas {
		write("a lemma", lemma)
	}
	return text.String(), nil
}
