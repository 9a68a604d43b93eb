package rewrite

import (
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

var (
	zero, one = syntax.Int(0), syntax.Int(1)
	realZero  = &syntax.RealLit{Value: new(big.Rat)}
)

func add(x, y syntax.Expr) syntax.Expr { return syntax.Bin(x, syntax.Add, y) }
func sub(x, y syntax.Expr) syntax.Expr { return syntax.Bin(x, syntax.Sub, y) }
func mul(x, y syntax.Expr) syntax.Expr { return syntax.Bin(x, syntax.Mul, y) }
func div(x, y syntax.Expr) syntax.Expr { return syntax.Bin(x, syntax.Div, y) }
func mod(x, y syntax.Expr) syntax.Expr { return syntax.Bin(x, syntax.Mod, y) }

func atLeast(x, y syntax.Expr) syntax.Expr { return syntax.Bin(x, syntax.Ge, y) }
func equals(x, y syntax.Expr) syntax.Expr  { return syntax.Bin(x, syntax.Eq, y) }

func loop(kind syntax.LoopKind, counter string, bound, body syntax.Expr) *syntax.Loop {
	return &syntax.Loop{Kind: kind, Var: counter, Bound: bound, Body: body}
}

func reduce(counter string, bound syntax.Expr, acc string, init, body syntax.Expr) syntax.Expr {
	return &syntax.Loop{Kind: syntax.Reduce, Var: counter, Bound: bound, Acc: acc, Init: init, Body: body}
}

// loopOf gives e if it is a loop of one of these kinds, or else nil.
func loopOf(e syntax.Expr, kinds ...syntax.LoopKind) *syntax.Loop {
	if l, ok := e.(*syntax.Loop); ok && slices.Contains(kinds, l.Kind) {
		return l
	}
	return nil
}

func letOf(e syntax.Expr) *syntax.Let {
	let, _ := e.(*syntax.Let)
	return let
}

func isName(e syntax.Expr, name string) bool {
	ref, ok := e.(*syntax.Name)
	return ok && ref.Name == name
}

func isNumber(e syntax.Expr, n int64) bool {
	switch e := e.(type) {
	case *syntax.IntLit:
		return e.Value == n
	case *syntax.RealLit:
		return e.Value.Cmp(big.NewRat(n, 1)) == 0
	}
	return false
}

func refs(names []string) (es []syntax.Expr) {
	for _, name := range names {
		es = append(es, syntax.Ref(name))
	}
	return es
}

func withChild(e syntax.Expr, nth int, child syntax.Expr) syntax.Expr {
	children := syntax.Children(e)
	children[nth] = child
	return syntax.WithChildren(e, children)
}

func substitute(e syntax.Expr, name string, value syntax.Expr) syntax.Expr {
	return syntax.Substitute(e, map[string]syntax.Expr{name: value})
}

func substituteAll(e syntax.Expr, names []string, values []syntax.Expr) syntax.Expr {
	byName := map[string]syntax.Expr{}
	for i, name := range names {
		byName[name] = values[i]
	}
	return syntax.Substitute(e, byName)
}

// renamed is a nest of loops with other counters, which must not occur in it otherwise.
func renamed(kind syntax.LoopKind, binders []syntax.Binder, body syntax.Expr, names []string) syntax.Expr {
	old, binders := syntax.Vars(binders), slices.Clone(binders)
	for i, b := range binders {
		binders[i].Var, binders[i].Bound = names[i], substituteAll(b.Bound, old, refs(names))
	}
	return syntax.Nest(kind, binders, substituteAll(body, old, refs(names)))
}

// A swap says that one expression is to stand for another.
type swap struct{ old, replacement syntax.Expr }

// replace makes all the swaps at once, outermost first. Nothing in e may bind a name that they use.
func replace(e syntax.Expr, swaps ...swap) syntax.Expr {
	for _, s := range swaps {
		if syntax.Equal(s.old, e) {
			return s.replacement
		}
	}
	return syntax.MapChildren(e, func(child syntax.Expr) syntax.Expr { return replace(child, swaps...) })
}

// replaceReads replaces each name[index], or bare name, by f(index). It fails if f gives nil for any.
func replaceReads(e syntax.Expr, name string, f func(index []syntax.Expr) syntax.Expr) (_ syntax.Expr, ok bool) {
	ok = true
	var walk func(syntax.Expr) syntax.Expr
	walk = func(e syntax.Expr) syntax.Expr {
		read, index := hex.Access(e)
		if read != name {
			return syntax.MapChildren(e, walk)
		}
		index = slices.Clone(index)
		for i := range index {
			index[i] = walk(index[i])
		}
		if replacement := f(index); replacement != nil {
			return replacement
		}
		ok = false
		return e
	}
	return walk(e), ok
}

// dropIndices turns each name[counters..., rest...] into name[rest...]. It fails on any other use.
func dropIndices(e syntax.Expr, name string, counters []string) (syntax.Expr, bool) {
	return replaceReads(e, name, func(index []syntax.Expr) syntax.Expr {
		if len(index) < len(counters) || !slices.EqualFunc(index[:len(counters)], counters, isName) {
			return nil
		}
		return syntax.At(syntax.Ref(name), index[len(counters):]...)
	})
}

// element is tensor[index], with the maps at its top evaluated away.
func element(tensor syntax.Expr, index []syntax.Expr) syntax.Expr {
	if l := loopOf(tensor, syntax.Map); l != nil && len(index) > 0 {
		return element(substitute(l.Body, l.Var, index[0]), index[1:])
	}
	return syntax.At(tensor, index...)
}

// joinIndices writes each t[i][j] as t[i, j].
func joinIndices(e syntax.Expr) syntax.Expr {
	e = syntax.MapChildren(e, joinIndices)
	if outer, ok := e.(*syntax.Index); ok {
		if inner, ok := outer.X.(*syntax.Index); ok {
			return syntax.At(inner.X, slices.Concat(inner.Index, outer.Index)...)
		}
	}
	return e
}
