package soak

import (
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/digits"
	"github.com/bolt-prover/bolt/tactics/session"
)

// The sizes are small and unequal, with several tiles and a short last one.
var (
	poolSizes = hex.Sizes{"banks": 4, "lanes": 3, "rows": 11, "cols": 6}
	convSizes = hex.Sizes{"lanes": 2, "filters": 3, "channels": 5, "rows": 6, "cols": 7, "kernel_rows": 2, "kernel_cols": 3, "stride_rows": 1, "stride_cols": 2}

	mutantSizes = map[string]hex.Sizes{
		"flexasr/maxpool": poolSizes, "flexasr/meanpool": poolSizes, "flexasr/addpool": poolSizes,
		"flexasr/linear": {"banks": 4, "pes": 2, "lanes": 3, "rows": 5, "inputs": 9, "outputs": 12},
		"hlscnn/conv2d":  convSizes, "hlscnn/conv2d-accum": convSizes,
		"matrix/matmul": {"tile": 2, "rows": 3, "depth": 5, "cols": 7},
	}
)

// A target is a shipped proof, ready to be changed.
type target struct {
	mapping  string
	files    fstest.MapFS
	commands []string
	// states has the state before each command, and original the proof after the last.
	states   []tactics.State
	original proof
}

func (l *lab) target(name string) *target {
	script, err := session.FindScript(name, scripts.Files)
	golden.Must(l.t, err)
	g := &target{mapping: tactics.Argument(script.Commands[0].Source).Text(), files: fstest.MapFS{}}
	files, _ := fs.Glob(accelerators.Files, path.Dir(g.mapping)+"/*.hex")
	for _, file := range files {
		data, err := fs.ReadFile(accelerators.Files, file)
		golden.Must(l.t, err)
		g.files[file] = &fstest.MapFile{Data: data}
	}
	s, w := tactics.State{}, g.workbench(l)
	for _, c := range script.Commands {
		if c.Name() != "check" {
			g.commands, g.states = append(g.commands, c.OneLine()), append(g.states, s)
			s = l.follow(w, s, c.OneLine())
		}
	}
	g.original = proofIn(s)
	if result, err := l.judge(g.original, nil); result != rightProved {
		l.t.Fatalf("with no change, %s is %s: %v", name, result, err)
	}
	return g
}

func (g *target) workbench(l *lab) *tactics.Workbench {
	w := l.workbench(g.files)
	w.Pinned = mutantSizes[g.mapping]
	return w
}

// reached marks, by file, the lines that the mapping runs or refers to.
func (g *target) reached(l *lab) map[string]map[int]bool {
	m, lines := g.original.Model, map[string]map[int]bool{}
	mark := func(at syntax.Span) {
		if at.Source == nil {
			return
		}
		if lines[at.Source.Name] == nil {
			lines[at.Source.Name] = map[int]bool{}
		}
		for n := strings.Count(at.Source.Text[:at.Start], "\n"); n <= strings.Count(at.Source.Text[:at.End], "\n"); n++ {
			lines[at.Source.Name][n] = true
		}
	}
	var markSteps func(steps []*vc.Step)
	markSteps = func(steps []*vc.Step) {
		for _, step := range steps {
			for _, e := range syntax.Expressions(step.Stmt) {
				mark(e.Span())
			}
			mark(syntax.Span{Source: step.Stmt.Span().Source, Start: step.Stmt.Span().Start, End: step.Stmt.Span().Start})
			markSteps(slices.Concat(step.Body, step.Else))
		}
	}
	sizes, _ := m.Sizes(g.original.set)
	region, err := vc.NewRegion(m, sizes, nil)
	golden.Must(l.t, err)
	steps, err := vc.NewProver(l.t.Context(), region, vc.Options{Pool: l.pool, Adviser: digits.Advise, Timeout: l.timeout}).Observe()
	golden.Must(l.t, err)
	markSteps(steps)

	used := m.UsedNames()
	for _, d := range m.Decls {
		switch d := d.(type) {
		case *syntax.Clause, *syntax.Spec, *syntax.Input:
			mark(d.Span())
		case *syntax.Param:
			if used[d.Name] && d.Kind == syntax.DerivedParam {
				mark(d.At)
			}
		case *syntax.Def:
			if used[d.Name] {
				mark(d.At)
			}
		case *syntax.State:
			if used[d.Name] {
				mark(d.At)
			}
		case *syntax.Fn:
			if used[d.Name] {
				mark(d.Ideal.Span())
			}
		}
	}
	for _, step := range g.original.Steps() {
		for _, rule := range step.Numeric {
			mark(rule.At)
		}
	}
	return lines
}

// A mutant is a change to one of a target's texts. Its proof is made when it is needed.
type mutant struct {
	part, about string
	proof       func() proof
}

