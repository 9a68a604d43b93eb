package soak

import (
	"testing"

	"pgregory.net/rapid"
)

// differential judges the trials that the first seeds give. A campaign in which induction proves
// little, or little is wrong, would show nothing.
func differential(t *testing.T, trials *rapid.Generator[trial], cases int) {
	l := newLab(t)
	l.each(cases, func(seed int) error {
		c := trials.Example(seed)
		result, err := l.try(c)
		l.count(map[bool]string{true: "all sizes", false: "fixed sizes"}[c.allSizes], result)
		return err
	})
	l.report()
	if proved, wrong := l.total(rightProved), l.total(refuted); !t.Failed() && (proved < cases/5 || wrong < cases/5) {
		t.Errorf("of %d cases only %d are proved and %d wrong", cases, proved, wrong)
	}
}

func TestRandomPrograms(t *testing.T) { differential(t, programs, 900) }

func TestRandomFormulas(t *testing.T) { differential(t, formulas, 150) }

func TestRandomLayouts(t *testing.T) { differential(t, layouts, 80) }
