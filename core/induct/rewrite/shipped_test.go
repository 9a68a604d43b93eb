package rewrite_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/rules"
)

const poolShape = `
let y = map k < rows / 2, v < vectors, j < lanes: %s(x[2 * k, lanes * v + j] as AFloat, x[2 * k + 1, lanes * v + j] as AFloat)
in forall k < rows / 2, c < cols: gb[pos(0, vectors, k, c / lanes), c %% lanes] == y[k, c / lanes, c %% lanes]`

const linearShape = `
let y = map g < (rows + banks - 1) / banks, r < min(banks, rows - banks * g), v < pe_vectors:
  let activations = map p < pes:
    let sums = reduce u < in_vectors (s = map j0 < lanes: 0 as Acc(product_point)): map j < lanes:
      accAdd(s[j], reduce i < lanes (d = 0 as Acc(product_point)):
        accAdd(d, adpfMul(w[lanes * (pe_vectors * p + v) + j, lanes * u + i] as AFloat(e_w), x[banks * g + r, lanes * u + i] as AFloat(e_x))))
    in map n < lanes: acc2actreg(accClamp(
      let shifted = accShift(sums[n], e_w, e_x)
      in if bias == 1 then accBias(shifted, b[lanes * (pe_vectors * p + v) + n] as AFloat(e_b), e_b) else shifted))
  in map q < pes, m < lanes: fixed2adpf(activations[q, m], e_y)
in forall t < rows, o < outputs: gb[pos(y_base, pes * pe_vectors, t, o / lanes), o % lanes]
  == y[t / banks, t % banks, o / lanes % pe_vectors, o / lanes / pe_vectors, o % lanes]`

func convShape(init string) string {
	return strings.NewReplacer("INIT", init, "DOWN", "(r - kr)", "ACROSS", "(lanes * u + t - kc)", "CH", "lanes * b + i").Replace(`
let result = map f < filters: reduce b < blocks (s = map y < out_rows, x < out_cols: INIT as Act):
  reduce r < rows (s2 = s): reduce u < (cols + lanes - 1) / lanes (s3 = s2): reduce t < min(lanes, cols - lanes * u) (s4 = s3):
  reduce kr < kernel_rows (s5 = s4): reduce kc < kernel_cols (s6 = s5):
    if DOWN >= 0 && DOWN % stride_rows == 0 && DOWN / stride_rows < out_rows
      && ACROSS >= 0 && ACROSS % stride_cols == 0 && ACROSS / stride_cols < out_cols
    then s6 with [DOWN / stride_rows, ACROSS / stride_cols] = Psum2Act(ActAdd2Psum(
      ConvMacPsum2Act(reduce i < lanes (d = 0 as Psum): ConvMac(d,
        widen(Wgt, (if CH < channels then weights[f, CH, kr, kc] else 0) as StoredWgt),
        (if CH < channels then image[CH, r, lanes * u + t] else 0) as Act)),
      s6[DOWN / stride_rows, ACROSS / stride_cols]))
    else s6
in forall f < filters, y < out_rows, x < out_cols:
  join(Act, spad1[output_at(f, y, x)], spad1[output_at(f, y, x) + 1]) == result[f, y, x]`)
}

var shapes = map[string]string{
	"flexasr/maxpool":     fmt.Sprintf(poolShape, "adpfMax"),
	"flexasr/meanpool":    fmt.Sprintf(poolShape, "adpfMean"),
	"flexasr/addpool":     fmt.Sprintf(poolShape, "adpfAdd"),
	"flexasr/linear":      linearShape,
	"hlscnn/conv2d":       convShape("0"),
	"hlscnn/conv2d-accum": convShape("initial[f, y, x]"),
}

func loopNames(e syntax.Expr) (names []string) {
	syntax.Inspect(e, func(part syntax.Expr) bool {
		if loop, ok := part.(*syntax.Loop); ok {
			names = append(names, loop.Var)
		}
		return true
	})
	return names
}

