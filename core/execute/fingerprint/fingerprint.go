// Package fingerprint decides a mapping at fixed sizes, in the memory of its tensors. A sum of products of
// data is known only by its value at a random point of a random prime field. All else that is done to it,
// such as a clamp, is followed on terms, once for each class of data. docs/trust.md derives the chance of error.
//
// A mismatch is only a lead: it calls an output wrong once a run on numbers has shown it so.
package fingerprint

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// Options say what to check.
type Options struct {
	Guide Guide
	// Trace has a driver's commands, to check in place of the mmio block.
	Trace *trace.Trace
	// Seed chooses the field and the point. The chance of error holds only for one that was drawn afresh.
	Seed    uint64
	Require hex.Precision
	Shard   Shard
	// OneByOne runs every loop an iteration at a time, to test the kernels against.
	OneByOne bool
	// MaxBytes, unless it is 0, bounds the memory that data take.
	MaxBytes int64
	// Progress is told, now and then, how much of the work is done.
	Progress func(stage string, done float64)
}

// leastCertainty is the least n for which a proof is given that a wrong mapping gets with a chance of 2^-n.
const leastCertainty = 50

// maxWork bounds the innermost iterations of the specs: some hours' worth.
const maxWork = 1 << 40

var one = exact.One

// A job is one question to the engine.
type job struct {
	ctx   context.Context
	model *hex.Model
	sizes hex.Sizes
	Options
	clauses    []*syntax.Clause // the stages, and then the ensures
	first, end int              // of those that the shard judges
	field      Field
	seed       uint64
	// inBits says that the present runs follow the bits, and not the ideal meanings.
	inBits bool
	atoms  map[string]bool
	values map[string]*precision.Domain // has all that an element of each input can be
	bytes  atomic.Int64
	// These bound the chances that a wrong comparison, and that a wrong join, goes unseen.
	comparisonRisk, joinRisk float64
}

func cannotAt(at syntax.Span, format string, args ...any) *machine.Fault {
	return machine.Faultf(machine.Unsupported, at, format, args...)
}

func cannot(format string, args ...any) *machine.Fault {
	return cannotAt(syntax.Span{}, format, args...)
}

func (j *job) grow(bytes int64) {
	if total := j.bytes.Add(bytes); j.MaxBytes > 0 && bytes > 0 && total > j.MaxBytes {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "the data would take over %d MiB of memory", j.MaxBytes>>20))
	}
}

// Verify decides whether a mapping is right for all data, at sizes that Model.Sizes gave. An error is
// the context's, or a *syntax.Error for a trace that cannot be used.
func Verify(ctx context.Context, m *hex.Model, sizes hex.Sizes, o Options) (unroll.Result, error) {
	if !m.IsMapping() {
		return unroll.Result{}, syntax.Errorf(syntax.Span{}, "%s is an accelerator, so there is nothing to verify", m.Name).WithHelp("name a mapping")
	} else if o.Trace == nil && m.NeedCommands() != nil {
		return unroll.Result{}, m.NeedCommands()
	}
	j := &job{ctx: ctx, model: m, sizes: sizes, Options: o, clauses: slices.Concat(m.Stages, m.Ensures), field: NewField(o.Seed), seed: o.Seed}
	j.Require = max(o.Require, m.Required())
	var err error
	if j.first, j.end, err = o.Shard.cut(m, sizes); err != nil {
		return unroll.Result{}, err
	}
	result, err := j.verify()
	if fault := machine.AsFault(err); fault != nil && fault.Kind != machine.BadInput {
		result, err = unroll.Result{Findings: []unroll.Finding{j.Guide.Word(fault)}}, nil
		if fault.Refutes() {
			result.Outcome = unroll.Wrong
		}
	}
	return result, cmp.Or(ctx.Err(), err)
}

