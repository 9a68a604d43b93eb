package soak

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// A formula writes the functional side: folds inside folds, over scalars and vectors of 3 elements.
// Each kind of value has two names, so that they often shadow.
type formula struct {
	dice
	counters, scalars, vectors []string
}

func binding(names []string, name string) []string { return append(slices.Clip(names), name) }

func (f formula) index() string {
	if f.counters == nil || f.chance(25) {
		return f.oneOf("0", "1", "2", "n % 3")
	}
	return fmt.Sprintf(f.oneOf("%s", "%s", "%s", "2 - %s", "(%s - 1) %% 3"), f.oneOf(f.counters...))
}

// loop gives the head of a loop, and the formula inside it.
func (f formula) loop() (string, formula) {
	counter, bound := f.oneOf("i", "j"), f.oneOf(binding([]string{"1", "2", "3", "n", "n", "n - 2"}, f.index())...)
	f.counters = binding(f.counters, counter)
	return counter + " < " + bound, f
}

func (f formula) scalar(depth int) string {
	if depth == 0 && f.scalars != nil && f.chance(70) {
		return f.oneOf(f.scalars...)
	} else if depth == 0 {
		return "(x[" + f.index() + "] as N)"
	}
	name := f.oneOf("a", "b")
	head, inner := f.loop()
	inner.scalars = binding(f.scalars, name)
	switch f.below(8) {
	case 0, 1, 2:
		return fmt.Sprintf("(reduce %s (%s = %s): %s)", head, name, f.scalar(f.below(depth)), inner.scalar(depth-1))
	case 3:
		inner.counters = f.counters
		return fmt.Sprintf("(let %s = %s in %s)", name, f.scalar(depth-1), inner.scalar(depth-1))
	case 4:
		return fmt.Sprintf("(if %s < %s then %s else %s)", f.index(), f.index(), f.scalar(depth-1), f.scalar(0))
	case 5:
		return fmt.Sprintf("%s[%s]", f.vector(depth-1), f.index())
	}
	return fmt.Sprintf("f(%s, %s)", f.scalar(depth-1), f.scalar(0))
}

func (f formula) vector(depth int) string {
	if f.vectors != nil && (depth == 0 || f.chance(20)) {
		return f.oneOf(f.vectors...)
	}
	head, inner := f.loop()
	switch name := f.oneOf("v", "w"); {
	case depth == 0 || f.chance(25):
		return fmt.Sprintf("(map %s < 3: %s)", head[:1], inner.scalar(depth))
	case f.chance(50):
		inner.vectors = binding(f.vectors, name)
		return fmt.Sprintf("(reduce %s (%s = %s): %s)", head, name, f.vector(0), inner.vector(depth-1))
	}
	return fmt.Sprintf("(%s with [%s] = %s)", f.vector(depth-1), f.index(), f.scalar(depth))
}

var otherNames = map[string]string{"i": "j", "j": "i", "a": "b", "b": "a", "v": "w", "w": "v"}

// formulas claims that a formula equals itself under other names, and mostly then changes one side.
var formulas = rapid.Custom(func(t *rapid.T) trial {
	d := dice{t}
	one := formula{dice: d}.scalar(2 + d.below(3))
	c := trial{
		accelerator: "numeric N: bv16 value code\nfn f(a, b: N): N ideal a + 2 * b\nregister out: N\ncommand go at 0 { }",
		mapping: fmt.Sprintf("app-params n = %d\nassume 0 <= n <= 3\ninput x: Real[3]\ngiven out == x[0] as N\nmmio { hw_call go() }\n"+
			"ensure out == (if %s ==\n%s\nthen x[0] as N else N(0))", 1+d.below(3), one, renamed(one, otherNames)),
		allSizes: d.chance(20),
	}
	if last := strings.Count(c.mapping, "\n"); d.chance(80) {
		c = d.mutated(c, mappingOf, func(line int) bool { return line == last-1 })
	}
	return c
})