func TestShippedStepsReachTheHardwaresShape(t *testing.T) {
	for name, shape := range shapes {
		t.Run(name, func(t *testing.T) {
			m := shipped(t, name)
			got, want := run(t, m, ir.Goal(m), shippedSteps(t, name)).Goal, claim(t, m, shape)
			wantEqual(t, got, want)
			if !slices.Equal(loopNames(got), loopNames(want)) {
				t.Errorf("the counters are %v, want %v", loopNames(got), loopNames(want))
			}
		})
	}
}

func TestSpecsWrittenOtherwiseReachTheSameShape(t *testing.T) {
	const (
		dot    = "(sum c < inputs: w[o, c] * x[t, c])"
		offset = "(if bias == 1 then b[o] else 0)"
		window = "sum ch < channels, kr < kernel_rows, kc < kernel_cols:"
		tap    = "weights[f, ch, kr, kc] * image[ch, y * stride_rows + kr, x * stride_cols + kc]"
		flat   = "sum k < channels * kernel_rows * kernel_cols:"
	)
	flatTap := func(ch, kr string) string {
		return strings.NewReplacer("ch,", ch+",", "kr", kr, "kc", "k % kernel_cols").Replace(tap)
	}
	for _, c := range []struct {
		name, mapping string
		changes       []string
		first         string
	}{
		{"transposed pooling", "flexasr/maxpool", []string{"map k < rows / 2, c < cols", "map c < cols, k < rows / 2", "y[k, c]", "y[c, k]"}, "interchange at c"},
		{"commuted pooling", "flexasr/maxpool", []string{"x[2 * k, c], x[2 * k + 1, c]", "x[2 * k + 1, c], x[2 * k, c]"}, "commute at max"},
		{"a mean by halves", "flexasr/meanpool",
			[]string{"(x[2 * k, c] + x[2 * k + 1, c]) / 2", "x[2 * k, c] * 0.5 + x[2 * k + 1, c] / 2"}, "reciprocal; split-quotient backward"},
		{"transposed layer", "flexasr/linear", []string{"map t < rows, o < outputs", "map o < outputs, t < rows", "y[t, o]", "y[o, t]"}, "interchange at o"},
		{"commuted layer", "flexasr/linear", []string{dot + " + " + offset, offset + " + (sum c < inputs: x[t, c] * w[o, c])"}, "commute at w; commute at o"},
		{"sum in two halves", "flexasr/linear",
			[]string{dot, "(sum c < inputs / 2: w[o, c] * x[t, c]) + (sum h < inputs - inputs / 2: w[o, h + inputs / 2] * x[t, h + inputs / 2])"},
			"split backward at h"},
		{"sum tiled the other way", "flexasr/linear",
			[]string{dot, "(sum lane < lanes, part < in_vectors: w[o, lane * in_vectors + part] * x[t, lane * in_vectors + part])"},
			"tile backward at lane into c; resize at c to inputs"},
		{"dot products as a spec", "flexasr/linear",
			[]string{dot, "dots[t, o]", "spec y", "spec dots = map row < rows, col < outputs: sum c < inputs: w[col, c] * x[row, c]\nspec y"},
			"let backward at dots"},
		{"channels last", "hlscnn/conv2d",
			[]string{window, "sum kc < kernel_cols, kr < kernel_rows, ch < channels:", "map f < filters, y < out_rows, x < out_cols",
				"map y < out_rows, x < out_cols, f < filters", "result[f, y, x]", "result[y, x, f]"},
			"interchange at y into f, y, x; interchange at kc into ch, kr, kc"},
		{"commuted taps", "hlscnn/conv2d",
			[]string{tap, "image[ch, kr + stride_rows * y, kc + x * stride_cols] * weights[f, ch, kr, kc]"}, "commute"},
		{"flat window", "hlscnn/conv2d",
			[]string{window, flat, tap, flatTap("k / (kernel_rows * kernel_cols)", "k / kernel_cols % kernel_rows")},
			"tile at k into k, kc; simplify; tile at k into ch, kr"},
		{"flat window, remainder first", "hlscnn/conv2d-accum",
			[]string{window, flat, tap, flatTap("k / kernel_cols / kernel_rows", "k % (kernel_rows * kernel_cols) / kernel_cols")},
			"tile at k into k, kc; simplify; tile at k into ch, kr"},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := shipped(t, c.mapping, c.changes...)
			got := run(t, m, ir.Goal(m), c.first+"\n"+shippedSteps(t, c.mapping)).Goal
			wantEqual(t, got, claim(t, m, shapes[c.mapping]))
		})
	}
}

