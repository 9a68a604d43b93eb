// Package batch replays scripts with no one at the keyboard, and gives the results as text, JSON,
// JUnit XML and an exit code.
package batch

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/repl"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/tactics"
)

// An Exit is Bolt's exit code.
type Exit int

// The exit codes.
const (
	Proved      Exit = 0
	Refuted     Exit = 1
	Failed      Exit = 2
	Unproved    Exit = 3
	Interrupted Exit = repl.ExitInterrupted
)

// bySeverity has the mildest first.
var bySeverity = []Exit{Proved, Unproved, Refuted, Failed, Interrupted}

func (e Exit) String() string {
	return map[Exit]string{Proved: "proved", Refuted: "refuted", Failed: "error", Unproved: "unproved", Interrupted: "interrupted"}[e]
}

// Worst is the exit code for several results.
func Worst(results []Result) Exit {
	worst := 0
	for _, r := range results {
		worst = max(worst, slices.Index(bySeverity, r.Exit()))
	}
	return bySeverity[worst]
}

// A Result is how one proof ended: in an error, in the verdict of a check, or else unchecked.
type Result struct {
	// Script is empty for a proof that has none.
	Script string
	Err    error
	Report *tactics.Report
	// State is the last one, and Took covers the whole proof.
	State tactics.State
	Took  time.Duration
}

// Exit is the exit code for this result alone.
func (r Result) Exit() Exit {
	switch {
	case errors.Is(r.Err, context.Canceled):
		return Interrupted
	case r.Err != nil:
		return Failed
	case r.Report == nil:
		return Unproved
	}
	return Exit(r.Report.Verdict.Outcome().ExitCode())
}

const neverChecked = "no check follows the last step"

// Print writes a verdict to out, or an error to errs.
func (r Result) Print(out, errs *screen.Screen) {
	switch {
	case r.Err != nil:
		errs.Error(r.Err)
	case r.Report != nil:
		out.Report(r.Report)
	case r.State.Model != nil:
		out.Verdict(kernel.Unproved, r.State.Model.Name, []string{neverChecked})
	default:
		out.Verdict(kernel.Unproved, r.Script, []string{"no mapping was loaded, so nothing was checked"})
	}
}

// A record is a result as --json gives it.
type record struct {
	Verdict     string             `json:"verdict"`
	Script      string             `json:"script,omitempty"`
	Mapping     string             `json:"mapping"`
	Engine      kernel.Engine      `json:"engine"`
	Sizes       hex.Sizes          `json:"sizes"`
	Symbolic    []string           `json:"symbolic"`
	Region      []string           `json:"region"`
	Assumptions []string           `json:"assumptions"`
	Findings    []finding          `json:"findings"`
	Warnings    []finding          `json:"warnings"`
	Stats       tactics.Stats      `json:"stats"`
	Precision   string             `json:"precision,omitempty"`
	Required    string             `json:"required"`
	ErrorBound  *float64           `json:"error_bound,omitempty"`
	Inputs      []string           `json:"inputs"`
	Reals       map[string]float64 `json:"reals"`
	// Seed is a string, since it may have more digits than a reader's numbers.
	Seed  string `json:"seed,omitempty"`
	Shard *shard `json:"shard,omitempty"`
}

type shard struct {
	fingerprint.Shard
	Digest string `json:"digest"`
}

type finding struct {
	File    string   `json:"file,omitempty"`
	Line    int      `json:"line,omitempty"`
	Column  int      `json:"column,omitempty"`
	Summary string   `json:"summary"`
	Details []string `json:"details"`
}

func newFinding(at syntax.Span, summary string, details ...string) finding {
	f := finding{Summary: summary, Details: slices.DeleteFunc(append([]string{}, details...), func(d string) bool { return d == "" })}
	if at.Source != nil {
		f.File = at.Source.Name
		f.Line, f.Column = at.Position()
	}
	return f
}

// PrintJSON writes the result to out as one line, and an error to errs as well. The engine is
// the one that gave the verdict or, if none did, the one that would have.
func (r Result) PrintJSON(out, errs *screen.Screen, engine kernel.Engine) {
	none := []string{}
	rec := record{r.Exit().String(), r.Script, "", engine, hex.Sizes{}, none, none, none, []finding{}, []finding{}, r.State.Stats(), "", "", nil, none, map[string]float64{}, "", nil}
	if m := r.State.Model; m != nil {
		rec.Mapping = m.Name
		for _, c := range m.Constants {
			rec.Reals[c.Name] = c.Number.Float()
		}
		sizes, _ := m.Derive(r.State.Set) // as many as are known
		for _, name := range m.Settable() {
			if value, ok := sizes[name]; ok {
				rec.Sizes[name] = value
			}
		}
	}
	switch {
	case r.Err != nil:
		errs.Error(r.Err)
		mistake := screen.Explain(r.Err)
		rec.Findings = append(rec.Findings, newFinding(mistake.Span, mistake.Msg, mistake.Help))
	case r.Report == nil:
		rec.Findings = append(rec.Findings, newFinding(syntax.Span{}, neverChecked))
	default:
		rec.fill(r.Report)
	}
	rec.Stats.Seconds = seconds(r.Took)
	printLine(rec, out, errs)
}

func printLine(rec any, out, errs *screen.Screen) {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(rec); err != nil {
		errs.Error(err)
	}
}

func (rec *record) fill(r *tactics.Report) {
	claim := r.Verdict.Claim()
	rec.Mapping, rec.Engine, rec.Stats = claim.Mapping, claim.Engine, r.Stats
	if claim.Engine == kernel.Fingerprints {
		rec.Seed = strconv.FormatUint(claim.Seed, 10)
	}
	if claim.Shard.Count > 0 {
		rec.Shard = &shard{claim.Shard, claim.Digest}
	}
	if claim.Sizes != nil {
		rec.Sizes = claim.Sizes
	}
	if rec.Required = claim.Required.String(); r.Verdict.Outcome() == kernel.Proved {
		rec.Precision, rec.Inputs = claim.Precision.String(), append(rec.Inputs, claim.Inputs...)
		if bound := claim.ErrorBound.Float(); claim.Precision != hex.Ideal && bound < math.MaxFloat64 {
			if exact.FromFloat(bound).Cmp(claim.ErrorBound) < 0 {
				bound = math.Nextafter(bound, math.Inf(1))
			}
			rec.ErrorBound = &bound
		}
	}
	rec.Symbolic = append(rec.Symbolic, claim.Symbolic...)
	rec.Region = append(rec.Region, r.Verdict.Claim().Region...)
	rec.Assumptions = append(rec.Assumptions, claim.Assumptions...)
	for _, f := range r.Verdict.Findings {
		rec.Findings = append(rec.Findings, newFinding(f.At, f.Summary, f.Details...))
	}
	for _, w := range r.Verdict.Unrolled.Warnings {
		rec.Warnings = append(rec.Warnings, newFinding(w.Span, w.Msg, w.Help))
	}
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }
