package soak

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// The sizes start equal, so that to take one for another is right there, and wrong elsewhere.
const radixSizes = "app-params A = 3, B = 3, C = 3\nassume 1 <= A <= 30, 1 <= B <= 30, 1 <= C <= 30\n"

// A radix lays out a tensor of shape [A, B, C]. In its texts I, J and K stand for an element's indices.
type radix struct{ address, volume string }

// radix puts the axes in any order. An axis may count down, leave gaps, or be split in blocks.
func (d dice) radix() radix {
	var digits, low []radix
	for _, axis := range rapid.Permutation([]radix{{"I", "A"}, {"J", "B"}, {"K", "C"}}).Draw(d.T, "") {
		switch index, size := axis.address, axis.volume; d.below(9) {
		case 0:
			axis.address = fmt.Sprintf("%s - 1 - %s", size, index)
		case 1:
			axis = radix{index + " + 1", size + " + 2"}
		case 2:
			axis.volume = size + " + " + d.oneOf("A", "B", "C")
		case 3:
			axis, low = radix{index + " / 2", "(" + size + " + 1) / 2"}, append(low, radix{index + " % 2", "2"})
		}
		digits = append(digits, axis)
	}
	whole := digits[0]
	for _, digit := range append(digits[1:], low...) {
		whole = radix{fmt.Sprintf("(%s) * (%s) + (%s)", whole.address, digit.volume, digit.address), fmt.Sprintf("(%s) * (%s)", whole.volume, digit.volume)}
	}
	return whole
}

func (r radix) at(i, j, k string) string {
	return "(" + strings.NewReplacer("I", "("+i+")", "J", "("+j+")", "K", "("+k+")").Replace(r.address) + ")"
}

// slip may take one size for another, or be off by one.
func (d dice) slip(text string) string {
	var places []int
	for at, letter := range text {
		if strings.ContainsRune("ABC", letter) {
			places = append(places, at)
		}
	}
	if d.chance(40) {
		return text
	}
	at := places[d.below(len(places))]
	size := text[at : at+1]
	return text[:at] + d.oneOf("A", "B", "C", "("+size+" + 1)", "max("+size+" - 1, 1)", "min("+size+", 4)", "max("+size+", 2)") + text[at+1:]
}

// addressClaims assert what proofs need of addresses.
var addressClaims = rapid.Custom(func(t *rapid.T) trial {
	d := dice{t}
	const one, two = "forall i < A, j < B, k < C", "forall i < A, j < B, k < C, p < A, q < B, r < C"
	own, next := d.radix(), d.radix()
	here, there := own.at("i", "j", "k"), own.at("p", "q", "r")
	claim := d.oneOf(
		fmt.Sprintf("%s: 0 <= %s < %s", one, here, own.volume),
		fmt.Sprintf("%s where %s == %s: i == p && j == q && k == r", two, here, there),
		fmt.Sprintf("%s: %s != %s + %s", two, here, own.volume, next.at("p", "q", "r")),
		fmt.Sprintf("forall i < A, y < (B - C) / A + 1, p < C, k < C: %s < %s", own.at("i", "A * y + p", "k"), own.volume),
		fmt.Sprintf("forall t < (A + 1) / 2, u < min(2, A - 2 * t), j < B, k < C: %s < %s", own.at("2 * t + u", "j", "k"), own.volume),
		fmt.Sprintf("forall e < A * B * C: %s < %s", own.at("e / (B * C)", "e / C % B", "e % C"), own.volume),
		one+": "+d.oneOf("((i * B + j) * C + k) / C % B == j", "((i * B + j) * C + k) / (B * C) == i", "((i * B + j) * C + k) % (B * C) == j * C + k"))
	return trial{accelerator: "register done: u1", mapping: radixSizes + "given done == 0\nmmio { assert " + d.slip(claim) + " }\nensure done == 0", allSizes: true}
})

// bruteForce holds each proof for all sizes against runs at every small size, and at a few larger ones.
func bruteForce(t *testing.T, trials *rapid.Generator[trial], cases int) {
	grid := neighbours(hex.Sizes{"A": 2, "B": 2, "C": 2}, []string{"A", "B", "C"}, 4, 5, 6)
	grid = append(grid, hex.Sizes{"A": 5, "B": 5, "C": 5}, hex.Sizes{"A": 3, "B": 6, "C": 5}, hex.Sizes{"A": 6, "B": 3, "C": 4})
	for n := range int64(27) {
		grid = append(grid, hex.Sizes{"A": 1 + n%3, "B": 1 + n/3%3, "C": 1 + n/9})
	}
	l := newLab(t)
	l.each(cases, func(seed int) error {
		c := trials.Example(seed)
		p, err := l.proofOf(c)
		if err != nil {
			return fmt.Errorf("%w\n%v", err, c)
		}
		result, err := l.judge(p, grid)
		for i := 0; err == nil && result == onlyUnrolled && i < len(grid); i++ {
			if truth, _, _ := l.truth(p.Model, grid[i]); truth == kernel.Refuted {
				result = refuted + " at other sizes"
			}
		}
		if l.count(result); err != nil {
			return fmt.Errorf("%w\n%v", err, c)
		}
		if result == onlyUnrolled {
			t.Logf("case %d seems right, and is not proved:\n%s", seed, c.mapping)
		}
		return nil
	})
	l.report()
	if proved, wrong := l.total(rightProved), l.total(refuted); !t.Failed() && (proved < cases/4 || wrong < cases/8) {
		t.Errorf("of %d cases only %d are proved and %d wrong", cases, proved, wrong)
	}
}

func TestRandomAddresses(t *testing.T) { bruteForce(t, addressClaims, 40) }
