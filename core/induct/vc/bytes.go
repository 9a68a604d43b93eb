package vc

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A value and its bytes determine one another: join(split(v)) = v, and split(join(bytes)) = bytes.
// Both are true of bits, and some one-to-one coding of the reals makes them true of ideal values.

const byteSort solver.Sort = "code byte"

func (ev evaluator) movement(e *syntax.Call, args []*term) *term {
	switch {
	case ev.ideal && e.Fn == "widen":
		return args[0]
	case ev.ideal:
		return solver.App(e.Fn+idealMark+e.Type, ev.sort(e.Type), args...)
	case e.Fn == "widen":
		return solver.App(fmt.Sprintf("widen %s to %s", args[0].Sort, e.Type), ev.sort(e.Type), args...)
	case e.Fn == "join":
		return join(ev.sort(e.Type), args)
	}
	return split(args[0], int(args[1].N), ev.region.Model.Width(e.Type)/8)
}

// Under the ideal meanings bytes and values have one sort, so a split or a join has its type in its
// name. The two laws hold within one type, and say nothing across types.
const (
	idealMark  = " of an ideal "
	idealJoin  = "join" + idealMark
	idealSplit = "split" + idealMark
)

// idealType gives the type of a join or a split, whichever prefix names.
func idealType(t *term, prefix string) (string, bool) { return strings.CutPrefix(t.Name, prefix) }

// IdealMovement says whether t is a join or a split under the ideal meanings, and of which type.
func IdealMovement(t *solver.Term) (fn, numeric string, ok bool) {
	return strings.Cut(t.Name, idealMark)
}

// idealByte is byte k of an ideal value.
func idealByte(numeric string, v *term, k int) *term {
	if v.Name == idealJoin+numeric {
		return v.Args[k]
	}
	return solver.App(idealSplit+numeric, exactReal, v, solver.Const(int64(k)))
}

func isJoin(t *term) bool { return t.Op == solver.OpApp && strings.HasPrefix(t.Name, "join code ") }

// SplitOf says which byte of how many t is, if it is a split of t.Args[0].
func SplitOf(t *solver.Term) (k, count int, ok bool) {
	rest, ok := strings.CutPrefix(t.Name, "byte number ")
	if !ok {
		return 0, 0, false
	}
	words := strings.Fields(rest)
	k, _ = strconv.Atoi(words[0])
	count, _ = strconv.Atoi(words[2])
	return k, count, true
}

func plainSplit(v *term, k, count int) *term {
	return solver.App(fmt.Sprintf("byte number %d of %d in %s", k, count, v.Sort), byteSort, v)
}

func plainJoin(sort solver.Sort, bytes []*term) *term {
	return solver.App("join "+string(sort), sort, bytes...)
}

func split(v *term, k, count int) *term {
	switch {
	case isJoin(v):
		return v.Args[k]
	case v.Op == solver.OpIte:
		return solver.InBranches(v, func(branch *term) *term { return split(branch, k, count) })
	}
	return plainSplit(v, k, count)
}

// join goes into the branches of bytes that are all chosen by one condition.
func join(sort solver.Sort, bytes []*term) *term {
	done := map[solver.ID]*term{}
	var inBranches func(bytes []*term) *term
	inBranches = func(bytes []*term) *term {
		first, id := bytes[0], plainJoin(sort, bytes).ID
		if slices.ContainsFunc(bytes, func(b *term) bool { return b.Op != solver.OpIte || !b.Args[0].Is(first.Args[0]) }) {
			return cancelledJoin(sort, bytes)
		}
		if done[id] == nil {
			branch := func(k int) *term { return inBranches(solver.Each(bytes, func(b *term) *term { return b.Args[k] })) }
			done[id] = solver.Ite(first.Args[0], branch(1), branch(2))
		}
		return done[id]
	}
	return inBranches(bytes)
}

func cancelledJoin(sort solver.Sort, bytes []*term) *term {
	if _, _, ok := SplitOf(bytes[0]); ok {
		if v := bytes[0].Args[0]; v.Sort == sort && rejoined(v, len(bytes)).Is(plainJoin(sort, bytes)) {
			return v
		}
	}
	return plainJoin(sort, bytes)
}

func rejoined(v *term, count int) *term {
	bytes := make([]*term, count)
	for k := range bytes {
		bytes[k] = plainSplit(v, k, count)
	}
	return plainJoin(v.Sort, bytes)
}

// cancelBytes applies the two laws at t's top.
func cancelBytes(t *term) *term {
	if k, count, ok := SplitOf(t); ok {
		return split(t.Args[0], k, count)
	} else if isJoin(t) {
		return join(t.Sort, t.Args)
	}
	return t
}

// byteLaws instantiates the two laws at t's top.
func byteLaws(t *term) (laws []*term) {
	if _, count, ok := SplitOf(t); ok {
		return []*term{solver.Eq(rejoined(t.Args[0], count), t.Args[0])}
	} else if isJoin(t) {
		for k, b := range t.Args {
			laws = append(laws, solver.Eq(plainSplit(t, k, len(t.Args)), b))
		}
	}
	return laws
}

// bytewise splits an equation with a join on one side into one for each byte.
func bytewise(equation *term) []*term {
	if equation.Op != solver.OpEq {
		return []*term{equation}
	}
	joined, other := equation.Args[0], equation.Args[1]
	if !isJoin(joined) && !strings.HasPrefix(joined.Name, idealJoin) {
		joined, other = other, joined
	}
	numeric, ideal := idealType(joined, idealJoin)
	if !isJoin(joined) && !ideal {
		return []*term{equation}
	}
	equations := make([]*term, len(joined.Args))
	for k, b := range joined.Args {
		if ideal {
			equations[k] = solver.Eq(b, idealByte(numeric, other, k))
		} else {
			equations[k] = solver.Eq(b, split(other, k, len(joined.Args)))
		}
	}
	return equations
}
