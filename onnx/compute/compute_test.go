package compute_test

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/onnx"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/compute"
)

const prelude = `
app-params n = 6, half = 0.5
numeric I16: bv16 value (if code < 32768 then code else code - 65536) scale(s: Real, z) = s zero z
fn twice(a: I16): I16 ideal 2 * a
fn mystery(a: I16): I16 opaque
input x: Real[n], m: Real[n, n], k: Int[n], q: I16[n], s: Real
def at(i) = x[n - 1 - i]
def ramp(v: Real) = map i < 3: v * i
`

// job fills the inputs with small integers, on which float64 is exact.
func job(t *testing.T, m *hex.Model) compute.Job {
	sizes, err := m.Sizes(nil)
	golden.Must(t, err)
	j := compute.Job{Model: m, Sizes: sizes, Inputs: map[string]*array.Array{}}
	for number, input := range m.Inputs {
		a := &array.Array{}
		for _, dim := range input.Dims {
			size, err := m.Eval(dim, sizes)
			golden.Must(t, err)
			a.Shape = append(a.Shape, size)
		}
		count, _ := array.Count(a.Shape, array.MaxElements)
		for i := range int(count) {
			a.Numbers = append(a.Numbers, float64((7*i*i+5*i+3*number)%23-9))
		}
		j.Inputs[input.Name] = a
	}
	return j
}

func load(t *testing.T, specs string) *hex.Model {
	m, err := onnx.LoadText("t.hex", prelude+specs)
	golden.Must(t, err)
	return m
}

func flattened(t sim.Tensor) (numbers []float64) {
	if t.Value != nil {
		x, _ := t.Value.Float64()
		return []float64{x}
	}
	for _, e := range t.Elems {
		numbers = append(numbers, flattened(e)...)
	}
	return numbers
}

// agrees holds the outputs to the exact interpreter's.
func agrees(t *testing.T, m *hex.Model) {
	j := job(t, m)
	results, err := compute.Run(t.Context(), j, compute.Outputs(m))
	if golden.Must(t, err); len(results) == 0 {
		t.Fatal("there are no outputs")
	}
	for _, got := range results {
		want, err := sim.Evaluate(m, j.Sizes, syntax.Ref(got.Name), func(name string, place int64) *big.Rat {
			return new(big.Rat).SetFloat64(j.Inputs[name].Numbers[place])
		})
		if golden.Must(t, err); !slices.Equal(got.Numbers, flattened(want)) {
			t.Errorf("%s is %v, want %v", got.Name, got.Numbers, want)
		}
	}
}

func TestAgreesWithTheInterpreter(t *testing.T) {
	for _, specs := range []string{
		"spec y = s * half - pow2(-2) + abs(x[0]) / 4",
		"spec y = map i < n: sum j < n: m[i, j] * x[n - 1 - j]",
		"spec y = map i < n: sum a < 3, j < 4, b < 2: if 1 <= i + a < 5 then m[i + a - 1, j + i / 4] * x[j + b] else 0",
		"spec y = sum j < n: m[j * j % n, j] * x[j / 2]",
		"spec y = sum j < n: if j != 2 then m[j, j] * x[j] else 0",
		"spec y = sum j < n, j < 2: m[j, j] * x[j]",
		"spec y = map i < n: sum j < i: x[j] * x[i]",
		"spec y = map i < n, j < n: let v = x[i] in m[i, j] - sum c < n: max(m[i, c], v)",
		"spec y = map i < 2, j < 2: let v = m[i, j] in sum c < n: min(x[c], v)",
		"spec y = map i < n: at(i) + ramp(x[i])[2] + m[i][1]",
		"spec y = ramp(s)",
		"spec y = m[2]",
		"spec rows = map i < n, j < i: m[i, j] spec y = map i < n - 1: rows[i + 1, i]",
		"spec y = let next = (map i < n: x[i + 1]) in next[0]",
		"spec y = reduce i < n (t = map a < 2, b < 3: 0): t with [i % 2, k[i] % 3] = t[i % 2, k[i] % 3] + x[i]",
		"spec y = reduce i < 20 (t = x): map j < n: t[j] + t[(j + 1) % n]",
		"spec y = reduce i < n (best = 0): if x[i] > x[best] then i else best",
		"spec y = reduce i < 60 (p = 1): p * 2 + 0 * x[0]",
		"spec y = map i < n: k[i] / 4 + k[i] % 5 + (k[i] >> 1) + (k[i] << 2) + bitand(k[i], 6) + bitlen(i) + bitxor(i, 3)",
		"spec y = map i < n: round(x[i] / 2) + floor(x[i] / 4) + clamp(k[i], -2, 3) + x[i] % 4",
		"spec y = map i < n: if !(i == 1 || x[i] >= 0) ==> i > 3 && true then max(x[i], -inf) else -x[i]",
		"spec y = map i < n: twice(q[i]) as Real(0.5, 3) + (x[i] as I16(0.25, 1)) as Real",
		"spec y = map i < n: code(q[i]) + wrap(I16, 9000 * k[i]) as Int + join(I16, split(q[i], 1), split(I16(7), 0)) as Real",
	} {
		t.Run(specs, func(t *testing.T) { agrees(t, load(t, specs)) })
	}
}

