// Package tactics has the states of a proof, which never change, and the tactics that lead from one
// to the next. It proposes; package kernel checks.
package tactics

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/digits"
	"github.com/bolt-prover/bolt/tactics/registers"
	"github.com/bolt-prover/bolt/tactics/witness"
)

// DefaultTimeout bounds the solver's work on one condition.
const DefaultTimeout = 30 * time.Second

// A Workbench holds what tactics need beside a state. It serves one command at a time.
type Workbench struct {
	Models fs.FS  // the shipped accelerators
	Dir    string // where the path of a load starts
	// Pinned sizes override the mapping's and the script's, and stay fixed in a proof for all sizes.
	Pinned hex.Sizes
	// Values do the same for real parameters.
	Values hex.Values
	// Require is the precision that every check must reach.
	Require hex.Precision
	Solver  *solver.Pool
	// Timeout bounds the solver's work on one condition; 0 stands for DefaultTimeout.
	Timeout time.Duration
	// Flatten has check assume invariants at every element. AllSizes makes check mean check all-sizes.
	Flatten, AllSizes bool
	// Progress, if not nil, hears how far a long command has come. Any goroutine may call it.
	Progress func(what string, done, total int64)

	memo     vc.Memo
	runs     witness.Memo
	skeleton *skeleton.Skeleton
}

func (w *Workbench) options() vc.Options {
	options := vc.Options{Pool: w.Solver, Memo: &w.memo, Adviser: digits.Advise, Describer: registers.Claims, Timeout: w.Timeout}
	if options.Timeout == 0 {
		options.Timeout = DefaultTimeout
	}
	return options
}

func (w *Workbench) progress(what string, done, total int64) {
	if w.Progress != nil {
		w.Progress(what, done, total)
	}
}

// A Step is a command as a script records it, and the state after it.
type Step struct {
	Command string
	State   State
}

// An Outcome is what a command did.
type Outcome struct {
	// Steps is empty for a command that only shows something. A search gives the steps that it found.
	Steps []Step
	// Text is what the command has to say beyond the new state, in lines that each end in a newline.
	Text string
}

// A Tactic is a command that reads a state, and may lead to a new one.
type Tactic struct {
	Name     string
	Usage    []string
	Synopsis string
	Details  string
	Fails    string
	// Example holds commands that run as they are.
	Example []string

	// parse reads the whole command, name included.
	parse func(src *syntax.Source) (action, error)
}

// An action is a parsed command. One that makes a single step may leave the step's Command empty.
type action func(ctx context.Context, w *Workbench, s State) (Outcome, error)

// All lists the tactics in the order in which a proof meets them.
func All() []Tactic {
	return []Tactic{loadTactic(), setTactic(), varyTactic(), extractTactic(), rewriteTactic(), sketchTactic(), summariseTactic(), invariantTactic(), checkTactic(),
		hintTactic(), alignTactic(), relateTactic(), inferTactic(), autoTactic(), showTactic(), statsTactic(), assumptionsTactic(), exportTactic()}
}

// Find gives the tactic of a name.
func Find(name string) (Tactic, bool) {
	all := All()
	if at := slices.IndexFunc(all, func(t Tactic) bool { return t.Name == name }); at >= 0 {
		return all[at], true
	}
	return Tactic{}, false
}

// arguments makes a tactic's parse function from a reader of the tokens after its name.
func arguments(read func(p *syntax.Parser) action) func(*syntax.Source) (action, error) {
	return func(src *syntax.Source) (action, error) {
		return syntax.Parse(src, func(p *syntax.Parser) action {
			p.Phrase("a tactic")
			return read(p)
		})
	}
}

// Word is the span of a command's first word.
func Word(src *syntax.Source) syntax.Span {
	start := len(src.Text) - len(strings.TrimLeft(src.Text, " \t\n"))
	length := strings.IndexAny(src.Text[start:]+" ", " \t\n")
	return syntax.Span{Source: src, Start: start, End: start + length}
}

func parse(src *syntax.Source) (action, error) {
	word := Word(src)
	tactic, ok := Find(word.Text())
	if !ok {
		var names []string
		for _, t := range All() {
			names = append(names, t.Name)
		}
		return nil, syntax.Errorf(word, "unknown tactic %q", word.Text()).Suggest(word.Text(), names)
	}
	return tactic.parse(src)
}

// Parse finds the mistakes in a command that need no state to be seen.
func Parse(src *syntax.Source) error {
	_, err := parse(src)
	return err
}

// Incomplete reports whether a command needs another line before it can run.
func Incomplete(src *syntax.Source) bool {
	mistake := new(syntax.Error)
	return errors.As(Parse(src), &mistake) && mistake.Incomplete
}

// Run runs one command on a state, which it leaves as it is.
func (w *Workbench) Run(ctx context.Context, s State, src *syntax.Source) (Outcome, error) {
	act, err := parse(src)
	var outcome Outcome
	if err == nil {
		outcome, err = act(ctx, w, s)
	}
	if err != nil {
		return Outcome{}, Located(err, src)
	}
	if len(outcome.Steps) == 1 && outcome.Steps[0].Command == "" {
		outcome.Steps[0].Command = strings.TrimSpace(src.Text)
	}
	return outcome, nil
}

// Located puts an error that has no place of its own at the command.
func Located(err error, src *syntax.Source) error {
	whole := syntax.Span{Source: src, Start: Word(src).Start, End: len(strings.TrimRight(src.Text, " \t\n"))}
	if limit := solver.LimitError(""); errors.As(err, &limit) {
		return syntax.Errorf(whole, "%v", limit).WithHelp("simplify the addresses, or use check unroll")
	}
	if mistake := new(syntax.Error); errors.As(err, &mistake) && mistake.Span.Source == nil {
		placed := *mistake
		placed.Span = whole
		return &placed
	}
	return err
}

// stepTo is the outcome of a command that leads to one new state.
func stepTo(s State, text string) Outcome { return Outcome{[]Step{{State: s}}, text} }
