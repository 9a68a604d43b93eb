package tactics

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/relate/product"
)

func statsTactic() Tactic {
	return Tactic{
		Name:     "stats",
		Usage:    []string{"stats"},
		Synopsis: "print the paper's key statistics for this proof",
		Details:  "The hardware's loops are those that the mapping can reach, its own among them. The last two rows need a check.",
		Fails:    "if no mapping is loaded",
		Example:  []string{"load flexasr/maxpool", "stats"},
		parse: arguments(func(*syntax.Parser) action {
			return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
				s, err := w.related(ctx, s)
				if err != nil {
					return Outcome{}, err
				}
				program, err := s.Program()
				return Outcome{Text: s.keyStatistics(program)}, err
			}
		}),
	}
}

func count[T any](items []T, test func(T) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

func (s State) keyStatistics(program product.Program) string {
	m, stats, loops := s.Model, s.Stats(), s.Relation.Skeleton.All
	params := func(kind syntax.ParamKind) int {
		return count(m.UsedParams(), func(p *syntax.Param) bool { return p.Kind == kind })
	}
	invariants := func(origin product.Origin) int {
		return count(program.Invariants, func(i product.Invariant) bool { return i.Origin == origin })
	}
	hostLoops, depth := 0, 0
	syntax.InspectStmts(m.MMIO.Body, func(stmt syntax.Stmt) {
		if _, ok := stmt.(*syntax.For); ok {
			hostLoops++
		}
	})
	for _, l := range loops {
		depth = max(depth, len(l.Nest()))
	}
	var numeric []*syntax.Rule
	for _, step := range s.Derivation.Steps() {
		numeric = append(slices.DeleteFunc(numeric, func(r *syntax.Rule) bool { return slices.Contains(step.Numeric, r) }), step.Numeric...)
	}
	parallel := count(loops, func(l *skeleton.Loop) bool { return l.For().Parallel })
	return table(func(row func(string, ...any)) {
		row("given code\tloops in the IR\t%d", irLoops(ir.Goal(m)))
		row("\tloops in the MMIO code\t%d", hostLoops)
		row("Hex code\tapplication parameters\t%d", params(syntax.ApplicationParam))
		row("\thardware parameters\t%d", params(syntax.HardwareParam))
		row("\tderived parameters\t%d", params(syntax.DerivedParam))
		row("\tloops\t%d\n\tgreatest depth\t%d\n\tpar-for loops\t%d\n\tfor loops\t%d", len(loops), depth, parallel, len(loops)-parallel)
		row("align\tloops in the skeleton\t%d", stats.SkeletonLoops)
		row("\tdata-movement loops\t%d", len(loops)-stats.SkeletonLoops)
		row("\tparameter substitutions\t%d", count(s.Derivation.Steps(), func(r rewrite.Result) bool { return r.Category == rewrite.Parameter }))
		row("\tcustom numeric rules\t%d\n\trewrites\t%d", len(numeric), stats.Rewrites)
		row("\tloops in the aligned IR\t%d\n\taligned loops\t%d", irLoops(s.Derivation.Goal()), stats.AlignedLoops)
		row("relate\tlayout-sketches\t%d\n\tlayout invariants\t%d", stats.Sketches, invariants(product.Sketched))
		row("verify\tloops in the product program\t%d", stats.ProductLoops)
		row("\tmanual invariants\t%d", invariants(product.Manual))
		if s.Report != nil {
			row("\tconditions\t%d\n\tsolver queries\t%d", s.Report.Stats.Conditions, s.Report.Stats.Queries)
		}
	})
}
