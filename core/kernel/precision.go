package kernel

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/meaning"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// prove makes a verdict proved, and says what that leaves unchecked.
func (v *Verdict) prove(m *hex.Model, p precision.Proof, order string) {
	c := &v.claim
	v.outcome, c.Precision, c.Inputs = Proved, p.Precision, p.Inputs
	if p.Precision == hex.Rounding {
		if c.ErrorBound = p.ErrorBound; len(c.Symbolic) > 0 {
			c.ErrorBound = exact.Inf
		}
	}
	if p.Precision == hex.Bits {
		c.Assumptions = slices.DeleteFunc(c.Assumptions, func(sentence string) bool { return slices.Contains(v.aboutIdeals, sentence) })
	}
	var doubts []string
	for _, doubt := range p.Doubts {
		doubts = append(doubts, worded(doubt))
	}
	c.Assumptions = slices.Concat(doubts, c.Assumptions, p.Assumptions)
	if len(m.Stages) > 0 && c.Engine != Fingerprints {
		c.Assumptions = append(c.Assumptions, "the stage clauses are not checked: only fingerprints do that")
	}
	if m.MayHaveNoValue() {
		c.Assumptions = append(c.Assumptions, "nothing is said of data on which a quotient, a log or a sqrt has no value")
	}
	c.Assumptions = append(c.Assumptions, [...]string{
		hex.Ideal:    "numeric types hold exact reals: rounding, saturation and overflow are not checked",
		hex.Rounding: "no call saturates or overflows, but its rounding is not checked beyond its tolerance",
		hex.Bits:     "rounding, saturation and overflow are checked as the model's bits have them",
	}[p.Precision], order)
}

func worded(doubt precision.Doubt) string {
	if doubt.At.Source == nil {
		return doubt.Text
	}
	return doubt.At.Where() + ": " + doubt.Text
}

// Shortfall is the finding of a proof whose precision is below the one required.
func Shortfall(p precision.Proof, required hex.Precision) Finding {
	f := Finding{Summary: fmt.Sprintf("it is right under the ideal meanings, but the precision %v is required, and only %v is shown", required, p.Precision)}
	for _, doubt := range p.Doubts {
		f.Details = append(f.Details, worded(doubt))
	}
	if p.Precision == hex.Rounding {
		f.Details = p.Assumptions
	}
	return f
}

// precision works out how far an attempt's proof carries over to bits.
func (at Attempt) precision(ctx context.Context, region *vc.Region, sizes hex.Sizes) (precision.Proof, error) {
	d, m, options := at.Derivation, at.Derivation.model, at.Options
	a := precision.New(m, sizes, region.Fixed, meaning.Tester(ctx, m, sizes))
	options.Progress = nil
	a.Shows = func(claim syntax.Expr) bool {
		p := vc.NewProver(ctx, region, options)
		conditions, err := p.Claims([]syntax.Claim{{Cond: claim}})
		if err != nil {
			return false
		}
		decisions, err := p.Decide(conditions)
		return err == nil && Evidence{Decisions: decisions}.Failure() == nil
	}
	if input := a.Empty(); input != nil {
		return precision.Proof{}, syntax.Errorf(input.At, "cannot show that %s has a value at all sizes, so a proof might say nothing", input.Name).
			WithHelp("assume that its range starts no later than it ends")
	}
	summary := at.follow(a)
	// Samples of a wide setting are likely to miss the one that is most surely used.
	if len(region.Symbolic()) > 0 && a.Contradiction == nil && slices.ContainsFunc(a.Uses(), samplesSettings) {
		present := precision.New(m, sizes, sizes, meaning.Tester(ctx, m, sizes))
		at.follow(present)
		a.Contradiction = present.Contradiction
	}
	if d.fnsUseSizes(a.Uses(), region) {
		summary.Doubt(precision.Doubt{Text: "a fn depends on a size, and its bits were tested at the present sizes only"})
	}
	proof := summary.Proof(a.Uses(), hex.Bits)
	proof.Inputs = a.Inputs()
	return proof, cmp.Or(ctx.Err(), a.Contradiction)
}

func (at Attempt) follow(a *precision.Analysis) (summary precision.Summary) {
	if at.Ideal {
		a.Atoms = at.Derivation.model.Atoms()
		a.Program(at.Derivation.model.Inline(), &summary)
	} else {
		at.Derivation.followGoals(a, &summary)
	}
	return summary
}

func samplesSettings(u *precision.Use) bool {
	return !u.Proved && slices.ContainsFunc(u.Args, func(values exact.Interval) bool { return values.Hi.Float()-values.Lo.Float() >= 16 })
}

// followGoals serves the paper's route, which shows that the hardware brings about the last goal under any
// meaning of its fns, so under their bits. The rewrites keep the goal's value under the ideal meanings of the
// fns that their rules mention, and any meaning of the others. So it remains to bound the distance between
// bits and ideal meanings for the first kind: in the last goal, and in the first if that calls any.
func (d Derivation) followGoals(a *precision.Analysis, summary *precision.Summary) {
	m := d.model
	ruled, byBits := d.ruled(), map[string]bool{}
	for _, name := range m.FnsInSpecs() {
		fn := m.Fns[name]
		if fn == nil || ruled[name] || fn.Bits == nil {
			continue
		}
		byBits[name] = true
		for _, arg := range fn.Args {
			if m.Numerics[arg.Type] != nil && !m.Format(arg.Type).Even() && len(ruled) > 0 {
				summary.Doubt(precision.Doubt{At: fn.At, Text: name + " may tell two codes of one value apart, which the rules do not"})
			}
		}
	}
	if a.Goal(d.Goal(), byBits, summary); len(byBits) < len(m.FnsInSpecs()) {
		a.Goal(d.first, byBits, summary)
		if summary.Steps.Sign() != 0 {
			summary.Steps = exact.Inf
		}
	}
}

func (d Derivation) fnsUseSizes(uses []*precision.Use, region *vc.Region) bool {
	return slices.ContainsFunc(uses, func(u *precision.Use) bool {
		for name := range d.model.ParamsOf(u.Fn, nil) {
			if _, fixed := region.Fixed[name]; !fixed {
				return true
			}
		}
		return false
	})
}

// ruled is the set of fns that the numeric rules in use mention.
func (d Derivation) ruled() map[string]bool {
	names := map[string]bool{}
	for _, step := range d.steps {
		for _, rule := range step.Numeric {
			for _, name := range called(d.model, []syntax.Expr{rule.From, rule.To}) {
				names[name] = true
			}
		}
	}
	return names
}
