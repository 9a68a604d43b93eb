package rewrite_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/rules"
)

func TestForms(t *testing.T) {
	m := lab(t)
	for _, c := range []struct{ name, goal, script, want string }{
		{"a matrix product in short tiles",
			"let y = map i < m, j < n: sum k < d: z[i, k] * z[k, j] in forall i < m, j < n: 0 == y[i, j]",
			"tile at i by size into bi, i; tile at j by size into bj, j; interchange at i; tile at k by size into bk, k; reduce at bk; hoist at i into p, q",
			`let y = map bi < (m + size - 1) / size, bj < (n + size - 1) / size:
				reduce bk < (d + size - 1) / size (s = map i < min(size, m - size * bi), j < min(size, n - size * bj): 0):
					map p < min(size, m - size * bi), q < min(size, n - size * bj):
						s[p, q] + (sum k < min(size, d - size * bk): z[size * bi + p, size * bk + k] * z[size * bk + k, size * bj + q])
			in forall i < m, j < n: 0 == y[i / size, j / size, i % size, j % size]`},
		{"a view where a tensor is used whole",
			"(reduce k < d (s = map i < m * n: x[i]): s)[0] == 0", "tile at i",
			"(reduce k < d (s = let t = map a < m, b < n: x[n * a + b] in map i < m * n: t[i / n, i % n]): s)[0] == 0"},
		{"a view where the size is a let between the axes",
			"let y = map i < m: let w = i + 1 in map j < n * w: x[j] in y[0, 0] == 0", "tile at j",
			"let y = map i < m: let w = i + 1 in let t = map a < n, b < w: x[w * a + b] in map j < n * w: t[j / w, j % w] in y[0, 0] == 0"},
		{"a tile size that depends on an outer axis",
			"let y = map i < m, j < n * (i + 1): x[j] in y[d, 1] == 0", "tile at j",
			"let y = map i < m, a < n, b < i + 1: x[(i + 1) * a + b] in y[d, 1 / (d + 1), 1 % (d + 1)] == 0"},
		{"scatter with a dilation",
			"(map y < m: reduce k < n (s = x[y]): s * x[2 * k + y])[0] == 0", "scatter at y",
			`(reduce r < 40 (t = x): reduce k < n (s = t):
				if r - 2 * k >= 0 && r - 2 * k < m then s with [r - 2 * k] = s[r - 2 * k] * x[r] else s)[0] == 0`},
		{"scatter with windows of one",
			"(reduce b < 2 (s = z): map y < 2, u < 3: s[y, u] + img[d * y, u])[0, 0] == 0", "scatter at y",
			`(reduce b < 2 (s = z): reduce r < m (t = s): reduce c < n (v = t):
				if r % d == 0 && r / d < 2 && c < 3 then v with [r / d, c] = v[r / d, c] + img[r, c] else v)[0, 0] == 0`},
		{"scatter backward",
			"(reduce r < 40 (t = x): reduce k < n (s = t): if r - k >= 0 && r - k < m then s with [r - k] = s[r - k] * x[r] else s)[0] == 0",
			"scatter backward at r giving map y < m: reduce k < n (s = x[y]): s * x[y + k]",
			"(map y < m: reduce k < n (s = x[y]): s * x[y + k])[0] == 0"},
		{"inlining captures nothing",
			"let y = map i < m: sum k < n: z[i, k] in forall k < m: y[k] == 0", "let backward at y",
			"forall k < m: (sum j < n: z[k, j]) == 0"},
		{"a sum that shadows a forall",
			"forall k < m: let a = x[k] in (sum k < n: a * x[k]) == 0", "let backward at a",
			"forall k < m: (sum j < n: x[k] * x[j]) == 0"},
		{"a real zero stays real", "let a = x[0] - x[0] in (a + 1) / 2 == 0", "cancel", "let a = 0.0 in (a + 1) / 2 == 0"},
		{"a parameter only in the bound", "(sum k < area: x[k % area]) == 0", "area at k", "(sum k < m * n: x[k % area]) == 0"},
		{"a parameter, not its shadow", "(sum half < half: x[half]) == 0", "half", "(sum k < n / 2: x[k]) == 0"},
		{"a rule sees through defs", "out == (x[0] + x[0]) as Q", "q-double", "out == qadd(x[0] as Q, x[0] as Q)"},
		{"a rule's let captures nothing",
			"let first = x[0] in out == (if m > 0 then x[1] - first else x[1]) as Q", "q-pick",
			"let a = x[0] in out == (let b = x[1] as Q in if m > 0 then qsub(b, a as Q) else b)"},
		{"casts stop at padded elements",
			"out == (if m > 0 then x[0] * x[1] else if n > 0 then x[2] else 0) as Q", "push-casts",
			"out == (if m > 0 then (x[0] * x[1]) as Q else (if n > 0 then x[2] else 0) as Q)"},
		{"casts reach into a tensor accumulator",
			"out == (reduce k < m (s = map i < n: 0): s with [k] = s[k] + x[k])[0] as Q(d)", "push-casts",
			"out == (reduce k < m (s = map i < n: 0 as Q(d)): s with [k] = (s[k] as Real(d) + x[k]) as Q(d))[0]"},
		{"cancel-casts backward", "out == qadd(out, out)", "cancel-casts backward at qadd from out giving out as Real as Q", "out == qadd(out as Real as Q, out)"},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEqual(t, run(t, m, claim(t, m, c.goal), c.script).Goal, claim(t, m, c.want))
		})
	}
}

