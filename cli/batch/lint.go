package batch

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/tactics/refute"
)

// Linted is how bolt lint ended.
type Linted struct {
	kernel.Lint
	Accelerator, Trace string
	Units              []string
	Err                error
}

// Exit is the exit code.
func (l Linted) Exit() Exit {
	if l.Err != nil {
		return Result{Err: l.Err}.Exit()
	}
	return Exit(l.Outcome().ExitCode())
}

func (l Linted) verdict() string {
	if l.Exit() == Proved {
		return "clean"
	}
	return l.Exit().String()
}

// limits says what clean does not mean.
func (l Linted) limits() []string {
	order := "commands are taken to run one at a time, since the model has no units"
	if len(l.Units) > 0 {
		order = "every schedule of " + strings.Join(l.Units, ", ") + " and the host is covered, as the model orders them"
	}
	return []string{order, "the run is on the trace's own data, with 0 elsewhere; what it computes is not checked"}
}

func (l Linted) findings() []finding {
	switch {
	case l.Err != nil:
		mistake := screen.Explain(l.Err)
		return []finding{newFinding(mistake.Span, mistake.Msg, mistake.Help)}
	case l.Fault != nil:
		worded := refute.Guide{}.Word(l.Fault)
		return []finding{newFinding(worded.At, worded.Summary, worded.Details...)}
	}
	return []finding{}
}

// Print writes the result as text or as JSON, and its warnings and errors as text.
func (l Linted) Print(o Output) {
	for _, warning := range l.Warnings {
		o.Errs.Warning(warning)
	}
	if l.Err != nil {
		o.Errs.Error(l.Err)
	}
	if o.JSON {
		l.printJSON(o)
		return
	} else if l.Err != nil {
		return
	}
	subject, lines := l.Trace+" on "+l.Accelerator, l.limits()
	if l.Fault == nil {
		subject += ": " + hex.Count(l.Commands, "command", "commands")
	} else {
		f := l.findings()[0]
		if lines = []string{f.Summary}; f.File != "" {
			lines[0] = fmt.Sprintf("%s:%d: %s", f.File, f.Line, f.Summary)
		}
		for _, detail := range f.Details {
			lines = append(lines, "  "+detail)
		}
	}
	if l.Fault == nil && l.Instructions > 0 {
		subject += ", " + hex.Count(l.Instructions, "instruction", "instructions") + " fetched"
	}
	o.Out.Judgement(l.Outcome(), l.verdict(), subject, lines)
}

func (l Linted) printJSON(o Output) {
	rec := struct {
		Verdict      string           `json:"verdict"`
		Accelerator  string           `json:"accelerator"`
		Trace        string           `json:"trace"`
		Fault        string           `json:"fault,omitempty"`
		Assumptions  []string         `json:"assumptions"`
		Findings     []finding        `json:"findings"`
		Warnings     []finding        `json:"warnings"`
		Commands     int              `json:"commands"`
		Instructions int              `json:"instructions"`
		TokensLeft   map[string]int64 `json:"tokens_left"`
	}{l.verdict(), l.Accelerator, l.Trace, "", l.limits(), l.findings(), []finding{}, l.Commands, l.Instructions, map[string]int64{}}
	if l.Exit() == Refuted {
		rec.Fault = cmp.Or(map[machine.Kind]string{machine.Hazard: "hazard", machine.Race: "hazard", machine.Deadlock: "deadlock", machine.Bounds: "bounds"}[l.Fault.Kind], "other")
	}
	for _, w := range l.Warnings {
		rec.Warnings = append(rec.Warnings, newFinding(w.Span, w.Msg, w.Help))
	}
	for _, left := range l.TokensLeft {
		rec.TokensLeft[left.Name] = left.Value
	}
	printLine(rec, o.Out, o.Errs)
}
