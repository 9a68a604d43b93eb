package tactics

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/refute"
	"github.com/bolt-prover/bolt/tactics/relate/layout"
	"github.com/bolt-prover/bolt/tactics/relate/product"
)

// maxInductions bounds the sets of sketches that relate has the kernel try.
const maxInductions = 6

func relateTactic() Tactic {
	return Tactic{
		Name:     "relate",
		Usage:    []string{"relate"},
		Synopsis: "infer the sketches that are missing",
		Details: "It sketches each paired loop that has no sketch, and loops that only move data if the proof needs them. " +
			"A candidate's invariants are first run at small sizes and then, if all loops are aligned, tried by induction at the present ones.",
		Fails:   "if the mapping is wrong at all the small sizes tried; a loop that it cannot sketch is named, and left as it is",
		Example: []string{"load flexasr/maxpool", "align", "relate"},
		parse: arguments(func(*syntax.Parser) action {
			return searchWith(0, func(f *finder) error {
				_, err := f.relate()
				if len(f.steps) == 0 && f.text == "" {
					f.say("no sketch is missing")
				}
				return err
			})
		}),
	}
}

// A relater chooses among the commands that could sketch each loop.
type relater struct {
	*finder
	rejected map[string]bool // commands whose invariants induction did not show
	isTrue   map[string]bool // by sketch, what running it found
}

func (f *finder) relater() *relater { return &relater{f, map[string]bool{}, map[string]bool{}} }

// relate takes sketches, and reports whether induction was seen to prove the mapping at the present sizes.
func (f *finder) relate() (proved bool, err error) {
	if err := f.observe(); err != nil {
		return false, err
	}
	r, start := f.relater(), f.trail
	var complaints []string
	for round := range maxInductions {
		t, commands, notes := r.sketchPairs(start)
		if t.Relation.Mismatch != nil && !f.needsPrecision() { // induction would be slow to fail, and would blame no sketch
			f.trail, complaints = t, notes
			break
		}
		report, err := f.induct(f.ctx, t.State, false)
		if err != nil {
			return false, err
		}
		if report.Verdict.Outcome() == kernel.Proved {
			f.trail, complaints, proved = t, notes, true
			break
		}
		if round == 0 { // with no proof, the first choice is as good as any
			f.trail, complaints = t, notes
			for _, finding := range report.Verdict.Findings {
				complaints = append(complaints, "with these sketches, induction "+finding.Summary)
			}
			if f.trail, proved = r.sketchMovement(t); proved {
				return true, nil
			}
		}
		at := report.failedInvariant()
		if at < 0 || commands[report.Program.Invariants[at].Loop] == "" {
			break
		}
		r.rejected[commands[report.Program.Invariants[at].Loop]] = true
	}
	for _, complaint := range complaints {
		f.say("%s", complaint)
	}
	return proved, f.ctx.Err()
}

// sketchPairs sketches the paired loops that need it. It gives each loop's command, and why any has none.
func (r *relater) sketchPairs(t trail) (_ trail, commands map[string]string, notes []string) {
	commands = map[string]string{}
	loops := t.Unsketched()
	for i, l := range loops {
		r.progress("loops sketched", int64(i), int64(len(loops)))
		next, why := r.sketch(t, l)
		if why != "" {
			notes = append(notes, why)
			continue
		}
		t, commands[l.Name] = next, next.steps[len(next.steps)-1].Command
	}
	return t, commands, notes
}

// sketch takes the first candidate for a loop that is true when run, or says why there is none.
func (r *relater) sketch(t trail, l *skeleton.Loop) (_ trail, why string) {
	commands := []string{"sketch " + l.Name + " lockstep"}
	for _, inner := range slices.Backward(t.Relation.Skeleton.Inner(l)) {
		commands = append(commands, "sketch "+l.Name+" copy "+inner.Name)
	}
	inferred := len(commands)
	for i := 0; i < len(commands); i++ {
		next, err := r.after(t, commands[i])
		if err != nil {
			if !strings.HasPrefix(reason(err), "cannot ") { // such as a type error in a sketch that the user never saw
				err = fmt.Errorf("cannot infer a sketch of loop %s", l.Name)
			}
			why = cmp.Or(why, reason(err))
			continue
		}
		if !r.rejected[commands[i]] && r.runs(next.State, len(t.Sketches)) {
			return next, ""
		}
		if i < inferred {
			commands = append(commands, weaker(next.Sketches[len(t.Sketches)])...)
		}
	}
	return t, cmp.Or(why, "each sketch of loop "+l.Name+" that was tried is false")
}

// weaker lists commands that claim less of a sketch's inputs: that they last only until read, or nothing.
func weaker(sketch layout.Sketch) (commands []string) {
	if len(sketch.Inputs) == 0 {
		return nil
	}
	overwritten := sketch
	overwritten.Inputs = slices.Clone(sketch.Inputs)
	for i := range overwritten.Inputs {
		overwritten.Inputs[i].Overwritten = true
	}
	sketch.Inputs = nil
	return []string{overwritten.String(), sketch.String()}
}

// runs reports whether no invariant of the sketches from one on is seen to be false at small sizes.
func (r *relater) runs(s State, from int) bool {
	s.Sketches, s.Manual = s.Sketches[from:], nil
	key := syntax.Commas(s.Sketches)
	if _, known := r.isTrue[key]; !known {
		program, err := s.Program()
		if err != nil {
			return false
		}
		program.Invariants = slices.DeleteFunc(program.Invariants, func(i product.Invariant) bool { return i.Origin == product.Derived })
		// Where the engine has no answer, induction is left to judge.
		falsehood, _ := refute.CheckInvariants(r.ctx, s.Model, r.observation.Sizes(), program.Body(), unroll.Options{MaxWork: diagnosisWork})
		r.isTrue[key] = falsehood == nil
	}
	return r.isTrue[key]
}

// sketchMovement adds sketches of the loops that compute nothing, if that proves the mapping: first
// of all of them, and then of each that cannot be done without.
func (r *relater) sketchMovement(start trail) (proof trail, ok bool) {
	var commands []string
	for _, l := range slices.Backward(start.Relation.Skeleton.All) {
		if l.Body != nil || slices.ContainsFunc(start.Sketches, func(s layout.Sketch) bool { return s.Loop == l.Name }) {
			continue
		}
		for _, pattern := range []string{" movement", " init"} {
			if next, err := r.after(start, "sketch "+l.Name+pattern); err == nil && r.runs(next.State, len(start.Sketches)) {
				commands = append(commands, "sketch "+l.Name+pattern)
			}
		}
	}
	proves := func(commands []string) bool {
		t, err := start, error(nil)
		for _, command := range commands {
			if t, err = r.after(t, command); err != nil {
				return false
			}
		}
		report, err := r.induct(r.ctx, t.State, false)
		if err != nil || report.Verdict.Outcome() != kernel.Proved {
			return false
		}
		proof = t
		return true
	}
	if len(commands) == 0 || !proves(commands) {
		return start, false
	}
	for i := len(commands) - 1; i >= 0 && len(commands) > 1; i-- {
		if fewer := slices.Delete(slices.Clone(commands), i, i+1); proves(fewer) {
			commands = fewer
		}
	}
	return proof, true
}
