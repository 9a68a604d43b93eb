package cli

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// options are the flags that several subcommands have.
type options struct {
	set                          setFlag
	allSizes, json               bool
	quantifiers, solver, require choiceFlag
	timeout                      timeoutFlag
	seed                         uint16
}

func defaultOptions() options {
	return options{
		set:         setFlag{hex.Sizes{}, hex.Values{}},
		quantifiers: newChoice("instantiate", "flatten"),
		solver:      newChoice(solver.Names...),
		require:     newChoice(hex.Precisions...),
		timeout:     timeoutFlag{tactics.DefaultTimeout},
	}
}

func (a *app) setFlag(cmd *cobra.Command) {
	cmd.Flags().Var(a.set, "set", "give a parameter a value (repeatable)")
}

func (a *app) jsonFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.json, "json", false, "print each result as a line of JSON")
}

func (a *app) requireFlag(cmd *cobra.Command) {
	a.require.add(cmd, "require", "the precision that a proof must reach")
}

func (a *app) required() hex.Precision {
	return hex.Precision(slices.Index(hex.Precisions, a.require.chosen))
}

// proofFlags adds the flags that bench reads.
func (a *app) proofFlags(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	a.setFlag(cmd)
	cmd.Flags().BoolVar(&a.allSizes, "all-sizes", false, "prove for all sizes that --set leaves open")
	a.requireFlag(cmd)
	a.quantifiers.add(cmd, "quantifiers", "how invariants are used")
	a.solver.add(cmd, "solver", "the SMT solver")
	cmd.Flags().Var(&a.timeout, "timeout", "the solver's time per condition")
	cmd.Flags().Uint16Var(&a.seed, "seed", 0, "give the solver the random seed `N`")
}

// bench makes a workbench from the flags. All share one pool of solvers, which the first call makes.
func (a *app) bench() *tactics.Workbench {
	a.startPool.Do(func() { a.pool = solver.NewPool(solver.Config{Name: a.solver.chosen, Seed: int(a.seed)}) })
	return &tactics.Workbench{
		Models: accelerators.Files, Pinned: a.set.sizes, Solver: a.pool, Timeout: a.timeout.Duration,
		Flatten: a.quantifiers.chosen == "flatten", AllSizes: a.allSizes, Progress: a.meter.Progress, Values: a.set.values, Require: a.required(),
	}
}

func (a *app) output() batch.Output { return batch.Output{Out: a.out, Errs: a.errs, JSON: a.json} }

func loader() hex.Loader { return hex.Loader{Shipped: accelerators.Files} }

// load reads a model, and gives its sizes under --set.
func (a *app) load(name string) (*hex.Model, hex.Sizes, error) {
	files := loader()
	files.Values = a.set.values
	m, err := files.Load(name)
	if err != nil {
		return nil, nil, err
	}
	sizes, err := m.Sizes(a.set.sizes)
	return m, sizes, err
}

func completeModels(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return startingWith(typed, loader().ShippedNames()), cobra.ShellCompDirectiveDefault
}

func completeScripts(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	return startingWith(typed, session.ScriptNames(scripts.Files)), cobra.ShellCompDirectiveDefault
}

// startingWith filters here, since a shell offers files only when it is given no other choice.
func startingWith(typed string, names []string) []string {
	return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, typed) })
}

// A setFlag gathers NAME=VALUE, of which one flag may have several with commas between.
type setFlag struct {
	sizes  hex.Sizes // the whole numbers
	values hex.Values
}

func (setFlag) String() string { return "" }
func (setFlag) Type() string   { return "NAME=VALUE" }

var decimal = regexp.MustCompile(`^-?[0-9]{1,40}(\.[0-9]{1,80}|(\.[0-9]{1,80})?e-[0-9]{1,2})$`)

func (f setFlag) Set(text string) error {
	for pair := range strings.SplitSeq(text, ",") {
		name, number, _ := strings.Cut(pair, "=")
		name, number = strings.TrimSpace(name), strings.TrimSpace(number)
		base := 10 // a leading 0 does not mean octal
		if strings.HasPrefix(number, "0x") {
			base = 0
		}
		value, err := strconv.ParseInt(number, base, 64)
		switch {
		case decimal.MatchString(number) && name != "":
			fraction, _ := new(big.Rat).SetString(number)
			if f.values[name] = exact.FromRat(fraction); fraction.IsInt() {
				f.sizes[name], _ = f.values[name].Int64()
			}
		case errors.Is(err, strconv.ErrRange):
			return errors.New("a parameter goes up to 2^40")
		case err != nil || name == "":
			return errors.New("expected a name and a whole number, as in rows=32, or a decimal for a real parameter")
		default:
			f.sizes[name], f.values[name] = value, exact.Int(value)
		}
	}
	return nil
}

// A choiceFlag is one of a few words; the first is the default.
type choiceFlag struct {
	words  []string
	chosen string
	isSet  bool
}

func newChoice(words ...string) choiceFlag { return choiceFlag{words: words, chosen: words[0]} }

func (f *choiceFlag) add(cmd *cobra.Command, name, usage string) {
	cmd.Flags().Var(f, name, usage+":\n"+strings.Join(f.words, ", "))
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(f.words, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (f *choiceFlag) String() string { return f.chosen }
func (*choiceFlag) Type() string     { return "NAME" }

func (f *choiceFlag) Set(word string) error {
	if !slices.Contains(f.words, word) {
		return fmt.Errorf("the choices are %s", strings.Join(f.words, ", "))
	}
	f.chosen, f.isSet = word, true
	return nil
}

// A timeoutFlag is a positive duration; a bare number is in seconds.
type timeoutFlag struct{ time.Duration }

func (*timeoutFlag) Type() string { return "D" }

func (f *timeoutFlag) Set(text string) (err error) {
	if f.Duration, err = time.ParseDuration(text); err != nil {
		f.Duration, err = time.ParseDuration(text + "s")
	}
	if err != nil || f.Duration < time.Millisecond || f.Duration > 500*time.Hour {
		return errors.New("expected a time from 1ms to 500h, such as 30s or 2m")
	}
	return nil
}
