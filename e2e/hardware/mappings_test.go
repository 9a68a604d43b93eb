package hardware

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/e2e/golden"
)

// A twin is a shipped mapping with one text replaced.
type twin struct{ mapping, sizes, right, wrong, says string }

const (
	smallProduct = "rows=3,cols=18,depth=17"
	smallImage   = "rows=3,cols=3,channels=2,kernel=2"
)

var twins = []twin{
	{"gemmini/matmul", smallProduct + ",tile_i=1,tile_j=1,tile_k=1", "if bias == 0 && k0 == 0 then 0 else 1", "0", "is wrong"},
	{"gemmini/matmul", smallProduct, "stride = c_size * c_stride, scale = scale", "stride = c_size * c_stride, scale = scale + 0x800000", "is wrong"},
	{"gemmini/matmul", smallProduct, "16 * K - depth else 0", "0 else 0", "does not allow"},
	{"gemmini/matmul", smallProduct, "  fence\n", "", "a hazard"},
	{"gemmini/resadd", "rows=2,cols=17", "scale = b_scale", "scale = a_scale", "is wrong"},
	{"gemmini/conv2d", smallImage + ",filters=3", "config_st(activation = relu", "config_st(activation = 0", "is wrong"},
	{"gemmini/conv2d", smallImage + ",filters=3", "Its caller must.\n  fence\n", "\n", "a hazard"},
	{"gemmini/depthwise", smallImage, "+ q + depthwise * o", "+ q", "is wrong"},
	// The library's own faults need no change.
	{"gemmini/conv2d", "rows=8,cols=8,pool_size=4,pool_stride=4", "", "", "have 2 bits"},
	{"gemmini/conv2d", "rows=2,cols=600,channels=1,filters=1,kernel=1,padding=0,pool_size=2,pool_stride=2", "", "", "is 300"},
	{"vta/gemm", "rows=2,cols=16", "(t * mb + r) * kb + k", "(t * mb + r) * kb", "is wrong"},
	{"vta/gemm", "rows=2,cols=16", "FINISH(pop_next = 1)", "FINISH()", "a hazard"},
	{"vta/dense", "rows=1,depth=32,cols=16", "alu(t, 3, entries, 1, low); ", "", "is wrong"},
	{"vta/dense", "rows=1,depth=32,cols=16", "for t < threads { push(S(), C()) }", "", "a deadlock"},
	{"vta/dense", "rows=1,depth=32,cols=32,threads=2,sync_first=1", "", "", "a hazard"},
	{"vta/conv2d", "rows=2,cols=2,filters=16", "cols, top, bottom, padding, right", "cols, bottom, top, padding, right", "is wrong"},
}

func TestTwinsAreRefuted(t *testing.T) {
	for i, c := range twins {
		t.Run(fmt.Sprint(c.mapping, "/", i), func(t *testing.T) {
			accelerator, _, _ := strings.Cut(c.mapping, "/")
			dir := t.TempDir()
			golden.Must(t, os.CopyFS(dir, golden.Edited(t, accelerator, []string{c.right, c.wrong})))
			example := filepath.Join(dir, "example.trace")
			got := ask(t, 1, "verify", filepath.Join(dir, c.mapping+".hex"), "--set", c.sizes, "--counterexample", example).text()
			if !strings.Contains(got, c.says) {
				t.Fatalf("want %q in: %s", c.says, got)
			} else if c.says == "is wrong" {
				replaysWrongly(t, c.mapping, c.sizes, example)
			} else if c.says != "does not allow" {
				ask(t, 1, "lint", accelerator, example)
			}
		})
	}
}

// replaysWrongly runs a counterexample, and then its data under the commands of the right mapping.
func replaysWrongly(t *testing.T, mapping, sizes, example string) {
	t.Helper()
	accelerator, _, _ := strings.Cut(mapping, "/")
	wrong := read(t, example)
	right := records(wrong, "mem") + bolt(t, 0, "emit", mapping, "--set", sizes) + records(wrong, "read")
	if got := bolt(t, 0, "simulate", accelerator, example); got == "" || got == bolt(t, 0, "simulate", accelerator, saved(t, right)) {
		t.Errorf("the counterexample gives the right bytes:\n%.2000s", wrong)
	}
}

func TestACounterexampleToATraceGivesWrongBytes(t *testing.T) {
	s := named(t, "faulty/scale_on_load")
	for _, text := range []string{read(t, s.file), records(read(t, s.file), "rocc", "fence", "read")} {
		example := saved(t, "")
		ask(t, 1, "verify", s.mapping, "--trace", saved(t, text), "--set", s.sizes, "--counterexample", example)
		replaysWrongly(t, s.mapping, s.sizes, example)
	}
}

