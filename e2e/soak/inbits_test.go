package soak

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/soak/oracle"
	"github.com/bolt-prover/bolt/tactics"
)

// An exactTrial has functions that do not round, so a proof must hold of the bits wherever no call
// leaves its within. The oracle judges both engines.
type exactTrial struct {
	trial
	// kind names what the case is about, for the counts.
	kind string
	// banned says that the checker must refuse it. flawed says that the model has a flaw, for which Bolt
	// may refuse or refute it whatever the mapping does.
	banned, flawed bool
}

const refused = "refused by the checker"

func isMistake(err error) bool {
	_, ok := errors.AsType[*syntax.Error](err)
	return ok
}

// An oracleVerdict holds the verdicts on one mapping against runs in bits.
type oracleVerdict struct {
	exactTrial
	model *hex.Model
}

// faultAt gives the oracle's reason why the mapping is wrong at some sizes. Away from the present
// ones it may compare nothing.
func (o oracleVerdict) faultAt(set hex.Sizes, example *unroll.Counterexample) error {
	sizes, err := o.model.Sizes(set)
	if err != nil {
		return nil
	}
	s := newSampler(o.model, sizes)
	if err = s.fault(); err == nil && example != nil {
		err = s.Check(exampleData(s.Machine, example))
	}
	if present, _ := o.model.Sizes(nil); errors.Is(err, oracle.NoCode) || errors.Is(err, oracle.Empty) && !maps.Equal(sizes, present) {
		return nil
	}
	return err
}

func (o oracleVerdict) hold(by string, v kernel.Verdict) error {
	claim := v.Claim()
	switch v.Outcome() {
	case kernel.Proved:
		all := []hex.Sizes{nil}
		if !o.flawed { // bits that are wrong at other sizes only are past any test
			all = append(all, neighbours(nil, claim.Symbolic, 0, 1, 3, 4, 7, 8, 9)...)
		}
		for _, set := range all {
			if fault := o.faultAt(set, nil); fault != nil {
				return fmt.Errorf("FALSE PROOF by %s: at %v, %w", by, set, fault)
			}
		}
	case kernel.Refuted:
		if !o.flawed && o.faultAt(claim.Sizes, v.Unrolled.Counterexample) == nil {
			return fmt.Errorf("FALSE REFUTATION by %s: at %v, %s %q", by, claim.Sizes, v.Findings[0].Summary, v.Findings[0].Details)
		}
	}
	return nil
}

// summarised is the proof by the route with no alignment, which needs no steps.
func summarised(m *hex.Model) proof {
	p := direct(m, nil)
	p.ideal = true
	return p
}

// inductFor names the route of a proof, and checks it. A mistake or a limit leaves it unproved.
func (l *lab) inductFor(p proof, allSizes bool) (by string, v kernel.Verdict, err error) {
	if by = map[bool]string{true: "induction with no alignment", false: "induction"}[p.ideal]; allSizes {
		p.symbolic, by = applicationParams(p.Model), by+", for all sizes"
	}
	if v, err = l.induct(p); isMistake(err) || errors.Is(err, context.DeadlineExceeded) {
		err = nil
	}
	return by, v, err
}

func (l *lab) tryInBits(c exactTrial) (string, error) {
	m, err := c.load()
	switch {
	case isMistake(err) && (c.banned || c.flawed):
		return refused, nil
	case err != nil:
		return "", err
	case c.banned:
		return "", errors.New("EVADED BAN: the checker takes this")
	}
	o := oracleVerdict{c, m}
	unrolled, err := l.verify(m, nil, unroll.Options{}, func(v kernel.Verdict) error { return o.hold("fingerprints", v) })
	if isMistake(err) && c.flawed {
		return refused, nil
	} else if err != nil {
		return "", err
	}
	induced := false
	err = o.hold("unrolling", unrolled)
	for _, p := range []proof{direct(m, strings.Split(c.script, "\n")), summarised(m)} {
		by, verdict, failure := l.inductFor(p, c.allSizes)
		induced, err = induced || verdict.Outcome() == kernel.Proved, errors.Join(err, failure, o.hold(by, verdict))
	}
	if c.allSizes && c.byTactics { // as a user would, so with the search for bad sizes
		s := l.follow(l.workbench(c.files()), tactics.State{}, slices.Concat([]string{"load toy/op"}, strings.Split(c.script, "\n"), []string{"check all-sizes"})...)
		if s.Report != nil {
			err = errors.Join(err, o.hold("check all-sizes", s.Report.Verdict))
		}
	}
	switch {
	case unrolled.Outcome() == kernel.Refuted:
		return refuted, err
	case unrolled.Outcome() == kernel.Proved:
		return map[bool]string{true: rightProved, false: onlyUnrolled}[induced], err
	}
	return map[bool]string{true: onlyInduced, false: undecided}[induced], err
}

// inBits judges the trials that the first seeds give.
func inBits(t *testing.T, trials *rapid.Generator[exactTrial], cases int) {
	l := newLab(t)
	l.each(cases, func(seed int) error {
		c := trials.Example(seed)
		var result string
		if err := guarded(func() (err error) { result, err = l.tryInBits(c); return err }); err != nil {
			return fmt.Errorf("%s: %w\n%v", c.kind, err, c.trial)
		}
		l.count(c.kind, result)
		return nil
	})
	l.report()
	l.mustBeSharp(cases, "right", refuted)
}

// mustBeSharp fails a campaign in which an outcome is so rare that it would show nothing.
func (l *lab) mustBeSharp(cases int, outcomes ...string) {
	for _, outcome := range outcomes {
		if n := l.total(outcome); !l.t.Failed() && n < cases/12 {
			l.t.Errorf("of %d cases only %d are %q", cases, n, outcome)
		}
	}
}

func TestBytesInBits(t *testing.T) { inBits(t, byteMoves, 100) }

func TestCallsInBits(t *testing.T) { inBits(t, calls, 60) }

func TestDutiesInBits(t *testing.T) { inBits(t, duties, 100) }
