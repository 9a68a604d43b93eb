package tactics

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/pretty"
	"github.com/bolt-prover/bolt/tactics/relate/product"
	"github.com/bolt-prover/bolt/tactics/rules"
)

// A view is something that show can print.
type view struct {
	name          string
	needsSkeleton bool
	text          func(s State) (string, error)
}

func views() []view {
	always := func(text func(State) string) func(State) (string, error) {
		return func(s State) (string, error) { return text(s), nil }
	}
	return []view{
		{"ir", false, always(func(s State) string { return pretty.Expr(s.Derivation.Goal(), 80) + "\n" })},
		{"hex", false, always(func(s State) string { return pretty.Stmts(s.Model.Inline()) })},
		{"sizes", false, showSizes},
		{layoutView, false, showLayout},
		{"rules", false, always(ShowRules)},
		{"skeleton", true, always(func(s State) string { return skeleton.Text(s.Relation.Skeleton.Lines(s.Relation.Alignment)) })},
		{"loops", true, always(showLoops)},
		{"sketches", false, always(func(s State) string { return sketchText(s.Sketches) })},
		{"summary", false, showSummary},
		{"invariants", true, showInvariants},
		{"product", true, func(s State) (string, error) {
			program, err := s.Program()
			if err != nil {
				return "", err
			}
			return program.String(), nil
		}},
		{"conditions", false, showConditions},
	}
}

// Views lists what show can print.
func Views() (names []string) {
	for _, v := range views() {
		names = append(names, v.name)
	}
	return names
}

func showTactic() Tactic {
	return Tactic{
		Name:     "show",
		Usage:    []string{"show " + strings.Join(Views(), "|")},
		Synopsis: "print a part of the proof",
		Details: "hex is the mmio block with its commands spelt out, loops names every loop in it, and conditions are those of the last check. " +
			"layout draws which element lies in which cell; with the name of a tensor or a buffer after it, it draws more of that one.",
		Fails:   "if no mapping is loaded",
		Example: []string{"load flexasr/maxpool", "show ir", "show skeleton"},
		parse:   arguments(parseShow),
	}
}

func parseShow(p *syntax.Parser) action {
	if p.Done() {
		panic(syntax.Errorf(p.Peek().At, "show what?").Suggest("", Views()))
	}
	word := p.Phrase("what to show")
	at := slices.Index(Views(), word.Name)
	if at < 0 {
		panic(syntax.Errorf(word.At, "cannot show %q", word.Name).Suggest(word.Name, Views()))
	}
	if word.Name == layoutView && !p.Done() {
		return showLayoutOf(p.Name("a tensor or a buffer"))
	}
	return func(ctx context.Context, w *Workbench, s State) (o Outcome, err error) {
		if s.Model == nil || views()[at].needsSkeleton {
			if s, err = w.related(ctx, s); err != nil {
				return o, err
			}
		}
		if o.Text, err = views()[at].text(s); o.Text == "" {
			o.Text = "there are none\n"
		}
		return o, err
	}
}

// table lines up the tab-separated columns of what write prints.
func table(write func(row func(format string, args ...any))) string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	write(func(format string, args ...any) { fmt.Fprintf(columns, format+"\n", args...) })
	_ = columns.Flush() // a strings.Builder cannot fail
	return text.String()
}

func showSizes(s State) (string, error) {
	sizes, err := s.Model.Derive(s.Set)
	return table(func(row func(string, ...any)) {
		for _, p := range s.Model.Params {
			row("%s\t%s = %d", p.Kind, p.Name, sizes[p.Name])
		}
	}), err
}

// ShowRules lists the rules that a state can use.
func ShowRules(s State) string {
	return table(func(row func(string, ...any)) {
		for _, rule := range rules.All(s.Model) {
			row("%s\t%s\t%s", rule.Name, rule.Category, rule.Synopsis)
		}
	})
}

func showSummary(s State) (string, error) {
	if s.Summary == nil {
		return "", syntax.Errorf(syntax.Span{}, "the loops have not been summarised").WithHelp("run summarise first")
	}
	return s.Summary.Text(func(e syntax.Expr) string { return pretty.Expr(e, 76) }), nil
}

func showLoops(s State) string {
	return table(func(row func(string, ...any)) {
		for _, l := range s.Relation.Skeleton.All {
			role := "moves data"
			if pair := s.Relation.Of(l); pair != nil {
				role = "paired with " + pair.IR.Loop.Var
			} else if l.Body != nil {
				role = "computes, unpaired"
			}
			row("%s%s\t%s", strings.Repeat("  ", len(l.Nest())-1), l.For().Head(), role)
		}
	})
}

func showInvariants(s State) (string, error) {
	program, err := s.Program()
	var text strings.Builder
	for _, l := range s.Relation.Skeleton.All {
		var lines []string
		for _, invariant := range program.Invariants {
			if invariant.Loop == l.Name {
				lines = append(lines, fmt.Sprintf("  %-8s %s\n", invariant.Origin, invariant.Claim.Why))
			}
		}
		if lines == nil && l.For().Counters == nil {
			continue
		}
		fmt.Fprintln(&text, l.For().Head())
		for _, implied := range product.Implied(s.Model, l.For()) {
			fmt.Fprintf(&text, "  %-8s %s\n", product.Derived, implied)
		}
		text.WriteString(strings.Join(lines, ""))
	}
	return text.String(), err
}

func showConditions(s State) (string, error) {
	if s.Report == nil {
		return "", syntax.Errorf(syntax.Span{}, "this proof has not been checked").WithHelp("run check first")
	}
	var text strings.Builder
	for _, d := range s.Report.Evidence.Decisions {
		status := "FAILED"
		if d.Proved {
			status = "proved"
		} else if d.Skipped {
			status = "not tried"
		}
		fmt.Fprintf(&text, "%-9s %5d ms  %v\n", status, d.Time.Milliseconds(), d.Condition)
	}
	return text.String(), nil
}
