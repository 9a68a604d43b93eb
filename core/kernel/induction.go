package kernel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
	"github.com/bolt-prover/bolt/solver"
)

// An Attempt is a proposed proof by induction. Nothing in it is trusted.
type Attempt struct {
	Derivation Derivation
	// Set gives sizes, with defaults for the rest. They must be legal, which shows that the assumes can hold.
	Set hex.Sizes
	// Symbolic names the application parameters to prove the mapping for all values of.
	Symbolic []string
	// Invariants are by loop of the inlined mmio block, and checked in the scope of its head.
	Invariants map[string][]syntax.Claim
	// Ideal takes the route that needs no alignment, which ideal.go describes.
	Ideal   bool
	Options vc.Options
	// Require makes a precision a duty, beside what the mapping itself requires.
	Require hex.Precision
}

// Evidence is what an attempt asked of the solver.
type Evidence struct {
	Decisions []vc.Decision
	Lemmas    []solver.Query
	Queries   int
}

// Failure is the first condition that was not proved, or nil.
func (e Evidence) Failure() *vc.Decision {
	if at := slices.IndexFunc(e.Decisions, func(d vc.Decision) bool { return !d.Proved }); at >= 0 {
		return &e.Decisions[at]
	}
	return nil
}

// Induct checks an attempt. Its verdict is proved or unproved: a failed condition refutes nothing.
func Induct(ctx context.Context, a Attempt) (Verdict, Evidence, error) {
	m := a.Derivation.model
	if m == nil {
		return Verdict{}, Evidence{}, errNoDerivation
	}
	sizes, err := m.Sizes(a.Set)
	if err != nil {
		return Verdict{}, Evidence{}, err
	}
	region, err := vc.NewRegion(m, sizes, a.Symbolic)
	if err != nil {
		return Verdict{}, Evidence{}, err
	}
	v := Verdict{claim: Claim{Mapping: m.Name, Engine: Induction, Sizes: settable(m, region.Fixed), Symbolic: region.Symbolic()}}
	v.claim.Required, v.claim.Assumptions, v.aboutIdeals = max(a.Require, m.Required()), a.Derivation.assumptions(a.functions()), a.Derivation.taken(a.functions())
	if len(v.claim.Symbolic) > 0 {
		v.claim.Region = limits(m, v.claim.Sizes)
	}
	for _, input := range m.Inputs {
		if _, err := precision.Declared(m, input, sizes); err != nil {
			return Verdict{}, Evidence{}, err
		}
	}
	partly, err := machine.CommandsAreReached(ctx, m, sizes)
	if fault := machine.AsFault(err); fault != nil && fault.Kind != machine.BadInput {
		v.Findings = []Finding{{At: fault.At, Summary: "cannot check the commands' addresses: " + fault.Summary()}}
		return v, Evidence{}, nil
	} else if err != nil {
		return Verdict{}, Evidence{}, err
	} else if partly != nil && len(v.claim.Symbolic) > 0 {
		v.claim.Assumptions = append(v.claim.Assumptions, "taking a write to reach "+strings.Join(partly, ", ")+" at all sizes, as it does at the present ones")
	}
	if v.Findings, err = a.notVacuous(ctx, sizes); err != nil || v.Findings != nil {
		return v, Evidence{}, err
	}
	evidence, err := a.decide(vc.NewProver(ctx, region, a.Options))
	var limit solver.LimitError
	switch failure := evidence.Failure(); {
	case errors.As(err, &limit):
		v.Findings, err = []Finding{{Summary: limit.Error()}}, nil
	case err != nil:
	case failure != nil:
		v.Findings = []Finding{Explain(*failure)}
	default:
		err = a.conclude(ctx, &v, region, sizes)
	}
	return v, evidence, err
}

// conclude gives the verdict of an induction whose conditions all hold.
func (a Attempt) conclude(ctx context.Context, v *Verdict, region *vc.Region, sizes hex.Sizes) error {
	proof, err := a.precision(ctx, region, sizes)
	switch mistake, contradicts := errors.AsType[*syntax.Error](err); {
	case contradicts:
		v.Findings = []Finding{{At: mistake.Span, Summary: mistake.Msg, Details: []string{mistake.Help}}}
	case err != nil:
		return err
	case proof.Precision < v.claim.Required:
		v.Findings, v.Short = []Finding{Shortfall(proof, v.claim.Required)}, true
	default:
		var order string
		if order, v.Findings, err = a.order(ctx, sizes, len(v.claim.Symbolic) > 0); err != nil || v.Findings != nil {
			return err
		}
		v.prove(a.Derivation.model, proof, order)
	}
	return nil
}

// notVacuous looks for an output that is compared.
func (a Attempt) notVacuous(ctx context.Context, sizes hex.Sizes) ([]Finding, error) {
	m := a.Derivation.model
	err := machine.ComparesACell(ctx, m, sizes)
	if fault := machine.AsFault(err); fault != nil {
		return []Finding{{At: fault.At, Summary: fault.Summary() + ", so a proof might say nothing"}}, nil
	}
	return nil, err
}

func (a Attempt) decide(p *vc.Prover) (Evidence, error) {
	invariants, err := a.Derivation.model.CheckInvariants(a.Invariants)
	if err != nil {
		return Evidence{}, err
	}
	rewrites, err := a.Derivation.Conditions(p, 0)
	if err != nil {
		return Evidence{}, err
	}
	program, err := a.conditions(p, invariants)
	if err != nil {
		return Evidence{}, err
	}
	decisions, err := p.Decide(slices.Concat(rewrites, program))
	return Evidence{decisions, p.Lemmas(), p.Questions() + queried(decisions)}, err
}

func queried(decisions []vc.Decision) (count int) {
	for _, d := range decisions {
		if d.Query.Facts != nil {
			count++
		}
	}
	return count
}

// Explain words a condition that was not proved.
func Explain(d vc.Decision) Finding {
	f := Finding{At: d.At, Summary: "cannot show " + d.String()}
	if d.Kind != vc.Entry && d.Kind != vc.Preservation && d.Kind != vc.Counter {
		f.Summary = "cannot show that " + d.String()
	}
	var values []string
	for _, v := range d.Values {
		values = append(values, fmt.Sprintf("%s=%d", v.Name, v.Value))
	}
	switch {
	case values != nil:
		f.Details = []string{"the solver could not rule out " + strings.Join(values, " ") + ", which need not be a real failure"}
	case d.Reason != "":
		f.Details = []string{d.Reason}
	}
	return f
}
