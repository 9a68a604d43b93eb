package unroll

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/meaning"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// fewSteps is the length of a run up to which bits are tried, and an overflow looked for, though nobody requires it.
const fewSteps = 30_000

// decide tries first to get by without looking into the fns that the specs call.
func (j *job) decide() (Result, error) {
	if j.atoms = j.model.Atoms(); j.atoms != nil && !j.invariants && len(j.ranges.Doubts) == 0 {
		if result, err := j.decideOnce(); err != nil || result.Outcome != Undecided {
			return result, err
		}
	}
	j.atoms = nil
	return j.decideOnce()
}

// decideOnce runs under the ideal meanings, and then by the bits if that can settle what is left.
func (j *job) decideOnce() (Result, error) {
	isDefined, cancel := j.plainlyDefined()
	defer cancel()
	found := &findings{Analysis: precision.New(j.model, j.sizes, j.sizes, meaning.Tester(j.ctx, j.model, j.sizes))}
	found.Atoms = j.atoms
	found.Doubt(j.ranges.Doubts...)
	ideal, err := j.explore(nil, found)
	if err == nil && !ideal.failed() && !isDefined() {
		err = ideal.checkUnread()
	}
	if err = cmp.Or(err, j.ctx.Err()); err != nil {
		return Result{}, err
	}
	d := &decision{job: j, found: found, ideal: ideal, required: max(j.Require, j.model.Required()), isDefined: isDefined}
	result, err := d.conclude()
	result.Commands, result.Products = ideal.HostSteps(), ideal.forms.Products()
	result.Outputs = len(slices.DeleteFunc(slices.Clone(ideal.goals), func(g machine.Goal) bool { return !g.IsOutput() }))
	return result, err
}

// A decision is a job with its runs.
type decision struct {
	*job
	found       *findings
	ideal, bits *run
	required    hex.Precision
	isDefined   func() bool
}

func (d *decision) conclude() (Result, error) {
	fault := d.ideal.fault
	if mistake, ok := errors.AsType[*syntax.Error](d.found.Contradiction); ok && (fault == nil || !fault.Refutes()) {
		return Result{Findings: []Finding{{mistake.Span, mistake.Msg, []string{mistake.Help}}}}, nil
	} else if fault != nil && fault.Kind == machine.Limit {
		return Result{Findings: []Finding{d.Guide.Word(fault)}}, nil
	} else if d.atoms != nil {
		return d.concludeByAtoms()
	} else if d.ideal.failed() {
		return d.afterFailure()
	} else if cell := d.ideal.untried; cell != nil {
		return Result{Findings: []Finding{{cell.At, fmt.Sprintf("the run depends on the integer in %v, which no command has set", *cell), []string{
			"nothing is wrong when such integers start at 0, but they have too many values to try",
			"set it with a command, or give it an idle value, or prove the mapping by induction",
		}}}}, nil
	}
	proof, optional := d.idealProof(), !d.Hasty && d.ideal.Steps() <= fewSteps
	if proof.Precision < d.required || proof.Precision < hex.Bits && optional {
		if right, err := d.runBits(); right || err != nil {
			return d.proved(precision.Proof{Precision: hex.Bits}), err
		}
	}
	if proof.Precision < d.required {
		return d.suspect(cmp.Or(d.usableBits(), d.ideal), &proof).examine()
	}
	result := d.proved(proof)
	if proof.Precision == hex.Ideal && d.hasBits() && len(d.ideal.ranging.risks) > 0 && optional {
		result.Assumptions = append(d.suspect(d.ideal, &proof).illustrate(), result.Assumptions...)
	}
	return result, d.ctx.Err()
}

// concludeByAtoms rests on this: a fn's bits are some function into its type, so what holds for every such
// function holds for them. Its arguments' values stand for their codes, since their formats are even and no
// call before it rounds. If that does not settle it in bits, the outcome is left open.
func (d *decision) concludeByAtoms() (Result, error) {
	if d.ideal.failed() {
		return d.suspect(d.ideal, nil).examine()
	} else if proof := d.idealProof(); proof.Precision == hex.Bits && d.ideal.untried == nil {
		return d.proved(proof), nil
	}
	return Result{}, nil
}

// idealProof is what a run that is right under the ideal meanings shows of bits.
func (d *decision) idealProof() precision.Proof {
	highest, summary := hex.Bits, d.found.Summary
	if d.found.valuesOnly {
		highest = hex.Rounding
	}
	summary.Doubt(d.found.SpecDoubts()...)
	return summary.Proof(d.found.Uses(), highest)
}

// afterFailure decides a mapping that is not seen to be right under the ideal meanings. It may yet be in bits.
func (d *decision) afterFailure() (result Result, err error) {
	if fault := d.ideal.fault; d.required < hex.Bits || fault != nil && fault.Refutes() && fault.When == machine.True {
		if result, err = d.suspect(d.ideal, nil).examine(); err != nil || result.Outcome == Wrong || d.ideal.unread {
			return result, err
		}
	}
	if right, err := d.runBits(); right || err != nil {
		return d.proved(precision.Proof{Precision: hex.Bits}), err
	} else if d.required < hex.Bits || result.Findings != nil {
		return result, nil
	}
	return d.suspect(cmp.Or(d.usableBits(), d.ideal), nil).examine()
}

