package soak

import (
	"errors"
	"fmt"
	"iter"
	"math/big"
	"math/rand/v2"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/soak/oracle"
)

const maxInputBits = 12

// A point is one input of a pipeline, in codes, with the code that stale cells hold.
type point struct {
	x, w  []int64
	stale int64
}

// points yields every input of length n. Past maxInputBits, where only a proof for all sizes reaches,
// it yields those with all elements alike, which give the extreme sums, and some at random.
func (p pipeline) points(n int64) iter.Seq[point] {
	pairs := int64(len(p.x.codes) * max(len(p.w.codes), 1))
	pointOf := func(stale int64, pair func() int64) (at point) {
		for range n {
			chosen := int(pair())
			if at.x = append(at.x, p.x.codes[chosen%len(p.x.codes)]); p.w.codes != nil {
				at.w = append(at.w, p.w.codes[chosen/len(p.x.codes)])
			}
		}
		at.stale = stale
		return at
	}
	return func(yield func(point) bool) {
		if all := new(big.Int).Exp(big.NewInt(pairs), big.NewInt(n), nil); all.Cmp(big.NewInt(1<<maxInputBits)) <= 0 {
			for i := range all.Int64() {
				rest := i * pairs
				if !yield(pointOf(i*7+1, func() int64 { rest /= pairs; return rest % pairs })) {
					return
				}
			}
			return
		}
		random := rand.New(rand.NewPCG(1, 2))
		for i := range pairs {
			if !yield(pointOf(i, func() int64 { return i })) || i < 32 && !yield(pointOf(i, func() int64 { return random.Int64N(pairs) })) {
				return
			}
		}
	}
}

// A reading is what the oracle sees of a pipeline's outputs on some inputs. Each flaw has an example, or is empty.
type reading struct {
	inexact, unideal, strayed string
	// worst is the greatest distance from the spec, in steps of the output.
	worst   *big.Rat
	worstAt string
}

func (o operand) values(codes []int64) (all []*big.Rat) {
	for _, code := range codes {
		all = append(all, o.value(o.raw(code)))
	}
	return all
}

// read runs inputs in bits and under the ideal meanings. It fills the cells and computes the spec itself.
func (p pipeline) read(m *hex.Model, sizes hex.Sizes, points iter.Seq[point]) (r reading, err error) {
	bits, ideal := oracle.New(m, sizes), oracle.New(m, sizes)
	ideal.Ideal, r.worst = true, new(big.Rat)
	for at := range points {
		data := oracle.Data{Stale: func(cell oracle.Cell, elem string) oracle.Value {
			switch cell.Name {
			case "xs":
				return bits.Code(elem, at.x[cell.Index[0]])
			case "ws":
				return bits.Code(elem, at.w[cell.Index[0]])
			}
			return bits.Code(elem, at.stale)
		}}
		if err := errors.Join(bits.Try(data, bits.Issue), ideal.Try(data, ideal.Issue)); err != nil {
			return r, err
		}
		v := valuation{x: p.x.values(at.x), w: p.w.values(at.w), k: sizes["k"]}
		for ; v.i < sizes["n"] && (v.i == 0 || !p.reduces); v.i++ {
			cell, want := oracle.At("out", v.i), p.spec.eval(&v)
			got, meant := p.out.value(p.out.raw(bits.Get(cell).Int)), ideal.Number(ideal.Get(cell))
			note := func(flaw *string, shows bool) {
				if shows && *flaw == "" {
					*flaw = fmt.Sprintf("at %v with x = %v, w = %v, %v is %v, ideally %v, and the spec %v", sizes, v.x, v.w, cell, got, meant, want)
				}
			}
			note(&r.inexact, got.Cmp(want) != 0)
			note(&r.unideal, meant.Cmp(want) != 0)
			note(&r.strayed, bits.Get(cell).Strayed)
			if got.Cmp(want) == 0 {
				continue
			}
			if distance := new(big.Rat).Sub(got, want); distance.Abs(distance).Quo(distance, p.out.value(1)).Cmp(r.worst) > 0 {
				r.worst, r.worstAt = distance, ""
				note(&r.worstAt, true)
			}
		}
	}
	return r, nil
}

// best is the highest precision that is true.
func (r reading) best() string {
	switch {
	case r.inexact == "":
		return "bits"
	case r.unideal != "":
		return "wrong"
	case r.strayed == "":
		return "rounding"
	}
	return "ideal"
}

// contradiction is what a reading has against a proof, or empty.
func (r reading) contradiction(precision string, bound *big.Rat) string {
	switch {
	case precision == "bits":
		return r.inexact
	case precision == "ideal" || r.unideal != "":
		return r.unideal
	case r.strayed != "":
		return "a call leaves its within: " + r.strayed
	case bound != nil && r.worst.Cmp(bound) > 0:
		return fmt.Sprintf("the error is %v steps, past the bound %v: %s", r.worst, bound, r.worstAt)
	}
	return ""
}
