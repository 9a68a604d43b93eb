package picture

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const toy = `accelerator toy
numeric Word: bv16
  value code / 256.0
buffer flat: Buffer[1 << 50] of Word
buffer small: Buffer[16] of Word
buffer banked: Buffer[4, 64, 4] of Word
buffer bytes, high: Buffer[256] of byte
register one: Word
register count: u8
command go at 0 { }
`

var asText = Options{Rows: 8, Width: TextWidth, Layers: 8}

type fataler interface{ Fatal(...any) }

// mapping puts clauses on the toy. It adds an ensure that lies apart, since a mapping needs one.
func mapping(t fataler, clauses string) *hex.Model {
	text := "mapping m on toy\napp-params n = 3, k = 4\ninput x: Real[n, k], z: Real[n, k]\nspec y = map i < n, j < k: x[i, j]\n" +
		clauses + "\nmmio { hw_call go() }\nensure one == y[0, 0] as Word\n"
	m, err := hex.Loader{Shipped: fstest.MapFS{"toy/toy.hex": {Data: []byte(toy)}, "toy/m.hex": {Data: []byte(text)}}}.Load("toy/m")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func shipped(t fataler, name string) *hex.Model {
	m, err := hex.Loader{Shipped: accelerators.Files}.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func draw(t fataler, m *hex.Model, set hex.Sizes, o Options) Picture {
	sizes, err := m.Sizes(set)
	if err != nil {
		t.Fatal(err)
	}
	p, err := Draw(m, sizes, o)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(p.Text()) {
		if length(line) > o.Width+1 {
			t.Fatal("too wide: ", line)
		}
	}
	return p
}

func TestText(t *testing.T) {
	const all = "forall i < n, j < k"
	huge := hex.Sizes{"n": 1 << 24, "k": 1 << 20}
	for _, c := range []struct {
		name, clauses string
		set           hex.Sizes
		want          []string
	}{
		{"pitch", "given " + all + ": flat[10 + 6 * i + j] == x[i, j] as Word", nil,
			[]string{"flat[16] |1,0|1,1|1,2|1,3| . | . |", "i+1: +6 cells; j+1: +1 cell"}},
		{"transposed", "given " + all + ": flat[n * j + i] == x[i, j] as Word", nil, []string{"flat[3] |0,1|1,1|2,1|"}},
		{"reversed", "given " + all + ": flat[99 - k * i - j] == x[i, j] as Word", nil, []string{"flat[88] |2,3|2,2|2,1|2,0|", "j-1: +1 cell"}},
		{"banks", "given " + all + ": banked[i % 2, i / 2, j] == x[i, j] as Word", nil,
			[]string{"banked[0, 1, _] |2,0|", "banked[1, 0, _] |1,0|", "i+1: +64 rows, i+2: +1 row"}},
		{"swizzle", "given " + all + ": flat[k * i + bitxor(j, i % 8)] == x[i, j] as Word", huge, []string{"flat[1048576] |1,1|1,0|"}},
		{"padding", "given forall i < n, j < 6: flat[6 * i + j] == (if j < k then x[i, j] else 0) as Word", nil, []string{"|0,3|=0 |=0 |", "=0 a constant"}},
		{"two tensors", "given forall j < 4: flat[j] == (if j < 2 then x[0, j] else z[0, j - 2]) as Word", nil, []string{"|x[0,1]|z[0,0]|"}},
		{"interleaved", "given " + all + ": flat[2 * (k * i + j)] == x[i, j] as Word\ngiven " + all + ": flat[2 * (k * i + j) + 1] == z[i, j] as Word", nil,
			[]string{"|0,0|(z)|0,1|(z)|", "|0,0|(x)|0,1|(x)|"}},
		{"bytes", "given " + all + ": join(Word, bytes[8 * i + 2 * j], bytes[8 * i + 2 * j + 1]) == x[i, j] as Word", nil,
			[]string{"+0 +2 +4 +6", "bytes[8] |1,0|1,1|", "each box is 2 bytes"}},
		{"big-endian", "given " + all + ": join(Word, bytes[8 * i + 2 * j + 1], bytes[8 * i + 2 * j]) == x[i, j] as Word", nil, []string{"|0,0#1|0,0#0|0,1#1|"}},
		{"planes", "given " + all + ": join(Word, bytes[k * i + j], high[k * i + j]) == x[i, j] as Word", nil, []string{"bytes[0] |0,0#0|", "high[0] |0,0#1|"}},
		{"in place", "given " + all + ": flat[k * i + j] == x[i, j] as Word\nensure " + all + ": flat[k * i + j + 10] == y[i, j] as Word", nil,
			[]string{"|0,0*|0,1*|0,2 |", "in place: y[0, 0] replaces x[2, 2] in flat[10]", "given x |############ | flat[0] to flat[11]"}},
		{"short pitch", "given " + all + ": flat[(k - 1) * i + j] == x[i, j] as Word", nil, []string{"0,3!", "overlap: flat[3] is to hold both x[0, 3] and x[1, 0]"}},
		{"short pitch, huge", "given " + all + ": flat[(k - 1) * i + j] == x[i, j] as Word", huge, []string{"overlap: flat[1048575] is to hold both"}},
		{"early base, huge", "given " + all + ": flat[k * i + j] == x[i, j] as Word\ngiven " + all + ": flat[n * k - 1 + k * i + j] == z[i, j] as Word", huge,
			[]string{"is to hold both x[16777215, 1048575] and z[0, 0]"}},
		{"one cell, huge", "given " + all + ": flat[7] == x[i, j] as Word", huge, []string{"overlap: flat[7]"}},
		{"kept output", "ensure " + all + ": flat[k * i + j] == y[i, j] as Word\nkeep forall c < 9: flat[11 + c]", nil, []string{"keep!", "both a kept cell and y[2, 3]"}},
		{"past the end", "given " + all + ": small[5 + k * i + j] == x[i, j] as Word", nil, []string{"x[2, 3] lies outside the buffer, at small[16]"}},
		{"past a row", "given " + all + ": banked[0, i, j + 1] == x[i, j] as Word", nil, []string{"banked[0, 1, _] | . |1,0|", "outside the buffer, at banked[0, 0, 4]"}},
		{"no address", "given forall j < k: flat[8 / j] == x[0, j] as Word", nil, []string{"the address of x[0, 0] cannot be computed"}},
		{"triangle", "given forall i < n, j < i + 1 where j != 1: flat[k * i + j] == x[i, j] as Word", nil, []string{"|2,0| . |2,2|"}},
		{"empty", "given " + all + " where n > 9: flat[k * i + j] == x[i, j] as Word", nil, []string{"it names no cell at these sizes"}},
		{"register", "given count == n + k", nil, []string{"count of u8", "|=7 |"}},
		{"scattered", "given " + all + ": flat[(k * i + j) * 40503 % 1000000007] == x[i, j] as Word", huge, []string{"too irregular"}},
		{"many", strings.Repeat("keep small[0]\n", 30), nil, []string{"and 23 more clauses"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			text := draw(t, mapping(t, c.clauses), c.set, asText).Text()
			tight := func(s string) string { return strings.ReplaceAll(s, " ", "") }
			for _, want := range c.want {
				if !strings.Contains(tight(text), tight(want)) {
					t.Errorf("no %q in\n%s", want, text)
				}
			}
		})
	}
}

// agrees compares each cell drawn with what the interpreter finds by visiting every instance.
func agrees(t fataler, m *hex.Model, set hex.Sizes) {
	sizes, _ := m.Sizes(set)
	run := machine.New(context.Background(), m, sizes, machine.Config{})
	for _, b := range draw(t, m, set, Options{Rows: 24, Width: 200, Layers: 8}).Buffers {
		for _, l := range b.Layers {
			claims, low, high := map[string]int{}, anything.high, anything.low
			if err := run.Try(func() {
				run.Cells(l.Clause, func(r machine.Ref) {
					claims[r.String()]++
					low, high = min(low, r.Cell), max(high, r.Cell)
				})
			}); err != nil {
				t.Fatal(err)
			}
			if len(claims) > 0 && (l.First != b.cellName(low) || l.Last != b.cellName(high)) {
				t.Fatal(l.Clause, " is drawn from ", l.First, " to ", l.Last, ", but has the places ", low, " to ", high)
			}
			for _, row := range l.Grid.Rows {
				for _, c := range row.Cells {
					name, _, _ := strings.Cut(c.Meaning, ":")
					want := [][]Kind{{Free, Other}, {Element, Constant, Kept}, {Overlap}}[min(claims[name], 2)]
					if !slices.Contains(want, c.Kind) {
						t.Fatal(c.Meaning, " is drawn as ", c.Kind, ", but ", l.Clause, " claims it ", claims[name], " times")
					}
				}
			}
		}
	}
}

func TestShippedAgreeWithTheInterpreter(t *testing.T) {
	for _, name := range (hex.Loader{Shipped: accelerators.Files}).ShippedNames() {
		if m := shipped(t, name); m.IsMapping() {
			agrees(t, m, nil)
		}
	}
	agrees(t, shipped(t, "flexasr/maxpool"), hex.Sizes{"rows": 51, "cols": 48})
	agrees(t, shipped(t, "hlscnn/conv2d-accum"), hex.Sizes{"filters": 11, "channels": 3})
}

func address(t *rapid.T, depth int) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{"i", "j", "i", "j", "n", "1", "5"}).Draw(t, "leaf")
	}
	form := rapid.SampledFrom([]string{"(A + B)", "(A * B)", "(A + 7 * B)", "(A / (B + 1))", "(A % (B + 2))", "abs(A - B)", "min(A, B)", "max(A, B)",
		"bitxor(A, B)", "bitand(A, B)", "bitor(A, B)", "bitlen(A)", "(A << 2)", "(A >> 1)", "(if A < 3 || !(j != 1) then B else i)",
		"(if A >= 2 && i <= j then 9 else B)", "(let v = A in v * v + B)", "(64 + -(A % 64))"}).Draw(t, "form")
	return strings.NewReplacer("A", address(t, depth-1), "B", address(t, depth-1)).Replace(form)
}