func TestVerdictLearnsOfEachRoundingStep(t *testing.T) {
	m := shipped(t, "flexasr/maxpool")
	result := run(t, m, ir.Goal(m), shippedSteps(t, "flexasr/maxpool"))
	if want := []string{"taking adpfMax for max"}; !slices.Equal(result.Assumed, want) {
		t.Errorf("assumed %q, want %q", result.Assumed, want)
	}
	if len(result.Numeric) != 1 || result.Numeric[0].Name != "pool-max" || result.Category != rewrite.Numeric {
		t.Errorf("the last step is %s, and used %v", result.Category, result.Numeric)
	}
	if !strings.HasPrefix(result.Before.String(), "max(") || !strings.HasPrefix(result.After.String(), "adpfMax(") {
		t.Errorf("it changed %v to %v", result.Before, result.After)
	}

	m = shipped(t, "hlscnn/conv2d")
	assumed := run(t, m, ir.Goal(m), shippedSteps(t, "hlscnn/conv2d")).Assumed
	for _, want := range []string{"taking Act to hold partial results exactly", "taking a cast from Psum to Real and back as exact"} {
		if !slices.Contains(assumed, want) {
			t.Errorf("%q is not among %q", want, assumed)
		}
	}
}

// At each goal on the way, every site that is offered must apply, also after printing and parsing.
func TestSitesApply(t *testing.T) {
	for _, name := range []string{"flexasr/linear", "hlscnn/conv2d-accum"} {
		m := shipped(t, name)
		goal := ir.Goal(m)
		for _, step := range parseSteps(t, shippedSteps(t, name)) {
			sites := rules.Sites(m, goal, step.Rule)
			if len(sites) == 0 {
				t.Errorf("%s: %v applies, but its rule has no sites", name, step)
			}
			for _, site := range sites {
				run(t, m, goal, site.String())
			}
			goal = run(t, m, goal, step.String()).Goal
		}
	}
}

// Whatever a step points at, it is taken or refused; it never panics or leaves an unchecked goal.
func TestAnyRuleAnywhere(t *testing.T) {
	m := shipped(t, "flexasr/linear")
	goal := run(t, m, ir.Goal(m), "reduce at c; let at c into dot; tile at t by banks").Goal
	taken := 0
	syntax.Inspect(goal, func(part syntax.Expr) bool {
		for _, info := range rules.All(m) {
			for _, step := range []rewrite.Step{{}, {Backward: true}, {Backward: true, Giving: part}, {To: []syntax.Expr{part}}, {Into: []string{"other"}}} {
				step.Rule, step.From = info.Name, part
				if result, ok := rewrite.Try(m, goal, step); ok {
					taken++
					if again := claim(t, m, result.Goal.String()); ir.Distinct(m, again).String() != result.Goal.String() {
						t.Errorf("%v gives %v, which reads back as %v", step, result.Goal, again)
					}
				}
			}
		}
		return true
	})
	if taken < 50 {
		t.Errorf("only %d steps applied", taken)
	}
}

func BenchmarkApply(b *testing.B) {
	for _, name := range []string{"flexasr/maxpool", "flexasr/linear", "hlscnn/conv2d"} {
		m := shipped(b, name)
		start, steps := ir.Goal(m), parseSteps(b, shippedSteps(b, name))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				goal := start
				for _, step := range steps {
					goal = must[rewrite.Result](b)(rewrite.Apply(m, goal, step)).Goal
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(steps)), "µs/step")
		})
	}
}

func BenchmarkRefusal(b *testing.B) {
	m := shipped(b, "flexasr/linear")
	goal := run(b, m, ir.Goal(m), shippedSteps(b, "flexasr/linear")).Goal
	for _, step := range parseSteps(b, "tile at g; hoist at g; commute; push-casts") {
		b.Run(step.Rule, func(b *testing.B) {
			for b.Loop() {
				if _, err := rewrite.Apply(m, goal, step); rules.Advise(m, goal, step, err) == nil {
					b.Fatal("it applied")
				}
			}
		})
	}
}