// drawSizes gives small legal sizes and flags.
func drawSizes(r *rand.Rand, mapping string) string {
	upTo, oneOf := func(n int) int { return 1 + r.IntN(n) }, func(values ...int) int { return values[r.IntN(len(values))] }
	scale := func() int { return oneOf(0x3f800000, 0x3f800000, 0x3f000000, 0x3fc00000, 0x3b83126f) }
	kernel, stride, threads := upTo(3), upTo(2), upTo(2)
	padding, requantise := r.IntN(kernel), fmt.Sprintf(",shift=%d,low=%d,high=%d", r.IntN(16), oneOf(0, -128, -5), oneOf(127, 6, 255))
	switch mapping {
	case "gemmini/matmul":
		rows, cols, depth, transposed, tile := upTo(35), upTo(35), upTo(35), r.IntN(3), r.IntN(2)
		return fmt.Sprintf("rows=%d,cols=%d,depth=%d,bias=%d,relu=%d,transpose_a=%d,transpose_b=%d,full_c=%d,low_d=%d,scale=%d,a_scale=%d,b_scale=%d,"+
			"a_stride=%d,b_stride=%d,d_stride=%d,c_stride=%d,tile_i=%d,tile_j=%d,tile_k=%d", rows, cols, depth, r.IntN(3), r.IntN(2), transposed%2, transposed/2,
			oneOf(0, 0, 1), r.IntN(2), scale(), scale(), scale(), max(rows, depth)+r.IntN(3), max(cols, depth)+r.IntN(3), cols+r.IntN(3), cols+r.IntN(3),
			tile*upTo(2), tile*upTo(2), tile*upTo(2))
	case "gemmini/resadd":
		return fmt.Sprintf("rows=%d,cols=%d,relu=%d,scale=%d,a_scale=%d,b_scale=%d,c_at=%d", oneOf(upTo(20), 130), upTo(70), r.IntN(2), scale(), scale(), scale(),
			oneOf(0x10000000, 0x20000000, 0x30000000))
	case "gemmini/conv2d", "gemmini/depthwise":
		pool := oneOf(1, 1, 2, 3)
		sizes := fmt.Sprintf("batch=%d,rows=%d,cols=%d,kernel=%d,stride=%d,padding=%d,pool_size=%d,pool_stride=%d,pool_padding=%d,bias=%d,relu=%d,scale=%d",
			upTo(2), kernel+stride*(pool-1)+r.IntN(3), kernel+stride*(pool-1)+oneOf(0, 1, 2, 17), kernel, stride, padding, pool, upTo(pool), r.IntN(pool), r.IntN(2), r.IntN(2), scale())
		if mapping == "gemmini/depthwise" {
			return sizes + fmt.Sprintf(",channels=%d", upTo(4))
		}
		return sizes + fmt.Sprintf(",channels=%d,filters=%d", oneOf(1, 3, 7, 17), oneOf(1, 2, 3, 17))
	case "vta/gemm":
		if r.IntN(2) == 0 {
			return fmt.Sprintf("rows=%d,depth=%d,cols=%d,compress=%d", upTo(5), 16*upTo(3), 16*upTo(3), r.IntN(2))
		}
		return fmt.Sprintf("rows=%d,depth=%d,cols=%d,block=16,threads=%d,compress=%d", 16*upTo(2), 16*threads*upTo(2), 16*upTo(2), threads, r.IntN(2))
	case "vta/dense":
		mb, kb, nb := upTo(2), upTo(2), upTo(2)
		return fmt.Sprintf("rows=%d,depth=%d,cols=%d,mb=%d,kb=%d,nb=%d,threads=%d,split_stores=%d,sync_first=%d",
			mb*upTo(2), 16*kb*upTo(2), 16*nb*threads*upTo(2), mb, kb, nb, threads, r.IntN(2), r.IntN(3-threads)) + requantise
	}
	hb, ob := upTo(2), upTo(2)
	rows := (hb*upTo(2)-1)*stride + kernel - 2*padding
	if rows < 1 {
		rows, padding = rows+2*padding, 0
	}
	return fmt.Sprintf("channels=%d,rows=%d,cols=%d,filters=%d,kernel=%d,padding=%d,stride=%d,hb=%d,ob=%d,threads=%d,split_stores=%d",
		16*upTo(2), rows, kernel+r.IntN(2), 16*ob*threads, kernel, padding, stride, hb, ob, threads, r.IntN(2)) + requantise
}

func proveAtRandomSizes(t *testing.T, first, last uint64) {
	for _, mapping := range []string{"gemmini/matmul", "gemmini/resadd", "gemmini/conv2d", "gemmini/depthwise", "vta/gemm", "vta/dense", "vta/conv2d"} {
		for seed := first; seed <= last; seed++ {
			t.Run(fmt.Sprint(mapping, "/", seed), func(t *testing.T) {
				provedInBits(t, mapping, "--set", drawSizes(rand.New(rand.NewPCG(seed, uint64(len(mapping)))), mapping))
			})
		}
	}
}

func TestMappingsAtRandomSizes(t *testing.T) { proveAtRandomSizes(t, 2, 2) }

func TestConvolutionThatDownsamples(t *testing.T) {
	const sizes = "rows=4,cols=6,channels=17,filters=3,kernel=1,stride=2,padding=0"
	if stream := commands(bolt(t, 0, "emit", "gemmini/conv2d", "--set", sizes)); !strings.HasSuffix(stream[len(stream)-2], " 0xb") {
		t.Errorf("the bit is not set in %s", stream[len(stream)-2])
	}
	provedInBits(t, "gemmini/conv2d", "--set", sizes)
}
