package rewrite_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/seeded"
	"github.com/bolt-prover/bolt/tactics/rules"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// A world is a choice of sizes and inputs.
type world struct {
	m     *hex.Model
	sizes hex.Sizes
	seed  uint64
}

func (w world) input(name string, element int64) *big.Rat {
	random := rand.New(rand.NewPCG(w.seed+uint64(name[0]), uint64(element)))
	return big.NewRat(random.Int64N(199)-99, 4)
}

func (w world) evaluate(e syntax.Expr) (*big.Rat, error) {
	value, err := sim.Evaluate(w.m, w.sizes, e, w.input)
	return value.Value, err
}

func (w world) holds(c syntax.Claim) bool {
	truth, err := w.evaluate(c.Cond)
	return err == nil && truth.Sign() != 0
}

// margin is a - b for the goal a == b. It tells goals apart far better than their truth does.
func (w world) margin(goal syntax.Expr) (*big.Rat, error) {
	var subtract func(syntax.Expr) syntax.Expr
	subtract = func(e syntax.Expr) syntax.Expr {
		if let, ok := e.(*syntax.Let); ok && let.Body.String() == let.Name {
			return subtract(let.Value)
		} else if ok {
			return &syntax.Let{Name: let.Name, Value: let.Value, Body: subtract(let.Body)}
		}
		sides := syntax.Children(e)
		return syntax.Bin(sides[0], syntax.Sub, sides[1])
	}
	return w.evaluate(subtract(goal))
}

// randomSteps gives steps with arguments that Sites would not think of.
func randomSteps(g generator, goal syntax.Expr, rule string) (steps []rewrite.Step) {
	var parts []syntax.Expr
	syntax.Inspect(goal, func(e syntax.Expr) bool {
		parts = append(parts, e)
		return true
	})
	size := func() syntax.Expr { return must[syntax.Expr](g.t)(syntax.ParseExpr(g.size())) }
	for _, part := range parts[1:] {
		step := rewrite.Step{Rule: rule, From: part}
		if names := syntax.Binds(part); names != nil {
			step = rewrite.Step{Rule: rule, Place: names[0]}
		}
		step.Backward = rapid.IntRange(0, 3).Draw(g.t, "direction") == 3
		switch rule {
		case "tile", "split":
			step.By = []syntax.Expr{size()}
		case "pad", "resize", "index":
			step.To = []syntax.Expr{size()}
		case "scatter":
			step.To = []syntax.Expr{add(size(), 2), add(size(), 5)}
		case "rename":
			step.Into = rapid.Permutation([]string{"i", "j", "s", "other"}).Draw(g.t, "names")[:rapid.IntRange(1, 2).Draw(g.t, "count")]
		case "interchange":
			step.Into = rapid.Permutation([]string{"i", "j", "k"}).Draw(g.t, "order")
		}
		steps = append(steps, step)
	}
	return steps
}

func add(e syntax.Expr, n int64) syntax.Expr { return syntax.Bin(e, syntax.Add, syntax.Int(n)) }

func TestEveryRuleKeepsTheGoalsValue(t *testing.T) {
	m := lab(t)
	for _, info := range rules.All(m) {
		t.Run(info.Name, func(t *testing.T) {
			if templates[info.Name] == nil {
				t.Fatal("no template makes programs for this rule")
			}
			compared := map[bool]int{}
			rapid.Check(t, func(t *rapid.T) { compareSides(t, m, info.Name, compared) })
			if compared[false] < 10 || compared[true] < 5 {
				t.Errorf("only %d forward and %d backward steps were compared", compared[false], compared[true])
			}
			t.Logf("compared %d forward, %d backward", compared[false], compared[true])
		})
	}
}