func TestRandomAddressesAgreeWithTheInterpreter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		where := rapid.SampledFrom([]string{"", " where i != j", " where (i + j) % 2 == 0"}).Draw(t, "where")
		m := mapping(t, fmt.Sprintf("given forall i < n, j < k%s: flat[%s] == x[i, j] as Word", where, address(t, 3)))
		sizes := hex.Sizes{"n": rapid.Int64Range(1, 7).Draw(t, "n"), "k": rapid.Int64Range(1, 7).Draw(t, "k")}
		agrees(t, m, sizes)
		_, index := hex.Access(m.Givens[0].Cell)
		for _, row := range draw(t, m, sizes, asText).Buffers[0].Layers[0].Grid.Rows {
			for _, c := range row.Cells {
				var i, j int64
				if _, err := fmt.Sscanf(c.Label, "%d,%d", &i, &j); err == nil {
					if at, _ := m.Eval(index[0], hex.Sizes{"n": sizes["n"], "i": i, "j": j}); !strings.HasPrefix(c.Meaning, fmt.Sprintf("flat[%d]:", at)) {
						t.Fatalf("%s has the label %s, which lies at %d", c.Meaning, c.Label, at)
					}
				}
			}
		}
	})
}

var largest = map[string]hex.Sizes{
	"flexasr/maxpool":     {"rows": 65535, "cols": 16},
	"flexasr/linear":      {"rows": 100, "inputs": 1024, "outputs": 4032},
	"hlscnn/conv2d-accum": {"filters": 4, "channels": 99, "rows": 700, "cols": 700, "kernel_rows": 99, "kernel_cols": 99},
	"matrix/matmul":       {"rows": 147, "depth": 147, "cols": 147},
}

