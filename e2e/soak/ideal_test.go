package soak

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
)

// These campaigns are for the route that needs no alignment, and so for the laws of sums.

// smallSizes moves each parameter by itself, and then all of them at once.
func smallSizes(names []string) []hex.Sizes {
	all, random := neighbours(nil, names, 0, 1, 2, 3, 4, 5, 7, 9), rand.New(rand.NewPCG(1, 1))
	for range 8 {
		set := hex.Sizes{}
		for _, name := range names {
			set[name] = 1 + random.Int64N(7)
		}
		all = append(all, set)
	}
	return all
}

// tryIdeal is try, by the ideal route.
func (l *lab) tryIdeal(c trial) (result string, err error) {
	c.flatten = false
	err = guarded(func() error {
		p, err := l.proofOf(c)
		if p.ideal = true; err == nil {
			result, err = l.judge(p, smallSizes(p.symbolic))
		}
		return err
	})
	if err != nil {
		return "", errors.Join(err, errors.New(c.String()))
	}
	return result, nil
}

// idealDifferential is differential, by the ideal route.
func idealDifferential(t *testing.T, trials *rapid.Generator[trial], cases int) {
	l := newLab(t)
	l.each(cases, func(seed int) error {
		c := trials.Example(seed)
		result, err := l.tryIdeal(c)
		l.count(map[bool]string{true: "all sizes", false: "fixed sizes"}[c.allSizes], result)
		return err
	})
	l.report()
	if proved, wrong := l.total(rightProved), l.total(refuted); !t.Failed() && (proved < cases/5 || wrong < cases/5) {
		t.Errorf("of %d cases only %d are proved and %d wrong", cases, proved, wrong)
	}
}

func TestRandomSchedules(t *testing.T) { idealDifferential(t, schedules, 30) }

const caseFolders = "../testdata/cases/auto"

// mutateCase judges so many mutants of a right mapping and its unit. Half are tried for all sizes.
func (l *lab) mutateCase(name string, count int) {
	files := fstest.MapFS{}
	golden.Must(l.t, fs.WalkDir(accelerators.Files, ".", func(file string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			data, _ := fs.ReadFile(accelerators.Files, file)
			files[file] = &fstest.MapFile{Data: data}
		}
		return err
	}))
	type change struct {
		file string
		mutation
	}
	var all []change
	for _, file := range []string{"right.hex", "unit.hex"} {
		if data, err := os.ReadFile(path.Join(caseFolders, name, file)); err == nil {
			lines := strings.Split(string(data), "\n")
			files["case/"+file] = &fstest.MapFile{Data: data}
			for _, m := range mutations(string(data), func(n int) bool { return !slices.ContainsFunc(idleLines, startOf(lines[n])) }) {
				all = append(all, change{"case/" + file, m})
			}
		}
	}
	var proofs []proof
	var about []string
	for _, c := range shuffled(rand.New(rand.NewPCG(1, uint64(len(all)))), all, func(c change) string { return c.kind }) {
		if len(proofs) == count {
			break
		}
		mutated := maps.Clone(files)
		mutated[c.file] = &fstest.MapFile{Data: []byte(c.apply(string(files[c.file].Data)))}
		m, err := hex.Loader{Shipped: mutated}.Load("case/right")
		if err == nil {
			_, err = m.Sizes(nil)
		}
		if err != nil || m.NeedCommands() != nil {
			continue
		}
		p := direct(m, nil)
		if p.ideal = true; len(proofs)%2 == 1 {
			p.symbolic = applicationParams(m)
		}
		proofs, about = append(proofs, p), append(about, fmt.Sprintf("%s, %s: %v", name, c.file, c.mutation))
	}
	l.each(len(proofs), func(n int) error {
		result, err := l.judge(proofs[n], smallSizes(proofs[n].symbolic))
		if l.count(map[bool]string{true: "all sizes", false: "fixed sizes"}[proofs[n].symbolic != nil], result); err != nil {
			return fmt.Errorf("%s: %w", about[n], err)
		}
		return nil
	})
}

// idleLines start the declarations whose mutants would mostly be right, or would not be about sums.
var idleLines = []string{"//", "rule ", "app-params ", "numeric ", "value ", "def twos", "buffer "}

func startOf(line string) func(string) bool {
	return func(prefix string) bool { return strings.HasPrefix(strings.TrimSpace(line), prefix) }
}

func TestMutantsOfSums(t *testing.T) {
	l := newLab(t)
	for _, name := range []string{"33-prefix-sum", "36-adder-tree"} {
		l.mutateCase(name, 10)
	}
	if l.report(); !t.Failed() && l.total(refuted) < 5 {
		t.Error("too few mutants are wrong")
	}
}