func (j *job) verify() (unroll.Result, error) {
	var host []syntax.Stmt
	if j.Trace == nil {
		host = j.model.MMIO.Body
		if _, err := machine.CommandsAreReached(j.ctx, j.model, j.sizes); err != nil {
			return unroll.Result{}, err
		}
	}
	if err := cmp.Or(machine.Survey(j.ctx, j.model, j.sizes, host, true), machine.ComparesACell(j.ctx, j.model, j.sizes)); err != nil {
		return unroll.Result{}, err
	}
	if work := unroll.Work(j.model, j.sizes); work > maxWork {
		return unroll.Result{}, machine.Faultf(machine.Limit, syntax.Span{}, "at these sizes the spec takes about %.0f operations, and fingerprints stop at %d", work, int64(maxWork))
	}
	var s *setback
	var proved unroll.Result
	var err error
	if j.inBits, j.atoms = j.model.WithoutBits() == nil && (j.Require == hex.Bits || j.givensAreEven()), j.model.Atoms(); j.inBits {
		proved, s, err = j.explore()
	}
	if err == nil && (!j.inBits || s != nil && !s.refutes() && j.Require < hex.Bits) {
		j.inBits, j.atoms = false, nil
		proved, s, err = j.explore()
	}
	if err != nil {
		return unroll.Result{}, err
	} else if s != nil {
		return j.examine(s)
	} else if proved.Precision < j.Require {
		finding := unroll.Finding{Summary: fmt.Sprintf("it is right under the ideal meanings, but the precision %v is required, and only %v is shown", j.Require, proved.Precision)}
		for _, doubt := range proved.Doubts {
			finding.Details = append(finding.Details, doubt.Text)
		}
		return unroll.Result{Findings: []unroll.Finding{finding}}, nil
	}
	return proved, nil
}

// givensAreEven spares a run in bits that would stop at once.
func (j *job) givensAreEven() bool {
	return !slices.ContainsFunc(j.model.Givens, func(given *syntax.Clause) bool { return !j.model.Format(j.model.ClauseElem(given)).Even() })
}

// proved words what the runs have relied on.
func (t *table) proved(run unroll.Result) (unroll.Result, error) {
	proof := precision.Proof{Precision: hex.Bits}
	for _, input := range t.model.Inputs {
		if d := t.values[input.Name]; d.Interval != exact.Everything {
			proof.Inputs = append(proof.Inputs, input.Name+" "+d.String())
		}
	}
	if !t.inBits {
		proof = t.idealProof()
	}
	certainty := int(math.Floor(-math.Log2(max(t.comparisonRisk+t.joinRisk, 0x1p-60))))
	if certainty < leastCertainty {
		return unroll.Result{}, cannot("the fingerprints agree, but wrong ones might with a chance of up to 2^-%d", certainty)
	}
	proof.Inputs = grouped(proof.Inputs)
	proof.Assumptions = slices.Concat(proof.Assumptions, run.Assumptions)
	proof.Assumptions = append(proof.Assumptions, fmt.Sprintf("a wrong mapping passes with a chance of at most 2^-%d; the seed was %d", certainty, t.seed))
	if t.Shard.Count > 0 {
		stages := t.model.Stages[t.first:min(t.end, len(t.model.Stages))]
		proof.Assumptions = slices.Insert(proof.Assumptions, 0, fmt.Sprintf("only the stages from %s to %s are checked: the mapping is proved once all %d shards are",
			hex.Staged(stages[0]), hex.Staged(stages[len(stages)-1]), t.Shard.Count))
	}
	return unroll.Result{Outcome: unroll.Right, Proof: proof, Report: run.Report}, nil
}

// grouped has a network's many inputs share their ranges.
func grouped(inputs []string) (groups []string) {
	if len(inputs) <= 4 {
		return inputs
	}
	var ranges []string
	names := map[string][]string{}
	for _, input := range inputs {
		name, values, _ := strings.Cut(input, " ")
		if names[values] = append(names[values], name); len(names[values]) == 1 {
			ranges = append(ranges, values)
		}
	}
	for _, values := range ranges {
		groups = append(groups, strings.Join(names[values], ", ")+" "+values)
	}
	return groups
}