func TestLargeSizesAreShortAndWhole(t *testing.T) {
	for name, set := range largest {
		text := draw(t, shipped(t, name), set, asText).Text()
		if strings.Count(text, "\n") > 100 || strings.Contains(text, "?") || strings.Contains(text, "irregular") || strings.Contains(text, "overlap") {
			t.Errorf("%s:\n%s", name, text)
		}
	}
}

func TestOnly(t *testing.T) {
	m, o := shipped(t, "flexasr/linear"), asText
	if names := Names(m); !slices.Equal(names, []string{"b", "gb", "inp", "w", "wgt", "x", "y"}) {
		t.Errorf("the names are %v", names)
	}
	for only, layers := range map[string]int{"gb": 2, "y": 1} {
		o.Only = only
		if p := draw(t, m, nil, o); len(p.Buffers) != 1 || p.Buffers[0].Name != "gb" || len(p.Buffers[0].Layers) != layers {
			t.Errorf("%s gives\n%s", only, p.Text())
		}
	}
}

func TestAWrongCellIsNeverElided(t *testing.T) {
	m, o := shipped(t, "matrix/matmul"), asText
	o.Wrong = &machine.Fault{Kind: machine.Wrong, At: m.Ensures[0].At, Counters: machine.Bind(m.Ensures[0], []int64{71, 90})}
	if text := draw(t, m, largest["matrix/matmul"], o).Text(); strings.Count(text, ">71,90<") != 1 {
		t.Error(text)
	}
}

func TestABufferTooLargeToNumber(t *testing.T) {
	m := shipped(t, "flexasr/maxpool")
	_, err := Draw(m, hex.Sizes{"lanes": 1 << 40}, asText)
	if mistake, ok := errors.AsType[*syntax.Error](err); !ok || mistake.Msg != "gb is too large to draw" {
		t.Errorf("got %v", err)
	}
}

func BenchmarkText(b *testing.B) {
	bench := func(name string, m *hex.Model, set hex.Sizes) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				draw(b, m, set, asText)
			}
		})
	}
	for _, name := range slices.Sorted(maps.Keys(largest)) {
		bench(name+"/default", shipped(b, name), nil)
		bench(name+"/large", shipped(b, name), largest[name])
	}
	huge := hex.Sizes{"n": 1 << 24, "k": 1 << 20}
	bench("2^44 elements", mapping(b, "given forall i < n, j < k: flat[k * i + j] == x[i, j] as Word"), huge)
	bench("2^44 scattered", mapping(b, "given forall i < n, j < k: flat[(k * i + j) * 40503 % 1000000007] == x[i, j] as Word"), huge)
}
