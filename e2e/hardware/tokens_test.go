package hardware

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/golden"
)

func counted(tokens map[string]int) string {
	var counts []string
	for _, queue := range slices.Sorted(maps.Keys(tokens)) {
		counts = append(counts, fmt.Sprintf("%s=%d", queue, tokens[queue]))
	}
	if counts == nil {
		return "none"
	}
	return strings.Join(counts, ",")
}

func TestLintGetsTheTablesOfTokensRight(t *testing.T) {
	for _, row := range slices.Concat(table(t, "vta/tokens.tsv", 15), table(t, "vta/token-pairs.tsv", 8)) {
		t.Run(row["case"]+"/"+row["instruction"], func(t *testing.T) {
			l := decode(read(t, cases, "vta", row["case"]+".trace"))
			for k, change := range strings.Split(row["flag"], ",") {
				pc, err := strconv.Atoi(strings.Split(row["instruction"], ",")[k])
				if err != nil || l.instructions[pc].has(change[1:]) != (change[0] == '-') {
					t.Fatalf("%s changes nothing", change)
				}
				l.flip(pc, change[1:])
			}
			fault, code := row["verdict"], 1
			if fault == "harmless" {
				fault, code = "", 0
			}
			got := ask(t, code, "lint", "vta", saved(t, l.String()))
			if got.Fault != fault || row["left"] != "-" && counted(got.TokensLeft) != row["left"] {
				t.Errorf("got %q and the tokens %v, want %v", got.Fault, got.TokensLeft, row)
			}
			if wantsWarning := code == 0 && row["left"] != "none"; code == 0 && wantsWarning != (len(got.Warnings) == 1) {
				t.Errorf("with the tokens %s left, the warnings are %v", row["left"], got.Warnings)
			}
			if want := map[string]int{"hazard": 2, "deadlock": 1}[fault]; strings.Count(got.text(), "instruction ") < want {
				t.Errorf("too few instructions are named in: %s", got.text())
			}
			if verdict, left, _ := l.judge(); verdict != row["verdict"] || left != nil && counted(left) != row["left"] {
				t.Errorf("the enumeration gives %s and the tokens %v, want %v", verdict, left, row)
			}
		})
	}
}

// spoil flips a flag, or keeps the counts: it moves a flag to its module's next or last instruction, or flips both ends of a queue.
func (l *launch) spoil(r *rand.Rand) {
	pc := r.IntN(len(l.instructions))
	i := l.instructions[pc]
	flags := slices.Sorted(maps.Keys(queues[i.module]))
	flag := flags[r.IntN(len(flags))]
	var partners [][2]int
	for distance := 1; distance < 8; distance++ {
		for _, other := range []int{pc - distance, pc + distance} {
			for k, theirs := range []string{"pop_prev", "pop_next", "push_prev", "push_next"} {
				if 0 <= other && other < len(l.instructions) && queues[l.instructions[other].module][theirs] == queues[i.module][flag] &&
					(l.instructions[other].has(theirs) == i.has(flag)) == (theirs != flag) {
					partners = append(partners, [2]int{other, k})
				}
			}
		}
	}
	if l.flip(pc, flag); partners != nil && r.IntN(4) > 0 {
		partner := partners[r.IntN(min(len(partners), 3))]
		l.flip(partner[0], []string{"pop_prev", "pop_next", "push_prev", "push_next"}[partner[1]])
	}
}

func kindOf(fault *machine.Fault) string {
	switch {
	case fault == nil:
		return "harmless"
	case fault.Kind == machine.Deadlock:
		return "deadlock"
	case fault.Kind == machine.Hazard, strings.Contains(fault.Msg, "FINISH must follow every STORE"): // where tokens put the STORE after it
		return "hazard"
	case strings.Contains(fault.Msg, "store different bytes"):
		return "stale"
	}
	return fault.Msg
}

func lintRandomFlags(t *testing.T, each uint64, names ...string) {
	m, sizes := golden.Load(t, "vta", nil)
	counts := map[string]int{}
	for _, name := range names {
		for seed := range each {
			l, r := decode(read(t, cases, "vta", name+".trace")), rand.New(rand.NewPCG(seed, 0))
			for range 1 + r.IntN(3) {
				l.spoil(r)
			}
			stream, err := trace.Parse(name, []byte(l.String()))
			golden.Must(t, err)
			lint, err := kernel.LintTrace(t.Context(), m, sizes, stream)
			golden.Must(t, err)
			got, tokens := kindOf(lint.Fault), map[string]int{}
			for _, each := range lint.TokensLeft {
				tokens[each.Name] = int(each.Value)
			}
			want, left, stale := l.judge()
			if stale && (want == "harmless" || got == "stale") { // the run may end at that STORE, before any other fault
				want, left = "stale", nil
			}
			if counts[want]++; got != want || left != nil && !maps.Equal(left, tokens) {
				t.Errorf("%s, seed %d: lint finds %v and leaves %v, but the schedules show: %s, leaving %v", name, seed, lint.Fault, tokens, want, left)
			}
		}
	}
	if t.Log(counts); counts["harmless"]*counts["hazard"]*counts["deadlock"] == 0 {
		t.Error("some verdict was never met")
	}
}

func TestLintAgreesWithEverySchedule(t *testing.T) {
	lintRandomFlags(t, 25, "gemm", "alu-max", "alu-shr", "gemm-wrap", "dense-vt1")
}
