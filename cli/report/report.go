// Package report writes a proof in pictures, as one HTML file that needs no other. All that a user
// wrote reaches the page through html/template.
package report

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/tactics/session"
)

var (
	//go:embed page.html
	markup string
	//go:embed style.css
	style string
	//go:embed stepper.js
	script string
)

// mostValues bounds the values of a counterexample that are listed.
const mostValues = 48

// A Recorder follows a replay, to write its report.
type Recorder struct {
	replay *batch.Replay
	// commands has the step that led to each goal.
	commands map[syntax.Expr]session.Command
}

// Follow listens to a replay that has not yet started.
func Follow(replay *batch.Replay) *Recorder {
	r, listen := &Recorder{replay, map[syntax.Expr]session.Command{}}, replay.Session.Listen
	replay.Session.Listen = func(e session.Event) {
		for _, step := range e.Steps {
			if _, seen := r.commands[step.State.Derivation.Goal()]; seen {
				continue
			}
			command := e.Command
			if e.Found() {
				command = session.NewCommand(step.Command)
			}
			r.commands[step.State.Derivation.Goal()] = command
		}
		listen(e)
	}
	return r
}

// A page is what the template shows.
type page struct {
	Script string
	verdict
	// Others are the script's other verdicts.
	Others              []verdict
	Precision           string
	Inputs              []string
	Region, Assumptions []string
	Caveats             []string
	Findings            []finding
	Counterexample      *counterexample
	Steps               []step
	Summary             *summary
	Alignment           *alignment
	Layouts             layouts
	Loops               []relatedLoop
	Graph               *graph
}

// A verdict's Outcome is proved, refuted, unproved or error.
type verdict struct{ Outcome, Mapping, Sizes, Method string }

type finding struct {
	Place, Line, Summary string
	Details              []detail
}

// A detail is a line of a finding, with the word that it starts with if it is a row of a table.
type detail struct{ Label, Text string }

type counterexample struct {
	Values []string
	More   int
	Fault  string
}

// HTML reports on a replay that has ended. Of several proofs it pictures the one that decides the
// exit code, and the last of those.
func (r *Recorder) HTML(ctx context.Context) ([]byte, error) {
	results, shown := r.replay.Results, 0
	for i, result := range results {
		if result.Exit() == batch.Worst(results) {
			shown = i
		}
	}
	p, err := r.page(ctx, results[shown])
	if err != nil {
		return nil, err
	}
	for _, other := range slices.Delete(slices.Clone(results), shown, shown+1) {
		p.Others = append(p.Others, verdictOf(other))
	}
	return p.render()
}

// render lets the browser run the page's own script, and load nothing.
func (p page) render() ([]byte, error) {
	hash := sha256.Sum256([]byte(strings.ReplaceAll(script, "\r\n", "\n"))) // as a browser reads it
	t, err := template.New("page").Funcs(template.FuncMap{
		"style":      func() template.CSS { return template.CSS(style) },
		"script":     func() template.JS { return template.JS(script) },
		"scriptHash": func() string { return "sha256-" + base64.StdEncoding.EncodeToString(hash[:]) },
	}).Parse(markup)
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = t.Execute(&html, p)
	return html.Bytes(), err
}

func (r *Recorder) page(ctx context.Context, result batch.Result) (p page, err error) {
	p = page{Script: result.Script, verdict: verdictOf(result), Findings: findingsOf(result)}
	s := result.State
	if s.Model == nil {
		return p, nil
	}
	set, fault := s.Set, (*machine.Fault)(nil)
	if report := result.Report; report != nil {
		claim := report.Verdict.Claim()
		if p.Region = report.Verdict.Claim().Region; report.Verdict.Outcome() == kernel.Proved {
			p.Precision, p.Inputs, p.Assumptions, p.Caveats = report.Precision(), claim.Inputs, claim.Assumptions, s.Model.Caveats
		}
		if example := report.Verdict.Unrolled.Counterexample; example != nil {
			set, fault = claim.Sizes, example.Fault // a search may have refuted it at other sizes
			p.Counterexample = counterexampleOf(example)
		}
		p.Graph = graphOf(s, report.Evidence)
	}
	p.Layouts, p.Loops = layoutsOf(s.Model, set, fault), relatedLoops(s, result.Report)
	p.Summary = summaryOf(s.Summary)
	if p.Steps, err = r.steps(ctx, s); err == nil {
		if p.Alignment = p.Steps[len(p.Steps)-1].Alignment; len(p.Steps) == 1 {
			p.Steps[0].Alignment = nil // it would stand twice in a row
		}
	}
	return p, err
}

func verdictOf(result batch.Result) verdict {
	v := verdict{Outcome: result.Exit().String(), Mapping: result.Script}
	if result.State.Model != nil {
		v.Mapping = result.State.Model.Name
	}
	if result.Report != nil {
		_, v.Sizes, _ = strings.Cut(result.Report.Subject(), "  ")
		v.Method = result.Report.Method()
	}
	return v
}

func findingsOf(result batch.Result) (findings []finding) {
	switch {
	case result.Err != nil:
		mistake := screen.Explain(result.Err)
		return []finding{newFinding(kernel.Finding{At: mistake.Span, Summary: mistake.Msg, Details: strings.Split(mistake.Help, "\n")})}
	case result.Report == nil:
		return []finding{{Summary: "the script ends this proof without a check"}}
	}
	for _, f := range result.Report.Verdict.Findings {
		findings = append(findings, newFinding(f))
	}
	return findings
}

var labelled = regexp.MustCompile(`^([a-z]+(?: [a-z]+)?) {2,}(.*)$`)

func newFinding(f kernel.Finding) finding {
	shown := finding{Summary: f.Summary, Line: strings.TrimSpace(f.At.Line())}
	if f.At.Source != nil {
		shown.Place = f.At.String()
	}
	for _, line := range f.Details {
		if match := labelled.FindStringSubmatch(line); match != nil {
			shown.Details = append(shown.Details, detail{match[1], match[2]})
		} else if line != "" {
			shown.Details = append(shown.Details, detail{Text: strings.TrimSpace(line)})
		}
	}
	return shown
}

func counterexampleOf(example *unroll.Counterexample) *counterexample {
	if example.Fault == nil {
		return nil // it needs no data, and the findings say all
	}
	c := &counterexample{More: max(len(example.Values)-mostValues, 0), Fault: example.Fault.Summary()}
	for _, v := range example.Values[:len(example.Values)-c.More] {
		c.Values = append(c.Values, fmt.Sprintf("%s = %v", v.Name, exact.FromRat(v.Value)))
	}
	return c
}
