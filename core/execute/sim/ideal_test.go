package sim_test

import (
	"context"
	"errors"
	"math/big"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
)

func varied(name string, element int64) *big.Rat {
	return big.NewRat((element*37+int64(name[0]))%19-9, 1+element%3)
}

func junk(cell machine.Ref) *big.Rat { return big.NewRat(cell.Cell%251+1, 1) }

func TestEvaluate(t *testing.T) {
	m, sizes := golden.Load(t, "flexasr/maxpool", nil)
	counting := func(_ string, element int64) *big.Rat { return big.NewRat(element, 1) }
	for text, want := range map[string]string{
		"-7 / 2 * 10 + -7 % 2":                "-39",
		"y[1, 2] / 3":                         "194/3",
		"map i < 3: map j < i: x[i, j]":       "[[], [64], [128, 129]]",
		"map i < -1: 1":                       "[]",
		"(map i < 1000000000000: x[i, 0])[2]": "128",
		"let k = 1 in let t = (map i < 2: k) in let k = 5 in t[0] + k":                              "6",
		"let banks = 1 in pos(0, 1, 17, 0) + banks":                                                 "18",
		"reduce i < 4 (a = map j < 2: 0): a with [i % 2] = a[0] + i":                                "[2, 5]",
		"reduce i < 40 (a = map j < 2: 1): map j < 2: a[0] + a[1]":                                  "[1099511627776, 1099511627776]",
		"let a = (map j < 2: 1) in let b = a with [0] = 7 in a[0] + b[0]":                           "8",
		"adpfAdd(1 as AFloat(3), AFloat(0x01)) as Real(4)":                                          "2065/1024",
		"join(Acc, split(5 as Acc, 0), split(5 as Acc, 1), split(5 as Acc, 2), split(5 as Acc, 3))": "5",
		"false && 1 / 0 == 0 || abs(-2.5) == min(2.5, 3)":                                           "1",
		"1 / 0":                           "the divisor is not positive",
		"x[0, 1] / x[0, 0]":               "divided by zero",
		"4611686018427387904 * 2":         "overflow",
		"x[0, 64]":                        "x[0, 64] is out of bounds",
		"(map i < 3: map j < i: 1)[1, 1]": "has the length 1",
		"reduce i < 99 (a = 3): a * a":    "a number grows past",
	} {
		e, err := syntax.ParseExpr(text)
		golden.Must(t, err)
		e, _, err = m.Check(e, nil)
		golden.Must(t, err)
		got, err := sim.Evaluate(m, sizes, e, counting)
		if err == nil && got.String() != want || err != nil && (!strings.Contains(want, " ") && want != "overflow" || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s gives %v (%v), want %s", text, got, err, want)
		}
	}
}

func TestMappingsAreRightOnNumbers(t *testing.T) {
	conv := hex.Sizes{"lanes": 2, "filters": 3, "channels": 3, "rows": 4, "cols": 5, "kernel_rows": 2, "stride_cols": 2}
	pool := hex.Sizes{"banks": 2, "lanes": 4, "rows": 7, "cols": 8}
	for name, set := range map[string]hex.Sizes{
		"flexasr/maxpool": pool, "flexasr/meanpool": pool, "flexasr/addpool": pool, "hlscnn/conv2d": conv, "hlscnn/conv2d-accum": conv,
		"flexasr/linear": {"banks": 3, "pes": 2, "lanes": 2, "rows": 4, "inputs": 6, "outputs": 8},
	} {
		m, sizes := golden.Load(t, name, set)
		state, err := sim.Run(t.Context(), m, sizes, sim.Options{Inputs: varied, Memory: junk})
		if err != nil || len(state.Goals) < 18 {
			t.Errorf("%s: %d goals, %v", name, len(state.Goals), err)
		}
	}
	m, sizes := golden.Load(t, "hlscnn/conv2d", conv, "accum = 0", "accum = 1")
	if _, err := sim.Run(t.Context(), m, sizes, sim.Options{Inputs: varied, Memory: junk}); err == nil || machine.AsFault(err).Kind != machine.Wrong {
		t.Errorf("accumulating onto junk gives %v", err)
	}
}

func TestRunsStop(t *testing.T) {
	m, sizes := golden.Mapping(t, "register r: u8 command spin at 0 { for i < 1 << 60 { r := r + 1 } }", "mmio { hw_call spin() } ensure r == 0")
	_, err := sim.Run(t.Context(), m, sizes, sim.Options{MaxSteps: 1000})
	if fault := machine.AsFault(err); fault == nil || fault.Refutes() || !strings.Contains(fault.Msg, "over 1000 steps") {
		t.Errorf("the limit gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err = sim.Run(ctx, m, sizes, sim.Options{Memory: func(machine.Ref) *big.Rat { cancel(); return nil }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gives %v", err)
	}
}
