package witness

import (
	"context"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxReach bounds a walk over one parameter's values, and maxTests the sizes that one search holds
// against the assumes.
const (
	maxReach = 1 << 10
	maxTests = 200_000
)

// A space is the legal sizes of a search, and the ways to move among them.
type space struct {
	Search
	ctx    context.Context
	limits []limit
	tests  int
}

// A limit is one conjunct of an assume, with the symbolic parameters that it depends on.
type limit struct {
	cond   syntax.Expr
	params []string
}

func newSpace(ctx context.Context, s Search) *space {
	space := &space{Search: s, ctx: ctx}
	for _, assume := range s.Model.Assumes {
		space.addLimits(assume.Claim.Cond)
	}
	return space
}

func (s *space) addLimits(cond syntax.Expr) {
	if both, ok := cond.(*syntax.Binary); ok && both.Op == syntax.And {
		s.addLimits(both.X)
		s.addLimits(both.Y)
		return
	}
	names := func(e syntax.Expr) map[string]bool {
		return syntax.FreeNames(s.Model.Expand(e, func(*syntax.Def, hex.Type) bool { return true }))
	}
	involved := names(cond)
	for _, p := range slices.Backward(s.Model.Params) {
		if involved[p.Name] && p.Kind == syntax.DerivedParam {
			maps.Copy(involved, names(p.Value))
		}
	}
	if params := slices.DeleteFunc(slices.Clone(s.Symbolic), func(name string) bool { return !involved[name] }); len(params) > 0 {
		s.limits = append(s.limits, limit{cond, params})
	}
}

func (s *space) spent() bool { return s.tests > maxTests || s.ctx.Err() != nil }

// broken gives the first of some limits that sizes break, or nil; legal also needs each derived
// parameter to have a value.
func (s *space) broken(set hex.Sizes, limits []limit) (first *limit, legal bool) {
	s.tests++
	sizes, err := s.Model.Derive(set)
	for i, l := range limits {
		if holds, failure := s.Model.Eval(l.cond, sizes); failure == nil && holds == 0 {
			return &limits[i], false
		} else if failure != nil {
			err = failure
		}
	}
	return nil, err == nil
}

// reach is how far a walk takes a parameter: a little past twice its value, so past two tiles.
func (s *space) reach(name string) int64 {
	return min(2*max(s.Sizes[name], -s.Sizes[name], 4)+2, maxReach)
}

func with(sizes hex.Sizes, name string, value int64) hex.Sizes {
	sizes = maps.Clone(sizes)
	sizes[name] = value
	return sizes
}

// move gives legal sizes in which a parameter has a value, or nil. Others change only if an assume
// ties them to it, as a kernel's size is tied to the image's.
func (s *space) move(from hex.Sizes, name string, value int64) hex.Sizes {
	sizes, moved := with(from, name, value), []string{name}
	for !s.spent() {
		broken, legal := s.broken(sizes, s.limits)
		if legal {
			return sizes
		}
		if broken == nil || s.breaksAlone(sizes, name) {
			return nil
		}
		other := s.mend(sizes, *broken, moved, from[name], value)
		if other == "" {
			return nil
		}
		moved = append(moved, other)
	}
	return nil
}

// breaksAlone reports whether a parameter breaks a limit that no other can mend.
func (s *space) breaksAlone(sizes hex.Sizes, name string) bool {
	own := slices.DeleteFunc(slices.Clone(s.limits), func(l limit) bool { return len(l.params) > 1 || l.params[0] != name })
	broken, _ := s.broken(sizes, own)
	return broken != nil
}

// mend changes one parameter that has not moved yet, so that a limit holds, and names it. It tries
// small values, and those that follow another parameter's move from was to is.
func (s *space) mend(sizes hex.Sizes, l limit, moved []string, was, is int64) string {
	for _, name := range l.params {
		if slices.Contains(moved, name) {
			continue
		}
		old := sizes[name]
		values := []int64{old + 1, old - 1, old + 2, old - 2, old + is - was, old - is + was, is, is + 1, 2 * is, 2*is + 1, 1, 0}
		if was != 0 {
			values = append(values, old*is/was)
		}
		for _, sizes[name] = range values {
			if broken, _ := s.broken(sizes, []limit{l}); broken == nil && !s.breaksAlone(sizes, name) {
				return name
			}
		}
		sizes[name] = old
	}
	return ""
}

// next is the first move of a parameter that succeeds, on a walk from first to last, or nil.
func (s *space) next(from hex.Sizes, name string, first, last, step int64) hex.Sizes {
	for value := first; step*value <= step*last && !s.spent(); value += step {
		if sizes := s.move(from, name, value); sizes != nil {
			return sizes
		}
	}
	return nil
}

// raise gives a parameter its next value, or leaves it if it has none in reach.
func (s *space) raise(from hex.Sizes, name string) hex.Sizes {
	if sizes := s.next(from, name, from[name]+1, from[name]+s.reach(name), 1); sizes != nil {
		return sizes
	}
	return from
}

// least lowers each parameter as far toward floor as it goes.
func (s *space) least(floor int64) hex.Sizes {
	sizes := s.Sizes
	for lowered := true; lowered; {
		lowered = false
		for _, name := range s.Symbolic {
			for value := floor; value < min(sizes[name], maxReach) && !s.spent(); value++ {
				if lower := s.move(sizes, name, value); lower != nil && s.isBelow(lower, sizes, floor) {
					sizes, lowered = lower, true
				}
			}
		}
	}
	return sizes
}

func (s *space) isBelow(lower, upper hex.Sizes, floor int64) bool {
	return !slices.ContainsFunc(s.Symbolic, func(name string) bool {
		return lower[name] > upper[name] || lower[name] < min(floor, upper[name])
	})
}

// stride is the distance from a parameter's value to its next, as 16 for a row of whole vectors.
func (s *space) stride(from hex.Sizes, name string) int64 {
	return max(s.raise(from, name)[name]-from[name], 1)
}

// extreme takes a parameter as far as it goes in a direction, by doubling and then by bisection.
func (s *space) extreme(from hex.Sizes, name string, direction int64) hex.Sizes {
	best, stride := from, direction*s.stride(from, name)
	for jump, growing := int64(1), true; jump > 0 && jump*direction*stride < maxValue; {
		sizes := s.move(from, name, best[name]+jump*stride)
		if growing = growing && sizes != nil; sizes != nil {
			best = sizes
		}
		if jump *= 2; !growing {
			jump /= 4
		}
	}
	return best
}
