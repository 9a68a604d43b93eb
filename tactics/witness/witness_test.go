package witness

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
)

const copier = `
numeric N: bv8 value code
buffer src: Buffer[4096] of N
buffer dst: Buffer[4096] of N
command copy at 0 { n: [15:0] } { for k < copy.n { dst[k] := src[k] } }
`

// searchOf is over a copy of n cells, which leaves out the last just where bad holds.
func searchOf(t *testing.T, params, assumes, bad string) Search {
	m, sizes := golden.Mapping(t, copier, fmt.Sprintf(`
app-params %s
assume %s
input x: Real[n]
given forall k < n: src[k] == x[k] as N
mmio { hw_call copy(n = if %s then n - 1 else n) }
ensure forall k < n: dst[k] == x[k] as N
`, params, assumes, bad))
	return Search{Model: m, Sizes: sizes, Symbolic: m.Settable(), Memo: &Memo{}}
}

func found(t *testing.T, s Search, look func(Search, context.Context) (*kernel.Verdict, error)) string {
	t.Helper()
	verdict, err := look(s, t.Context())
	golden.Must(t, err)
	if verdict == nil {
		return "nothing"
	}
	return s.Model.Describe(verdict.Claim().Sizes, syntax.ApplicationParam)
}

func TestProbeFindsTheLeastBadSizes(t *testing.T) {
	for name, c := range map[string]struct{ params, assumes, bad, want string }{
		"the least":         {"n = 8", "1 <= n <= 99", "n == 1", "n=1"},
		"one raised":        {"n = 4, a = 4", "1 <= n <= 99, 1 <= a <= 99", "a > n", "n=1 a=2"},
		"two raised":        {"n = 1, a = 1, b = 1", "1 <= n <= 99, 1 <= a <= 99, 1 <= b <= 99", "n == 1 && a == 2 && b == 2", "n=1 a=2 b=2"},
		"a ragged tile":     {"n = 16", "1 <= n <= 999", "n > 16 && n % 16 != 0", "n=17"},
		"whole vectors":     {"n = 64", "16 <= n <= 999, n % 16 == 0", "n > 64", "n=80"},
		"equal parameters":  {"n = 4, a = 4, b = 4", "1 <= n <= 99, n == a, a == b", "b > 6", "n=7 a=7 b=7"},
		"a multiple":        {"n = 2, a = 6", "1 <= n <= 99, a == 3 * n", "a == 9", "n=3 a=9"},
		"a large setting":   {"n = 4, a = 8", "1 <= n <= 99, 0 <= a <= 32767", "a >= 20000", "n=1 a=20000"},
		"a negative one":    {"n = 4, a = 0", "1 <= n <= 99, -128 <= a <= 127", "a < -100", "n=1 a=-101"},
		"an unbounded one":  {"n = 4, a = 0", "1 <= n <= 99, a >= 0", "a > 1000000", "n=1 a=1000001"},
		"a power of two":    {"n = 4", "1 <= n <= 4000", "n == 256", "n=256"},
		"a right mapping":   {"n = 4, a = 0", "1 <= n <= 4096, 0 <= a <= 255", "false", "nothing"},
		"illegal bad sizes": {"n = 4, a = 4", "1 <= n <= a, a <= 99", "n > a", "nothing"},
		"nothing to ensure": {"n = 4", "0 <= n <= 99", "false", "nothing"},
	} {
		if got := found(t, searchOf(t, c.params, c.assumes, c.bad), Search.Probe); got != c.want {
			t.Errorf("%s: found %s, want %s", name, got, c.want)
		}
	}
}

func TestScourGoesFurther(t *testing.T) {
	s := searchOf(t, "n = 4, a = 1, b = 1, c = 1", "1 <= n <= 4096, a >= 0, b >= 0, c >= 0", "c == 1 << 24")
	if quick, long := found(t, s, Search.Probe), found(t, s, Search.Scour); quick != "nothing" || long != "n=1 a=0 b=0 c=16777216" {
		t.Errorf("a probe found %s, and scouring %s", quick, long)
	}
}

func TestLongerRunsCostMoreOfTheBudget(t *testing.T) {
	s := searchOf(t, "n = 4", "1 <= n <= 4096", "false")
	short, long := s.run(t.Context(), hex.Sizes{"n": 1}, probing.work), s.run(t.Context(), hex.Sizes{"n": 1000}, probing.work)
	if long.steps-short.steps < 999*(outputSteps+1) {
		t.Errorf("1 cell costs %d steps, and 1000 cost %d", short.steps, long.steps)
	}
}

func TestPinnedParametersStay(t *testing.T) {
	s := searchOf(t, "n = 4, a = 4", "1 <= n <= 99, 1 <= a <= 99", "a > n")
	s.Symbolic, s.Sizes = []string{"a"}, hex.Sizes{"n": 6, "a": 4}
	if got := found(t, s, Search.Probe); got != "n=6 a=7" {
		t.Errorf("found %s", got)
	}
}

func TestAnInterruptedSearchIsNotRemembered(t *testing.T) {
	s := searchOf(t, "n = 8", "1 <= n <= 99", "n == 1")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Probe(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if got := found(t, s, Search.Probe); got != "n=1" {
		t.Errorf("found %s", got)
	}
}