func TestShippedSpecsAgreeWithTheInterpreter(t *testing.T) {
	for _, name := range []string{"flexasr/linear", "flexasr/maxpool", "flexasr/meanpool", "hlscnn/conv2d", "matrix/matmul"} {
		m, err := hex.Loader{Shipped: accelerators.Files}.Load(name)
		golden.Must(t, err)
		t.Run(name, func(t *testing.T) { agrees(t, m) })
	}
}

func TestFailures(t *testing.T) {
	for specs, want := range map[string]string{
		"spec y = map i < n: x[i + 1]":                                "t.hex:9:23: cannot compute y: the index 6 is outside an axis of size 6, at i = 5",
		"spec y = sum i < n: x[i + 1] * x[i]":                         "the index 6 is outside",
		"spec y = ramp(s)[3]":                                         "the index 3 is outside an axis of size 3",
		"spec y = sqrt(x[0])":                                         "sqrt(-9) has no value",
		"spec y = log(0)":                                             "log(0) has no value",
		"spec y = s / (s - s)":                                        "is divided by 0",
		"spec y = inf - inf":                                          "meets an infinity",
		"spec y = map i < n: x[i % (n - 6)]":                          "the divisor is not positive",
		"spec y = map i < n: x[i * 0x4000000000000000 * 4 % n]":       "integer overflow",
		"spec y = reduce i < 40 (p = k[0]): p * k[0]":                 "an integer reaches 2^53",
		"spec y = code(half as I16)":                                  "0.5 has no code in I16",
		"spec y = mystery(q[0])":                                      "mystery is opaque",
		"spec y = map i < n, j < i: 1":                                "differ in length",
		"spec y = sum i < 1 << 50: s":                                 "steps",
		"spec y = sum i < 1 << 20, j < 1 << 20: s":                    "steps",
		"spec a = map i < 1 << 28: sqrt(-1) spec y = map i < 2: a[i]": "with y, the specs have over",
		"spec y = map i < 1 << 20, j < 1 << 20: s":                    "elements",
		"spec y = reduce i < 200000 (t = x): map j < n: t[j] + 1":     "wait for each other",
	} {
		m, started := load(t, specs), time.Now()
		if _, err := compute.Run(t.Context(), job(t, m), []string{"y"}); err == nil || !strings.Contains(err.Error(), want) || time.Since(started) > 10*time.Second {
			t.Errorf("%s: got %v after %v, want %q", specs, err, time.Since(started), want)
		}
	}
}

func TestInterrupt(t *testing.T) {
	ctx, stop := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer stop()
	m, started := load(t, "spec y = sum i < 1 << 32: s"), time.Now()
	if _, err := compute.Run(ctx, job(t, m), []string{"y"}); !errors.Is(err, ctx.Err()) || err == nil || time.Since(started) > 5*time.Second {
		t.Errorf("got %v after %v", err, time.Since(started))
	}
}
