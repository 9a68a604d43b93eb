package soak

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/soak/oracle"
	"github.com/bolt-prover/bolt/tactics"
)

// A precisionCase is a pipeline, with what every input shows at the present sizes.
type precisionCase struct {
	pipeline
	model   *hex.Model
	present reading
	others  map[string]reading // by their sizes
}

// at reads the inputs at other sizes, once for all the proofs.
func (c precisionCase) at(sizes hex.Sizes) (r reading, err error) {
	r, known := c.others[fmt.Sprint(sizes)]
	if !known {
		r, err = c.read(c.model, sizes, c.points(sizes["n"]))
		c.others[fmt.Sprint(sizes)] = r
	}
	return r, err
}

// precisionOf gives a proof's precision, and its bound on the error if it has one.
func precisionOf(v kernel.Verdict) (string, *big.Rat) {
	if claim := v.Claim(); claim.Precision == hex.Rounding && !claim.ErrorBound.IsInf() {
		return claim.Precision.String(), claim.ErrorBound.Rat()
	}
	return v.Claim().Precision.String(), nil
}

func (c precisionCase) holdProof(v kernel.Verdict) error {
	precision, bound := precisionOf(v)
	if order := []string{"", "ideal", "rounding", "bits"}; slices.Index(order, precision) < max(slices.Index(order, c.require), 1) {
		return fmt.Errorf("FALSE PROOF: the precision %q, where %q is required", precision, c.require)
	}
	if c.spec.whole && strings.Contains(c.mapping, ": Int[") && precision != "bits" {
		return fmt.Errorf("FALSE PROOF: the precision %q, of integer arithmetic", precision)
	}
	flaw := c.present.contradiction(precision, bound)
	for _, set := range []hex.Sizes{{"n": 1}, {"n": c.n + 1}, {"n": c.mostN}, {"n": c.mostN, "k": 0}, {"k": c.mostK}} {
		if sizes, err := c.model.Sizes(set); err == nil && flaw == "" && len(v.Claim().Symbolic) > 0 {
			r, err := c.at(sizes)
			if err != nil {
				return err
			}
			flaw = r.contradiction(precision, bound)
		}
	}
	if flaw != "" {
		return fmt.Errorf("FALSE PROOF of the precision %s: %s", precision, flaw)
	}
	return nil
}

// codesIn gives the codes of an input in a counterexample, which must be in its range.
func (o operand) codesIn(example *unroll.Counterexample, name string, n int64) (codes []int64, err error) {
	for i := int64(0); i < n && o.codes != nil; i++ {
		x := example.Input(name, i)
		if x == nil {
			x = new(big.Rat)
		}
		at := slices.IndexFunc(o.values(o.codes), func(value *big.Rat) bool { return value.Cmp(x) == 0 })
		if at < 0 {
			return nil, fmt.Errorf("FALSE COUNTEREXAMPLE: %s[%d] = %v is out of range", name, i, x)
		}
		codes = append(codes, o.codes[at])
	}
	return codes, nil
}

func (c precisionCase) holdRefutation(v kernel.Verdict) error {
	example, why := v.Unrolled.Counterexample, fmt.Sprintf("%s %q", v.Findings[0].Summary, v.Findings[0].Details)
	if c.present.best() == "bits" {
		return fmt.Errorf("FALSE REFUTATION: the bits are the spec's on every input: %s", why)
	}
	x, errX := c.x.codesIn(example, "x", c.n)
	w, errW := c.w.codesIn(example, "w", c.n)
	if err := errors.Join(errX, errW); err != nil {
		return fmt.Errorf("%w: %s", err, why)
	}
	at, machine := point{x: x, w: w}, oracle.New(c.model, example.Sizes)
	if acc := c.model.State("acc"); acc != nil {
		if err := machine.Try(exampleData(machine, example), func() { at.stale = machine.Get(oracle.At("acc")).Int }); err != nil {
			return fmt.Errorf("FALSE COUNTEREXAMPLE: no code has the stale value: %s", why)
		}
	}
	r, err := c.read(c.model, example.Sizes, slices.Values([]point{at}))
	// An ensure on integers is about bits without a require.
	switch aboutBits := v.Claim().Required == hex.Bits; {
	case err != nil:
		return err
	case aboutBits && r.inexact != "", !aboutBits && (r.unideal != "" || c.require == "rounding" && r.strayed != ""):
		return nil
	}
	return fmt.Errorf("FALSE COUNTEREXAMPLE: nothing is wrong on it: %s", why)
}

// hold judges a verdict, and words it for the counts.
func (c precisionCase) hold(v kernel.Verdict) (string, error) {
	switch v.Outcome() {
	case kernel.Proved:
		precision, _ := precisionOf(v)
		return "proved " + precision, c.holdProof(v)
	case kernel.Refuted:
		return "refuted", c.holdRefutation(v)
	}
	return "unproved", nil
}

func (l *lab) tryPipeline(p pipeline) error {
	m, err := p.load()
	if err != nil {
		return err
	}
	sizes, _ := m.Sizes(nil)
	c := precisionCase{pipeline: p, model: m, others: map[string]reading{}}
	if c.present, err = c.at(sizes); err != nil {
		return err
	}
	unrolled, err := l.verify(m, nil, unroll.Options{}, func(v kernel.Verdict) error {
		if v.Outcome() == kernel.Refuted && c.present.best() == "bits" {
			return errors.New("FALSE REFUTATION by fingerprints")
		} else if v.Outcome() == kernel.Refuted { // it has no counterexample to replay
			return nil
		}
		_, err := c.hold(v)
		return err
	})
	if err != nil {
		return err
	}
	result, err := c.hold(unrolled)
	if err != nil {
		return fmt.Errorf("by unrolling, %w", err)
	}
	l.count("verify", result, "at best "+c.present.best())

	aligned := proofIn(l.follow(l.workbench(p.files()), tactics.State{}, "load toy/op", "extract-skeleton", "align 300", "relate"))
	for _, attempt := range []proof{aligned, summarised(m)} {
		by, induced, err := l.inductFor(attempt, p.allSizes)
		if err != nil {
			return err
		}
		if result, err = c.hold(induced); err != nil {
			return fmt.Errorf("by %s, %w", by, err)
		}
		l.count(by, result)
	}
	return nil
}

func holdPrecisions(t *testing.T, cases int) {
	l := newLab(t)
	l.each(cases, func(seed int) error {
		p := pipelines.Example(seed)
		if err := guarded(func() error { return l.tryPipeline(p) }); err != nil {
			return fmt.Errorf("%w\n%v", err, p.trial)
		}
		return nil
	})
	l.report()
	l.mustBeSharp(cases, "proved bits", "proved rounding", "refuted")
}

func TestPrecisions(t *testing.T) { holdPrecisions(t, 50) }