// compareSides takes a few steps of one rule from a random program, and after each a step back.
func compareSides(t *rapid.T, m *hex.Model, rule string, compared map[bool]int) {
	g := generator{t: t}
	text := g.expand(g.pick(templates[rule]...), 2)
	if rapid.Bool().Draw(t, "nested") {
		inner := g.withIndex("k")
		text = "(sum k < " + g.size() + ": if " + inner.fill("@ != 1") + " then " + inner.expand(g.pick(templates[rule]...), 1) + " else 1)"
	}
	goal := claim(t, m, text+" == x[0]")
	var worlds []world
	for range 4 {
		w := world{m, hex.Sizes{}, rapid.Uint64().Draw(t, "inputs")}
		for _, name := range []string{"m", "n", "d", "size"} {
			w.sizes[name] = rapid.SampledFrom([]int64{2, 3, 1, 2, 3, 4, 0, -1, -2}).Draw(t, name)
		}
		w.sizes["half"], w.sizes["area"] = w.sizes["n"]>>1, w.sizes["m"]*w.sizes["n"]
		worlds = append(worlds, w)
	}
	// take applies up to most of the steps, and gives the last that it applied.
	take := func(from syntax.Expr, steps []rewrite.Step, most int) (taken rewrite.Step, last rewrite.Result) {
		for _, step := range rapid.Permutation(steps).Draw(t, "steps") {
			result, ok := rewrite.Try(m, from, step)
			if !ok {
				continue
			}
			for _, w := range worlds {
				if agree(t, w, from, step, result) {
					compared[step.Backward]++
				}
			}
			if taken, last, most = step, result, most-1; most == 0 {
				break
			}
		}
		return taken, last
	}
	step, result := take(goal, slices.Concat(rules.Sites(m, goal, rule), randomSteps(g, ir.Distinct(m, goal), rule)), 4)
	if result.Goal != nil {
		back := rewrite.Step{Rule: rule, Backward: true, From: result.After, Giving: result.Before, By: step.By, To: step.To}
		take(result.Goal, append(rules.Sites(m, result.Goal, rule), back), 3)
	}
}

// agree fails the test if a step that is sound in w changes the goal's margin. It reports whether it compared the two.
func agree(t *rapid.T, w world, goal syntax.Expr, step rewrite.Step, result rewrite.Result) bool {
	before, err := w.margin(goal)
	if err != nil || slices.ContainsFunc(result.Conditions, func(c syntax.Claim) bool { return !w.holds(c) }) {
		return false
	}
	after, err := w.margin(result.Goal)
	if err != nil && step.Giving != nil { // the user's expression, which only the kernel vouches for
		return false
	}
	if err != nil || before.Cmp(after) != 0 {
		t.Fatalf("%v at %v took\n%v\nto\n%v\nand %v to %v (%v), under %v", step, w.sizes, goal, result.Goal, before, after, err, result.Conditions)
	}
	return true
}

