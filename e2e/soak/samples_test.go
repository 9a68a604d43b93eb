package soak

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/soak/oracle"
)

const samples = 48

// A sampler runs a mapping in bits, on codes that its cells can hold.
type sampler struct {
	*oracle.Machine
	// types has the numeric that each input is given as.
	types map[string]string
}

func newSampler(m *hex.Model, sizes hex.Sizes) sampler {
	s := sampler{oracle.New(m, sizes), map[string]string{}}
	for _, given := range m.Givens {
		for name := range syntax.FreeNames(given.Value) {
			if cast, ok := given.Value.(*syntax.Cast); ok && m.Input(name) != nil {
				s.types[name] = cast.To
			}
		}
	}
	return s
}

// sample gives the data of a round. The first have few ties. Most make their codes from two or three
// bytes, so that values agree in some bytes only, or from the constants in their type's declaration.
func (s sampler) sample(round int) oracle.Data {
	random := rand.New(rand.NewPCG(uint64(round), 1))
	palette := []int64{0, 1, 0x80, 0xFF, 0x7F, 2, random.Int64N(256), random.Int64N(256)}
	random.Shuffle(len(palette), func(i, j int) { palette[i], palette[j] = palette[j], palette[i] })
	palette = palette[:2+round%2]
	drawn := map[oracle.Cell]oracle.Value{}
	draw := func(cell oracle.Cell, elem string) oracle.Value {
		if v, ok := drawn[cell]; ok {
			return v
		}
		code := palette[random.IntN(len(palette))] | palette[random.IntN(len(palette))]<<8
		switch constants := s.constantsOf(elem); {
		case round < 2:
			code = random.Int64()
		case round < 4:
			code = 1 + random.Int64N(40)
		case round%4 == 0 && len(constants) > 0:
			code = constants[random.IntN(len(constants))]
		}
		drawn[cell] = s.Code(elem, code)
		return drawn[cell]
	}
	return oracle.Data{Choice: round / 2, Stale: draw, Input: func(element oracle.Cell) oracle.Value {
		return oracle.Value{Real: s.Number(draw(element, s.types[element.Name]))}
	}}
}

func (s sampler) constantsOf(elem string) (constants []int64) {
	if numeric := s.Numerics[elem]; numeric != nil {
		syntax.Inspect(numeric.Value, func(e syntax.Expr) bool {
			if literal, ok := e.(*syntax.IntLit); ok {
				constants = append(constants, literal.Value)
			}
			return true
		})
	}
	return constants
}

// fault gives the first way in which a sample shows the mapping wrong, or nil.
func (s sampler) fault() error {
	for round := range samples {
		if err := s.Check(s.sample(round)); err != nil && !errors.Is(err, oracle.NoCode) {
			return fmt.Errorf("in round %d, %w", round, err)
		}
	}
	return nil
}

// exampleData is a counterexample as the oracle takes it. What it does not name is 0.
func exampleData(m *oracle.Machine, example *unroll.Counterexample) oracle.Data {
	number := func(name string) *big.Rat {
		for _, v := range example.Values {
			if v.Name == name {
				return v.Value
			}
		}
		return new(big.Rat)
	}
	return oracle.Data{
		Input: func(element oracle.Cell) oracle.Value { return oracle.Value{Real: number(element.String())} },
		Stale: func(cell oracle.Cell, elem string) oracle.Value {
			x := number("stale " + cell.String())
			if m.Numerics[elem] == nil {
				return m.Code(elem, x.Num().Int64())
			} else if codes := m.Codes(elem, x); codes != nil {
				return m.Code(elem, codes[0])
			}
			panic(oracle.NoCode)
		},
	}
}
