package tactics

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/lift"
)

func summariseTactic() Tactic {
	return Tactic{
		Name:     "summarise",
		Usage:    []string{"summarise"},
		Synopsis: "take the route that needs no alignment, and show what the loops compute",
		Details: "It gives each hardware function its ideal meaning, and follows each ensure's cell back through the loops that wrote it, " +
			"to a formula over the inputs. check then compares that with the spec by the laws of sums, so it needs no rule, rewrite or sketch. " +
			"A loop whose effect has no closed form is named; infer or invariant can describe it. Such a proof does not fix where the hardware rounds.",
		Fails:   "if there is no solver, or the sizes break an assume",
		Example: []string{"load matrix/matmul", "summarise", "check all-sizes"},
		parse: arguments(func(*syntax.Parser) action {
			return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
				s.Summary, s.Report = &Summary{}, nil
				s, err := w.resummarised(ctx, s)
				return stepTo(s, ""), err
			}
		}),
	}
}

// A Summary is what the loops were found to compute under the ideal meanings, for all sizes. It is only
// shown, and used to guess invariants: the kernel works it out again.
type Summary struct {
	Ensures []vc.Summary
	// Trouble says why there are no Ensures.
	Trouble string
	prover  *vc.Prover
}

// resummarised brings the state's summary up to date, if it has one.
func (w *Workbench) resummarised(ctx context.Context, s State) (State, error) {
	sizes, err := s.Sizes()
	if err != nil || s.Summary == nil {
		return s, err
	}
	program, err := s.Program()
	if err != nil {
		return s, err
	}
	invariants, err := s.Model.CheckInvariants(program.ByLoop())
	if err != nil {
		return s, err
	}
	region, err := vc.NewRegion(s.Model, sizes, w.search(s).Symbolic)
	if err != nil {
		return s, err
	}
	w.progress("summarising the loops", 0, 0)
	s.Summary = &Summary{prover: vc.NewProver(ctx, region, w.options())}
	s.Summary.Ensures, err = s.Summary.prover.Summarise(invariants)
	if limit, ok := errors.AsType[solver.LimitError](err); ok {
		s.Summary.Trouble, err = limit.Error(), nil
	}
	return s, err
}

// A Comparison is one ensure of a summary, as Hex. An expression is nil if there is none to show.
type Comparison struct {
	// Cell is the ensure's, with its counters' ranges.
	Cell          string
	Found, Wanted syntax.Expr
}

// Comparisons sets what the hardware leaves beside what each ensure asks for.
func (s *Summary) Comparisons() (comparisons []Comparison) {
	for _, e := range s.Ensures {
		c := Comparison{e.Ensure.Cell.String(), s.lifted(e.Found), s.lifted(e.Wanted)}
		if len(e.Ensure.Binders) > 0 {
			c.Cell += ", for " + syntax.Commas(e.Ensure.Binders)
		}
		comparisons = append(comparisons, c)
	}
	return comparisons
}

func (s *Summary) lifted(t *solver.Term) syntax.Expr {
	if t == nil {
		return nil
	}
	return lift.Ideal(s.prover, t)
}

// OpenLoops names the hardware's loops that got no closed form.
func (s *Summary) OpenLoops() (names []string) {
	for _, e := range s.Ensures {
		for _, open := range e.Open {
			if open.Buffer != "" && !slices.Contains(names, open.Loop) {
				names = append(names, open.Loop)
			}
		}
	}
	return names
}

// Obstacles says of each loop with no closed form what was seen there.
func (s *Summary) Obstacles() (lines []string) {
	if s.Trouble != "" {
		return []string{"the loops could not be summarised: " + s.Trouble}
	}
	met := map[[2]string]bool{}
	for _, e := range s.Ensures {
		for _, open := range e.Open {
			if key := [2]string{open.Loop, open.Buffer}; open.Buffer != "" && !met[key] {
				met[key] = true
				lines = append(lines, fmt.Sprintf("loop %s has no closed form: %s", open.Loop, s.seen(open)))
			}
		}
	}
	return lines
}

func (s *Summary) seen(open vc.OpenLoop) string {
	cell := open.Buffer
	if index, ok := lift.Exprs(s.prover, open.Index); ok {
		cell = syntax.At(syntax.Ref(open.Buffer), index...).String()
	}
	if open.Recurrence == nil {
		return cell + " depends on cells that earlier iterations wrote, and those on earlier ones still"
	}
	if step := s.lifted(open.Recurrence.Step); step != nil {
		return fmt.Sprintf("each iteration takes %s from %s to %v", cell, sums.Stem(open.Recurrence.Old), step)
	}
	return "each iteration changes " + cell + " in a way too long to show"
}

// findings explain a failed check of a mapping that is right at the sizes unrolled, as right says.
func (s *Summary) findings(failure *vc.Decision, right string) (findings []kernel.Finding) {
	if !failure.AboutData() {
		return []kernel.Finding{{Summary: right}}
	}
	for _, obstacle := range s.Obstacles() {
		findings = append(findings, kernel.Finding{Summary: obstacle})
	}
	if s.OpenLoops() != nil {
		return append(findings, kernel.Finding{Summary: right, Details: []string{"hint offers an invariant to edit"}})
	}
	var details []string
	for _, c := range s.Comparisons() {
		if c.Found != nil && c.Wanted != nil && failure.Kind == vc.Result {
			details = append(details, fmt.Sprint("the hardware leaves ", c.Found), fmt.Sprint("the ensure asks for ", c.Wanted))
		}
	}
	return append(findings, kernel.Finding{Summary: right + ", but the laws of sums do not show it", Details: details})
}

// Status says in one line how the summary stands.
func (s *Summary) Status() string {
	switch open := s.OpenLoops(); {
	case s.Trouble != "":
		return "under the ideal meanings: no summary"
	case open != nil:
		return "under the ideal meanings: no closed form for loop " + strings.Join(open, ", ")
	}
	return "under the ideal meanings: every loop is summarised"
}

// Text is the whole summary, with expressions printed by pretty.
func (s *Summary) Text(pretty func(syntax.Expr) string) string {
	var text strings.Builder
	for _, c := range s.Comparisons() {
		fmt.Fprintln(&text, c.Cell)
		for i, e := range []syntax.Expr{c.Found, c.Wanted} {
			if e != nil {
				fmt.Fprintf(&text, "  %s\n    %s\n", [...]string{"the hardware leaves", "the ensure asks for"}[i], strings.ReplaceAll(pretty(e), "\n", "\n    "))
			}
		}
	}
	for _, line := range s.Obstacles() {
		fmt.Fprintln(&text, line)
	}
	return text.String()
}
