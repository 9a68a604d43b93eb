package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/emit"
	"github.com/bolt-prover/bolt/tactics/refute"
	"github.com/bolt-prover/bolt/tactics/safefile"
)

// A verification is what bolt verify was asked.
type verification struct {
	trace, counterexample string
	inputs                []string
	format, engine        choiceFlag
	seed                  uint64
	shard                 shardFlag
	memory                int64
}

type shardFlag struct{ fingerprint.Shard }

func (*shardFlag) Type() string { return "I/N" }

func (f *shardFlag) String() string {
	if f.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", f.Index, f.Count)
}

func (f *shardFlag) Set(text string) error {
	if _, err := fmt.Sscanf(text, "%d/%d", &f.Index, &f.Count); err != nil || f.Index < 1 || f.Index > f.Count || f.String() != text {
		return errors.New("expected I/N with I from 1 to N, such as 2/8")
	}
	return nil
}

func (a *app) verifyCommand() *cobra.Command {
	v := verification{format: newChoice(emit.Formats...), engine: choiceFlag{words: []string{string(kernel.Unrolling), string(kernel.Fingerprints)}}}
	cmd := &cobra.Command{
		Use:   "verify MAPPING",
		Short: "Check a mapping or a trace for all data, with no proof or solver",
		Example: `  bolt verify flexasr/linear --set rows=10
  bolt verify flexasr/maxpool --trace driver.csv
  bolt verify matrix/faults/transposed --counterexample wrong.csv
  bolt verify network.hex --trace network.trace --shard 2/8`,
		Args:              arguments("MAPPING"),
		ValidArgsFunction: completeModels,
		RunE: a.work(func(ctx context.Context, args []string) error {
			var result batch.Result
			started := time.Now()
			result.Err = tactics.Guard(func() error { return a.verify(ctx, args[0], v, &result) })
			if result.Took = time.Since(started); result.Report != nil {
				result.Report.Stats.Seconds = result.Took.Seconds()
			}
			if a.exit = result.Exit(); a.json {
				result.PrintJSON(a.out, a.errs, cmp.Or(kernel.Engine(v.engine.chosen), kernel.Unrolling))
			} else {
				result.Print(a.out, a.errs)
			}
			if a.exit != batch.Refuted || v.counterexample == "" {
				return nil
			}
			if err := a.saveCounterexample(ctx, result.Report.Verdict.Unrolled.Counterexample, v); err != nil {
				a.errs.Warning(syntax.Errorf(syntax.Span{}, "no counterexample was saved: %v", err)) // the verdict stands
			}
			return nil
		}),
	}
	cmd.Flags().SortFlags = false
	a.setFlag(cmd)
	a.requireFlag(cmd)
	cmd.Flags().StringVar(&v.trace, "trace", "", "check the commands in `FILE`, not the mapping's own")
	cmd.Flags().StringArrayVar(&v.inputs, "inputs", nil, "check the trace's packing of the tensors in `FILE`")
	cmd.Flags().StringVar(&v.counterexample, "counterexample", "", "if refuted, write a trace that shows it to `FILE`")
	v.format.add(cmd, "format", "the counterexample's format")
	v.engine.add(cmd, "engine", "the engine, in place of the quicker one")
	cmd.Flags().Var(&v.shard, "shard", "check only part I of N of the stages")
	cmd.Flags().Uint64Var(&v.seed, "seed", 0, "replay the fingerprints of the seed `N`")
	cmd.Flags().Int64Var(&v.memory, "memory", 0, "give fingerprints `MIB` for data (default: half of what is free)")
	a.jsonFlag(cmd)
	return cmd
}

func (a *app) verify(ctx context.Context, mapping string, v verification, result *batch.Result) error {
	if v.inputs != nil && v.trace == "" {
		return syntax.Errorf(syntax.Span{}, "--inputs needs --trace").WithHelp("without a trace, verify covers all inputs")
	}
	m, sizes, err := a.loadMapping(mapping)
	if err != nil {
		return err
	}
	result.State = tactics.State{Model: m, Set: a.set.sizes}
	if err := safefile.Check(v.counterexample, safefile.Output, append(filesRead(m, v.inputs), v.trace)...); err != nil {
		return err
	}
	options := unroll.Options{Require: a.required(), Progress: func(p unroll.Progress) { a.meter.Progress(p.String(), 0, 0) }}
	if v.trace != "" {
		if options.Trace, err = trace.ReadFile(v.trace); err != nil {
			return err
		}
	}
	if options.Inputs, err = readInputs(m, sizes, v.inputs); err != nil {
		return err
	}
	verdict, err := refute.Decide(ctx, m, sizes, refute.Request{Options: options, Engine: kernel.Engine(v.engine.chosen),
		Shard: v.shard.Shard, Seed: cmp.Or(v.seed, rand.Uint64()), MaxBytes: cmp.Or(v.memory<<20, freeMemory()/2)})
	if err != nil {
		return err
	}
	for _, warning := range verdict.Unrolled.Warnings {
		a.errs.Warning(warning)
	}
	result.Report = &tactics.Report{Model: m, Verdict: verdict}
	return nil
}

// loadMapping is load for the subcommands that an accelerator alone is no use to.
func (a *app) loadMapping(name string) (*hex.Model, hex.Sizes, error) {
	m, sizes, err := a.load(name)
	if m != nil && !m.IsMapping() {
		err = syntax.Errorf(syntax.Span{}, "%s is an accelerator, not a mapping", m.Name).WithHelp("bolt list names the shipped mappings")
	}
	return m, sizes, err
}

func readInputs(m *hex.Model, sizes hex.Sizes, sources []string) (host.Inputs, error) {
	if sources == nil {
		return nil, nil
	}
	return host.ReadInputs(m, sizes, sources...)
}

func (a *app) saveCounterexample(ctx context.Context, c *unroll.Counterexample, v verification) error {
	if c == nil {
		return errors.New("fingerprints keep none; --seed repeats the run")
	}
	t, err := refute.Trace(ctx, c)
	if err == nil {
		err = a.writeTrace(t, v.format, v.counterexample)
	}
	if err == nil {
		a.errs.Text("wrote the counterexample to " + v.counterexample)
	}
	return err
}