// hasBits reports whether the mapping can be run in bits.
func (d *decision) hasBits() bool { return d.model.WithoutBits() == nil && !d.ranges.Impossible }

// runBits runs each fn by its bits, but for those that are known to be their ideal meanings wherever an output depends on them.
func (d *decision) runBits() (right bool, err error) {
	if !d.hasBits() || len(d.ranges.Doubts) > 0 || (d.required < hex.Bits || d.hasUneven()) && d.failsAtRandom() {
		return false, nil
	}
	// A run in bits takes some more steps than the ideal one. If it takes very many, it is not going to end well.
	d.bitsSteps = 1<<20 + 256*d.ideal.Steps()
	if d.required > hex.Ideal {
		d.bitsSteps *= 16
	}
	settled := map[*syntax.Fn]bool{}
	uses, followed := d.found.Uses(), d.ideal.fault == nil && d.ideal.untried == nil && d.ideal.guesses == nil && d.found.Contradiction == nil
	if followed && !slices.ContainsFunc(uses, func(u *precision.Use) bool { return !u.Proved }) &&
		!slices.ContainsFunc(d.found.Doubts, func(doubt precision.Doubt) bool { return doubt.Fn == nil }) {
		for _, use := range uses {
			settled[use.Fn] = use.Exact && (use.Fn.Result == syntax.BoolType || d.model.Format(use.Fn.Result).Even())
		}
		for _, doubt := range d.found.Doubts {
			settled[doubt.Fn] = false
		}
	}
	d.bits, err = d.explore(func(fn *syntax.Fn) bool { return !settled[fn] }, nil)
	if err == nil && !d.bits.failed() && d.ideal.failed() && !d.isDefined() {
		err = d.bits.checkUnread()
	}
	return err == nil && !d.bits.failed() && d.bits.untried == nil, err
}

func (d *decision) hasUneven() bool {
	return slices.ContainsFunc(d.found.Uses(), func(u *precision.Use) bool {
		return u.Fn.Result != syntax.BoolType && !d.model.Format(u.Fn.Result).Even()
	})
}

// failsAtRandom spares a symbolic run in bits where one on numbers already fails, as it does wherever the hardware rounds.
func (d *decision) failsAtRandom() bool {
	drawn := map[[2]int64]*big.Rat{}
	_, err := sim.Run(d.ctx, d.model, d.sizes, sim.Options{InBits: true, Trace: d.Trace, Feeds: d.feeds, MaxSteps: d.maxSteps(),
		Inputs: func(name string, element int64) *big.Rat {
			input := slices.Index(d.model.Inputs, d.model.Input(name))
			key := [2]int64{int64(input), element}
			if values := d.ranges.Of(input, element); drawn[key] == nil {
				fraction := exact.Dyadic(rand.New(rand.NewPCG(uint64(input), uint64(element))).Int64N(1<<17)-1<<16, -16)
				drawn[key] = values.Near(exact.Min(values.Magnitude(), exact.Int(1<<30)).Mul(fraction)).Rat()
			}
			return drawn[key]
		}})
	return machine.AsFault(err) != nil && machine.AsFault(err).Refutes()
}

// usableBits is the run in bits, if it got far enough to say where to look.
func (d *decision) usableBits() *run {
	if d.bits == nil || !d.bits.failed() || d.bits.fault != nil && !d.bits.fault.Refutes() {
		return nil
	}
	return d.bits
}

// proved words what a run that found nothing wrong has relied on.
func (d *decision) proved(proof precision.Proof) Result {
	r, add := d.ideal, func(sentence string) { proof.Assumptions = append(proof.Assumptions, sentence) }
	if r.failed() {
		r = d.bits
	}
	proof.Assumptions = append(proof.Assumptions, Start(r.Machine)...)
	if r.Trace != nil && (r.feeds.LeftOut(r.Trace) || r.Inputs == nil) {
		add(Loading(r.feeds.LeftOut(r.Trace)))
	}
	if r.Trace != nil && slices.ContainsFunc(r.goals, func(g machine.Goal) bool { return g.IsOutput() && g.Read == 0 }) {
		add("outputs that no window can read are taken as the trace leaves them")
	}
	proof.Inputs = d.ranges.Words()
	return Result{Outcome: Right, Proof: proof, Report: Report{Warnings: sim.LeftOver(r.Machine)}}
}

// Start words what a run has taken the hardware's first state to be.
func Start(m *machine.Machine) (sentences []string) {
	var idle []string
	for _, state := range m.Model.States {
		if state.MustEndIdle() && m.Uses(state.Name) {
			idle = append(idle, fmt.Sprintf("%s = %v", state.Name, state.Idle))
		}
	}
	if idle != nil {
		sentences = append(sentences, "registers start at their idle values: "+strings.Join(idle, ", "))
	}
	for _, resting := range m.Model.Restings {
		if slices.ContainsFunc(slices.Collect(maps.Keys(syntax.FreeNames(resting.Cond))), m.Uses) {
			sentences = append(sentences, "the hardware starts at rest: "+resting.Cond.String())
		}
	}
	return sentences
}

// Loading words how a trace is taken to establish the givens.
func Loading(leftOut bool) string {
	if leftOut {
		return "the trace loads none of the tensors, so the givens are taken to hold at its start"
	}
	return "the data that the trace loads into the given cells are the input tensors: the host's packing is not checked"
}
