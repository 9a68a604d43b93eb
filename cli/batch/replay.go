package batch

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// Output says where a replay writes, and how much.
type Output struct {
	Out, Errs *screen.Screen
	JSON      bool
	// Verbose shows what each step says, and the alignment after it; Echo, its command too.
	Verbose, Echo bool
}

// A Replay is a session that no one watches. It keeps a result for each check, each error, and each
// proof that is left unchecked.
type Replay struct {
	Output
	Session *session.Session
	Results []Result

	script  string
	started time.Time
	seen    map[*tactics.Report]bool
}

// NewReplay starts the replay of the script of that name.
func NewReplay(script string, bench *tactics.Workbench, output Output) *Replay {
	r := &Replay{Output: output, script: script, started: time.Now(), seen: map[*tactics.Report]bool{}}
	r.Session = &session.Session{Bench: bench, Listen: r.listen}
	return r
}

// Do runs a command, and reports whether it succeeded.
func (r *Replay) Do(ctx context.Context, c session.Command) bool {
	if r.Echo {
		r.chatter().Echo(c.OneLine())
	}
	err := r.Session.Do(ctx, c)
	if err != nil {
		r.Fail(err)
	}
	return err == nil
}

// Fail notes an error.
func (r *Replay) Fail(err error) { r.add(Result{Err: err, State: r.Session.State()}) }

// Finish notes a last proof that was not checked, unless an error says so already.
func (r *Replay) Finish() {
	if state := r.Session.State(); state.Report == nil && Worst(r.Results) != Failed && Worst(r.Results) != Interrupted {
		r.add(Result{State: state})
	}
}

// Play runs a script up to its first error.
func (r *Replay) Play(ctx context.Context, script *session.Script) {
	for _, c := range script.Commands {
		known := len(r.Results)
		ok := r.Do(ctx, c)
		if len(r.Results) > known && r.Results[len(r.Results)-1].mendable() {
			r.Errs.Help("bolt step %s --line %d%s opens the proof there", r.script, c.Line(), sizeFlags(r.Session.Bench))
		}
		if !ok {
			return
		}
		if r.Session.Ended() {
			break
		}
	}
	r.Finish()
}

// mendable reports whether other steps could make a proof of this result.
func (r Result) mendable() bool {
	if _, noSolver := errors.AsType[*solver.MissingError](r.Err); noSolver {
		return false
	}
	_, badSizes := r.State.Sizes()
	return badSizes == nil && (r.Exit() == Failed || r.Exit() == Unproved && r.Report != nil)
}

func sizeFlags(bench *tactics.Workbench) (flags string) {
	for _, name := range slices.Sorted(maps.Keys(bench.Pinned)) {
		flags += fmt.Sprintf(" --set %s=%d", name, bench.Pinned[name])
	}
	if bench.AllSizes {
		flags += " --all-sizes"
	}
	return flags
}

// chatter is the screen for all but results, which with JSON have standard output to themselves.
func (r *Replay) chatter() *screen.Screen {
	if r.JSON {
		return r.Errs
	}
	return r.Out
}

func (r *Replay) listen(e session.Event) {
	if r.Verbose || len(e.Steps) == 0 {
		r.chatter().Event(e)
	} else if e.Found() {
		r.chatter().Text(e.Text)
	}
	before := e.Before
	for i, step := range e.Steps {
		state := step.State
		if before.Model != nil && before.Model != state.Model && before.Report == nil && !restarts(before, state) {
			r.add(Result{State: before})
		}
		if state.Report != nil && !r.seen[state.Report] {
			r.seen[state.Report] = true
			r.add(Result{Report: state.Report, State: state})
		} else if r.Verbose && i == len(e.Steps)-1 {
			r.chatter().Text(state.Status())
		}
		before = state
	}
}

// restarts reports whether a load gives up nothing but a load of the same file, as when a script is piped to bolt MAPPING.
func restarts(before, after tactics.State) bool {
	return before.Model.Sources[0].Name == after.Model.Sources[0].Name && before.Relation == nil &&
		len(before.Derivation.Steps()) == 0 && len(before.Set) == len(after.Set)
}

func (r *Replay) add(result Result) {
	result.Script, result.Took, r.started = r.script, time.Since(r.started), time.Now()
	if result.Report != nil {
		whole := *result.Report
		whole.Stats.Seconds, result.Report = seconds(result.Took), &whole
	}
	if r.Results = append(r.Results, result); r.JSON {
		result.PrintJSON(r.Out, r.Errs, kernel.Induction)
	} else {
		result.Print(r.Out, r.Errs)
	}
}