// shuffled takes the kinds of mutation in turn, since some are far more numerous than others.
func shuffled[T any](random *rand.Rand, all []T, kind func(T) string) []T {
	random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	var rounds [][]T
	seen := map[string]int{}
	for _, one := range all {
		round := seen[kind(one)]
		if seen[kind(one)]++; round == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[round] = append(rounds[round], one)
	}
	return slices.Concat(rounds...)
}

// hexMutants change the model or the mapping, and keep the original's rewrites and invariants.
func (g *target) hexMutants(l *lab, random *rand.Rand, count int) (mutants []mutant) {
	type change struct {
		file string
		mutation
	}
	var all []change
	reached := g.reached(l)
	for _, file := range slices.Sorted(maps.Keys(reached)) {
		for _, m := range mutations(string(g.files[file].Data), func(line int) bool { return reached[file][line] }) {
			all = append(all, change{file, m})
		}
	}
	rewrites := slices.DeleteFunc(slices.Clone(g.commands), func(c string) bool { return !strings.HasPrefix(c, "rewrite ") })
	for _, c := range shuffled(random, all, func(c change) string { return c.kind }) {
		if len(mutants) == count {
			break
		}
		files := maps.Clone(g.files)
		files[c.file] = &fstest.MapFile{Data: []byte(c.apply(string(files[c.file].Data)))}
		m, err := hex.Loader{Shipped: files}.Load(g.mapping)
		if err == nil {
			_, err = m.Sizes(g.original.set)
		}
		if err != nil {
			continue
		}
		part := "model"
		if slices.ContainsFunc(m.MappingDecls(), func(d syntax.Decl) bool { return d.Span().Source.Name == c.file }) {
			part = "mapping"
		}
		mutants = append(mutants, mutant{part, fmt.Sprintf("%s: %v", c.file, c.mutation), func() proof {
			p := direct(m, rewrites)
			p.set, p.Invariants = g.original.set, wellTyped(m, g.original.Invariants)
			return p
		}})
	}
	return mutants
}

// scriptMutants change a command, and replay the rest.
func (g *target) scriptMutants(l *lab, random *rand.Rand, count int) (mutants []mutant) {
	text := strings.Join(g.commands, "\n")
	for _, m := range shuffled(random, mutations(text, func(line int) bool { return line > 1 }), func(m mutation) string { return m.kind }) {
		if len(mutants) < count && (m.kind == "statement" || session.NewCommand(m.text).Parse() == nil) {
			mutants = append(mutants, mutant{"script", m.String(), func() proof {
				return proofIn(l.follow(g.workbench(l), g.states[m.line], strings.Split(m.apply(text), "\n")[m.line:]...))
			}})
		}
	}
	return mutants
}

// invariantMutants change what the script's sketches gave, as a faulty tactic might.
func (g *target) invariantMutants(random *rand.Rand, count int) (mutants []mutant) {
	if count == 0 {
		return nil
	}
	var lines []string
	for _, invariant := range g.original.Invariants {
		lines = append(lines, strings.Join(strings.Fields(invariant.Claim.Cond.String()), " "))
	}
	all := slices.DeleteFunc(mutations(strings.Join(lines, "\n"), everyLine), func(m mutation) bool { return m.kind == "statement" })
	for _, m := range shuffled(random, all, func(m mutation) string { return m.kind }) {
		if len(mutants) == count {
			break
		}
		claim, err := syntax.ParseExpr(m.text)
		if err != nil {
			continue
		}
		p := g.original
		p.Invariants = slices.Clone(p.Invariants)
		p.Invariants[m.line].Claim = syntax.Claim{Cond: claim}
		if p.Invariants = wellTyped(p.Model, p.Invariants); len(p.Invariants) == len(lines) {
			mutants = append(mutants, mutant{"invariant", m.String(), func() proof { return p }})
		}
	}
	return mutants
}

// mutate judges so many mutants of a script: three in four of its Hex, and the rest of its proof.
func mutate(t *testing.T, script string, count int) {
	t.Run(script, func(t *testing.T) {
		l := newLab(t)
		l.timeout = tactics.DefaultTimeout // for the original, whose answers the memo then keeps
		g, random := l.target(script), rand.New(rand.NewPCG(1, uint64(len(script))))
		l.timeout = 4 * time.Second
		mutants := slices.Concat(g.scriptMutants(l, random, count/8), g.invariantMutants(random, count/8))
		mutants = append(mutants, g.hexMutants(l, random, count-len(mutants))...)
		l.each(len(mutants), func(n int) error {
			result, err := l.judge(mutants[n].proof(), nil)
			if l.count(mutants[n].part, result); err != nil {
				return fmt.Errorf("%s: %w", mutants[n].about, err)
			}
			return nil
		})
		if l.report(); !t.Failed() && l.total(refuted) < count/4 {
			t.Errorf("too few of %d mutants are wrong", count)
		}
	})
}

func TestMutants(t *testing.T) {
	mutate(t, "flexasr-maxpool", 64)
	mutate(t, "flexasr-linear", 6)
}
