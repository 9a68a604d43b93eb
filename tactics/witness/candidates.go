package witness

import (
	"math/rand/v2"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// The longest jump of a parameter, and the count of sizes that are guessed at random.
const (
	maxValue   = 1 << 32
	maxGuesses = 60
)

// candidates yields legal sizes, those that are cheap and likely to show a fault first. They may repeat.
func (s *space) candidates(yield func(hex.Sizes) bool) {
	more := true
	try := func(sizes hex.Sizes) bool {
		more = more && !s.spent() && (sizes == nil || yield(sizes))
		return more
	}
	// At the least sizes most loops run once, which hides their strides; at the small ones, twice.
	least, small := s.least(1), s.small()
	try(s.least(0))
	for _, family := range []func(from hex.Sizes, try func(hex.Sizes) bool){s.raised, s.ragged, s.extremes, s.pairs, s.powers} {
		for _, from := range []hex.Sizes{small, least} {
			if try(from) {
				family(from, try)
			}
		}
	}
	if try(s.Sizes) {
		s.raised(s.Sizes, try)
		s.guesses(try)
	}
}

// small has each parameter at 2, and some higher if the outputs would else have an axis of one element,
// as they do when an image is no larger than its kernel.
func (s *space) small() hex.Sizes {
	sizes := s.least(2)
	for _, name := range s.Symbolic {
		if sizes[name] < 2 {
			sizes = s.raise(sizes, name)
		}
	}
	for _, name := range s.Symbolic {
		higher := sizes
		for i := 0; i < 4 && s.flatAxes(sizes) > 0; i++ {
			if higher = s.raise(higher, name); s.flatAxes(higher) < s.flatAxes(sizes) {
				sizes = higher
			}
		}
	}
	return sizes
}

func (s *space) flatAxes(set hex.Sizes) (count int) {
	sizes, _ := s.Model.Derive(set)
	for _, ensure := range s.Model.Ensures {
		for _, binder := range ensure.Binders {
			if n, known := machine.Constant(s.Model, binder.Bound, hex.Int, sizes); known && n < 2 {
				count++
			}
		}
	}
	return count
}

// raised has each parameter at its next value, so that it differs from any that it might be taken for.
func (s *space) raised(from hex.Sizes, try func(hex.Sizes) bool) {
	for _, name := range s.Symbolic {
		if !try(s.raise(from, name)) {
			return
		}
	}
}

// extremes has each parameter at its largest and its lowest. That is cheap for a setting, such as a shift.
func (s *space) extremes(from hex.Sizes, try func(hex.Sizes) bool) {
	for _, name := range s.Symbolic {
		if !try(s.extreme(from, name, 1)) || !try(s.extreme(from, name, -1)) {
			return
		}
	}
}

// ragged has each parameter past two tiles, with an odd and with an even count.
func (s *space) ragged(from hex.Sizes, try func(hex.Sizes) bool) {
	for _, name := range s.Symbolic {
		last := s.next(from, name, s.reach(name)-1, from[name], -1)
		if last != nil && (!try(last) || !try(s.next(from, name, last[name]-1, from[name], -1))) {
			return
		}
	}
}

// pairs raises two parameters, or one twice.
func (s *space) pairs(from hex.Sizes, try func(hex.Sizes) bool) {
	for i, first := range s.Symbolic {
		once := s.raise(from, first)
		for _, second := range s.Symbolic[i:] {
			if !try(s.raise(once, second)) {
				return
			}
		}
	}
}

// powers has each parameter at a power of two and on either side, where fields and sums overflow.
func (s *space) powers(from hex.Sizes, try func(hex.Sizes) bool) {
	strides, largest := hex.Sizes{}, hex.Sizes{}
	for _, name := range s.Symbolic {
		strides[name], largest[name] = s.stride(from, name), s.extreme(from, name, 1)[name]
	}
	for power := int64(4); power <= maxValue; power *= 2 {
		for _, name := range s.Symbolic {
			stride := strides[name]
			at := from[name] + (power-from[name])/stride*stride
			for _, value := range []int64{at + stride, at, at - stride} {
				if from[name] < value && value < largest[name] && !try(s.move(from, name, value)) {
					return
				}
			}
		}
	}
}

// guesses walks at random, mostly among small values.
func (s *space) guesses(try func(hex.Sizes) bool) {
	random, sizes := rand.New(rand.NewPCG(1, 2)), s.Sizes
	for range maxGuesses {
		for _, name := range s.Symbolic {
			if moved := s.next(sizes, name, random.Int64N(1+random.Int64N(s.reach(name))), s.reach(name), 1); moved != nil {
				sizes = moved
			}
		}
		if !try(sizes) {
			return
		}
	}
}