func TestConditionsKeepTheirContext(t *testing.T) {
	m := lab(t)
	goal := claim(t, m, `forall i < m: i > 0 ==> let w = i + d in let a = x[i] in
		(if a > 0 then (if w == 3 then 0 else sum j < (if a > 1 then 1 else 2): sum k < n: x[k]) else 0) == 0`)
	conditions := run(t, m, goal, "tile at k by w").Conditions
	if len(conditions) != 1 {
		t.Fatalf("got %v", conditions)
	}
	wantEqual(t, conditions[0].Cond, claim(t, m, "forall i < m: i > 0 ==> let w = i + d in !(w == 3) ==> w >= 1"))

	conditions = run(t, m, claim(t, m, "m > 0 && (d > 0 || (sum k < n: x[k]) == 0)"), "pad at k to m").Conditions
	wantEqual(t, conditions[0].Cond, claim(t, m, "m > 0 ==> !(d > 0) ==> m >= n"))
}

// Most of these would be unsound if they applied.
func TestRefusals(t *testing.T) {
	m := lab(t)
	const sum = "(sum k < n: x[k]) == 0"
	for _, c := range []struct{ goal, step, want string }{
		{sum, "tlie at k", `did you mean "tile"`},
		{sum, "n", "does not say what n equals"},
		{sum, "tile at j", "it applies as: rewrite tile at k by size"},
		{sum, "tile", "needs a place"},
		{sum, "tile at k", "not a product"},
		{sum, "tile at k by k", `unknown name "k"`},
		{sum, "tile at k by 2, 3", "needs 1 size"},
		{sum, "tile at k by 2 into a, a", "a is in use"},
		{sum, "tile at k by 2 into n, a", "n is in use"},
		{sum, "tile at k by 2 into a, b, c", "at most 2 names"},
		{sum, "reduce at k by 2", `takes no "by"`},
		{sum, "resize at k to n", "change nothing"},
		{sum, "commute", "applies nowhere"},
		{sum, "commute from x[1]", "x[1] is not there"},
		{sum, "cancel backward", "add giving EXPR"},
		{sum, "cancel giving 1", "for a backward step"},
		{sum, "cancel backward from 0 giving x[0] - x[1]", "does not turn that into"},
		{sum, "cancel backward from 0 giving result - result", "result is not in scope"},
		{sum, "add-zero backward from 0 giving x[0] + 0", "does not turn that into"},
		{sum, "simplify from x[k]", "applies nowhere"},
		{"(x[0] * 2.0 + x[1]) / 2.0 == 0", "simplify from (x[0] * 2 + x[1]) / 2", "applies nowhere"},
		{sum, "accumulate at k", "nothing is added"},
		{"forall i < m: " + sum, "tile at k by 2 into i, j", "i is in use"},
		{"let w = (if x[0] > 0 then 1 else 0) in " + sum, "tile at k by w", "depend on data"},
		{"(sum i < m, j < i: z[i, j]) == 0", "interchange at i", "bound of j depends"},
		{"(sum i < m, j < n: z[i, j]) == 0", "interchange at i into j, j", "each of i, j once"},
		{"(sum i < m, j < i: z[i, j]) == 0", "tile backward at i", "depends on i"},
		{"(sum i < m, j < min(2, i - 2 * i): z[i, j]) == 0", "tile backward at i", "depends on i"},
		{"(reduce i < m (s = 1): reduce j < n (t = s): s * t) == 0", "tile backward at i", "carry on the accumulator"},
		{"(reduce i < m (s = 1): reduce j < n (t = 2): t * t) == 0", "tile backward at i", "carry on the accumulator"},
		{"(reduce i < m (s = 1): reduce j < n (t = s): t * x[i] + 1) == 0", "interchange at i", "needs a loop there"},
		{"(reduce i < m (s = 1): s + s) == 0", "reduce backward at i", "without s"},
		{"(sum k < n: if k < n - k then x[k] else 0) == 0", "pad backward at k", "fixed bound"},
		{"(sum k < n: if k < m then x[k] else 1) == 0", "pad backward at k", "else 0"},
		{"(sum k < m: x[k]) + (sum j < n: x[j]) == 0", "split backward at k", "not the first's at m + j"},
		{"(sum k < n: x[0] / x[k]) == 0", "factor at k", "no factor"},
		{"x[0] / (sum k < n: x[k]) == 0", "factor backward at k", "not multiplied"},
		{"(map i < m: reduce k < i (s = 0): s + 1)[0] == 0", "hoist at i", "depends on the maps"},
		{"(reduce k < n (s = x): map i < m: s[i] + s[0])[0] == 0", "hoist backward at k", "its own element"},
		{"(reduce k < n (s = x): map i < k: s[i] + 1)[0] == 0", "hoist backward at k", "depend on k"},
		{"(reduce k < n (s = x): map i < (if s[0] > 0 then 1 else 2): s[i])[0] == 0", "hoist backward at k", "its own element"},
		{"(map i < m: let a = i in x[a / 2])[0] == 0", "fission at i", "tensor cannot hold"},
		{"let a = x in (map i < m: a[i + 1])[0] == 0", "fission backward at a", "its own element"},
		{"(sum k < n: let a = x[k] in a) == 0", "float at a", "a depends on k"},
		{"(let a = x[0] in a * a) == 0", "float backward at a", "2 parts"},
		{"(map y < m, u < m: reduce j < n (s = 0): reduce i < n (t = s): 2 * t + z[y + i, u + j])[0, 0] == 0", "scatter at y", "nothing is read at"},
		{"(map y < m, u < m: reduce i < n (s = 0): reduce j < n (t = s): s * t + z[y + i, u + j])[0, 0] == 0", "scatter at y", "nothing is read at"},
		{"(map y < m: reduce k < y (s = 0): s + x[y + k])[0] == 0", "scatter at y", "nothing is read at"},
		{"(map y < m: reduce k < n (s = 0): s + x[y * y + k])[0] == 0", "scatter at y", "nothing is read at"},
		{"(map y < m: reduce k < n (s = 0): s + x[y + k + 1])[0] == 0", "scatter at y", "give each axis's size"},
		{"out == qadd(out, x[0] as Q)", "commute", "applies nowhere"},
		{"out == qsub(out, out)", "cancel at qsub", "applies nowhere"},
		{"(x[0] * x[1]) as W == 0", "q-twice", "applies nowhere"},
		{"let size = 5 in qmul(x[0] as Q(size), x[0] as Q(-size)) == 0", "q-twice backward", "applies nowhere"},
		{"out == (let a = x[0] as Q in if m > 0 then qsub(a, a as Real(1) as Q) else a)", "q-pick backward", "applies nowhere"},
		{"out == x[0] as Q", "push-casts", "applies nowhere"},
		{"out == out as Real(1) as Q", "push-casts", "applies nowhere"},
		{"out == qmul(out, out) as Real as Q", "push-casts", "applies nowhere"},
		{"let y = map i < m: x[i] * 2 in y[0] as Q(1) == y[1] as Q(2)", "push-casts", "applies nowhere"},
		{"let y = map i < m: x[i] * 2 in y[0] as Q as Real == y[1] as W as Real", "push-casts", "applies nowhere"},
		{"let y = map i < m: x[i] * 2 in y[if y[0] as Q == out then 0 else 1] as Q == out", "push-casts", "applies nowhere"},
		{"let y = map i < m: x[i] * 2 in y[0] as Q == out && y[1] == 0", "push-casts", "applies nowhere"},
		{"let y = map i < m: x[i] * 2 in forall i < m: out == y[0] as Q(i)", "push-casts", "applies nowhere"},
		{"out == (reduce k < m (s = x): s with [k] = 1)[0] as Q", "push-casts", "applies nowhere"},
	} {
		goal, step := claim(t, m, c.goal), parseSteps(t, c.step)[0]
		result, err := rewrite.Apply(m, goal, step)
		var mistake *syntax.Error
		if !errors.As(rules.Advise(m, goal, step, err), &mistake) {
			t.Errorf("%s took %s to %v", c.step, c.goal, result.Goal)
		} else if text := fmt.Sprint(mistake, "\n", mistake.Help); !strings.Contains(text, c.want) || mistake.Span.Source == nil || mistake.Help == "" {
			t.Errorf("%s on %s: want a place, help and %q in\n%s", c.step, c.goal, c.want, text)
		}
	}
}

func TestStepsPrintBack(t *testing.T) {
	for _, text := range []string{
		"push-casts", "let backward at y", "tile at c by min(a, b) + 1 into u, t", "scatter at y to rows, 2 * cols into r, c",
		"index at k from if a < b then a else b to min(a, b)", "pad backward at at from sum k < n: x[k] to 3 giving sum k < m: x[k] into into",
	} {
		if got := parseSteps(t, text)[0].String(); got != text {
			t.Errorf("%q prints as %q", text, got)
		}
	}
	for _, text := range []string{"", "tile at", "tile at 3", "tile at c by", "tile at c at d", "tile into sum", "tile c"} {
		if step, err := syntax.Parse(&syntax.Source{Text: text}, rewrite.Parse); err == nil {
			t.Errorf("%q parses as %v", text, step)
		}
	}
}