// Each case breaks one condition alone, and then the step changes the goal's value.
func TestEveryConditionMatters(t *testing.T) {
	m := lab(t)
	for _, c := range []struct {
		value, step, why string
		m, n, d          int64
	}{
		{"sum k < m * n: x[k % 40]", "tile at k", "a tile's size is not negative", -2, -1, 0},
		{"sum k < 4: x[k]", "tile at k by n", "a tile is not empty", 0, 0, 0},
		{"sum i < m, j < n: 1", "tile backward at i", "a tile's size is not negative", -2, -1, 0},
		{"sum i < m, j < min(2, n - 2 * i): x[2 * i + j]", "tile backward at i", "the tiles cover the range", 1, 3, 0},
		{"sum k < n: x[k]", "pad at k to m", "padding drops no term", 1, 3, 0},
		{"sum k < m: if k < n then x[k] else 0", "pad backward at k", "removing the padding adds no term", 1, 3, 0},
		{"sum k < n: x[k + 5]", "split at k by m", "the first part's length is not negative", -1, 3, 0},
		{"sum k < n: x[k]", "split at k by m", "the second part's length is not negative", 4, 3, 0},
		{"(sum k < m: x[k + 5]) + (sum j < n: x[m + j + 5])", "split backward at k", "the first part's length is not negative", -1, 3, 0},
		{"(sum k < m: x[k]) + (sum j < n: x[m + j])", "split backward at k", "the second part's length is not negative", 2, -1, 0},
		{"(sum k < m: x[k]) + (sum j < n: x[j])", "split-terms backward at k", "the sums have one range", 2, 3, 0},
		{"sum k < m: x[k]", "resize at k to n", "the two bounds are equal", 2, 3, 0},
		{"sum k < 3: x[k]", "index from k to k % n", "the two indices are equal", 0, 2, 0},
		{"sum k < 3: x[(n * m + k) / n]", "simplify from (n * m + k) / n", "the remainder is below the divisor", 1, 2, 0},
		{"x[(n * 2 + m) % n]", "simplify from (n * 2 + m) % n", "the remainder is below the divisor", -1, 2, 0},
		{"sum k < area: x[k]", "area", "the preamble says so", 2, 2, 0},
		{"x[0] as Q as Real(m) as Q(n) as Real", "cancel-casts", "the two casts have one scale", 1, 2, 0},
		{"x[0] as Q as Real(m) as Q(n) as Real", "push-casts", "the two casts have one scale", 1, 2, 0},
		{"(map y < 3: reduce k < 2 (s = 0): s / 2 + x[d * y + k])[1]", "scatter at y", "a stride is positive", 0, 0, 0},
		{"(map y < 3: reduce k < 2 (s = 0): s / 2 + x[y + d * k])[1]", "scatter at y", "a dilation is positive", 0, 0, -1},
		{"(map y < 3: reduce k < 2 (s = 0): s / 2 + x[y + k])[2]", "scatter at y to n", "every window lies inside the positions visited", 0, 3, 0},
	} {
		goal := claim(t, m, "("+c.value+") == 0")
		result := run(t, m, goal, c.step)
		w := world{m: m, sizes: hex.Sizes{"m": c.m, "n": c.n, "d": c.d, "size": 2, "half": c.n >> 1, "area": 6}}
		broken := slices.DeleteFunc(result.Conditions, w.holds)
		if len(broken) != 1 || broken[0].Why != c.why {
			t.Errorf("%s on %s breaks %v, want just %q", c.step, c.value, broken, c.why)
		}
		before := must[*big.Rat](t)(w.margin(goal))
		if after, err := w.margin(result.Goal); err == nil && before.Cmp(after) == 0 {
			t.Errorf("%s on %s does no harm when %q is false", c.step, c.value, c.why)
		}
	}
}

// The shipped steps, numeric rules and all, keep every output at ragged sizes.
func TestShippedStepsKeepTheOutputs(t *testing.T) {
	conv := hex.Sizes{"lanes": 2, "filters": 2, "channels": 3, "rows": 6, "cols": 5, "kernel_rows": 3, "kernel_cols": 2, "stride_rows": 2}
	point := hex.Sizes{"lanes": 4, "filters": 1, "channels": 1, "rows": 3, "cols": 5, "kernel_rows": 1, "kernel_cols": 1, "stride_cols": 3}
	for _, c := range []struct {
		name  string
		sizes hex.Sizes
	}{
		{"flexasr/meanpool", hex.Sizes{"banks": 2, "lanes": 4, "rows": 5, "cols": 8}},
		{"flexasr/linear", hex.Sizes{"banks": 2, "pes": 2, "lanes": 2, "rows": 3, "inputs": 6, "outputs": 12}},
		{"hlscnn/conv2d", conv}, {"hlscnn/conv2d-accum", conv}, {"hlscnn/conv2d", point},
	} {
		m := shipped(t, c.name)
		w := world{m: m, sizes: must[hex.Sizes](t)(m.Sizes(c.sizes))}
		result := run(t, m, ir.Goal(m), shippedSteps(t, c.name))
		if broken := slices.DeleteFunc(result.Conditions, w.holds); len(broken) > 0 {
			t.Errorf("%s: these do not hold: %v", c.name, broken)
		}
		if before, after := outputs(t, w, ir.Goal(m)), outputs(t, w, result.Goal); before != after || len(before) < 20 {
			t.Errorf("%s: the outputs were\n%s\nand are now\n%s", c.name, before, after)
		}
	}
}

// outputs prints what a mapping's goal says that each cell holds.
func outputs(t *testing.T, w world, goal syntax.Expr) string {
	let := goal.(*syntax.Let)
	cells, equation := syntax.Unnest(syntax.Forall, let.Body)
	e := &syntax.Let{Name: let.Name, Value: let.Value, Body: syntax.Nest(syntax.Map, cells, equation.(*syntax.Binary).Y)}
	return must[sim.Tensor](t)(sim.Evaluate(w.m, w.sizes, e, w.input)).String()
}
