package rewrite

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (r *rewriter) loopAt(s *site, kinds ...syntax.LoopKind) *syntax.Loop {
	l := loopOf(s.e, kinds...)
	r.need(l != nil, "it needs a loop there: %s", syntax.Commas(kinds))
	return l
}

func TileCount(n, size syntax.Expr) syntax.Expr { return div(sub(add(n, size), one), size) }

func tileLength(n, size, tile syntax.Expr) syntax.Expr {
	return &syntax.Call{Fn: "min", Args: []syntax.Expr{size, sub(n, mul(size, tile))}}
}

// tile splits a loop over i into two, with i = size * outer + inner and 0 <= inner < size.
func tile(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Map, syntax.Sum, syntax.Reduce)
	names := r.names(s, []string{l.Var, l.Var}, l.Var)
	i, outer, inner := syntax.Ref(l.Var), syntax.Ref(names[0]), syntax.Ref(names[1])
	var tiles, size, length syntax.Expr
	if len(r.step.By) > 0 {
		size = r.sizes(s, "by", r.step.By, 1)[0]
		tiles, length = TileCount(l.Bound, size), tileLength(l.Bound, size, outer)
		r.require(s, atLeast(size, one), "a tile is not empty")
	} else {
		product := syntax.BinaryOf(l.Bound, syntax.Mul)
		r.need(product != nil, "the bound %v is not a product, and no size is given with \"by\"", l.Bound)
		tiles, size, length = product.X, product.Y, product.Y
		r.require(s, atLeast(size, zero), "a tile's size is not negative")
	}
	body := replace(l.Body, swap{div(i, size), outer}, swap{mod(i, size), inner}, swap{i, add(mul(size, outer), inner)})
	if l.Kind == syntax.Reduce {
		acc := r.fresh(l.Acc)
		body = reduce(names[1], length, acc, syntax.Ref(l.Acc), substitute(body, l.Acc, syntax.Ref(acc)))
		return s.plug(reduce(names[0], tiles, l.Acc, l.Init, body))
	}
	return r.reshape(s, 1, loop(l.Kind, names[0], tiles, loop(l.Kind, names[1], length, body)), div(i, size), mod(i, size))
}

// merge undoes tile.
func merge(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Map, syntax.Sum, syntax.Reduce)
	in := loopOf(l.Body, l.Kind)
	r.need(in != nil, "no %s lies directly inside %s", l.Kind, l.Var)
	r.need(l.Kind != syntax.Reduce || threads(l, in), "%s does not just carry on the accumulator of %s", in.Var, l.Var)
	name := r.names(s, []string{l.Var}, l.Var, in.Var)[0]
	i, outer, inner := syntax.Ref(name), syntax.Ref(l.Var), syntax.Ref(in.Var)
	size, n := in.Bound, mul(l.Bound, in.Bound)
	if syntax.Mentions(in.Bound, l.Var) {
		n, size = shortTile(in.Bound, l.Var)
		r.need(n != nil, "the bound of %s depends on %s, and is not min(size, n - size * %[2]s)", in.Var, l.Var)
		r.require(s, atLeast(size, one), "a tile is not empty")
		r.require(s, equals(l.Bound, TileCount(n, size)), "the tiles cover the range")
	} else {
		r.require(s, atLeast(size, zero), "a tile's size is not negative")
	}
	flat := add(mul(size, outer), inner)
	body := replace(in.Body, swap{flat, i}, swap{add(mul(outer, size), inner), i}, swap{outer, div(i, size)}, swap{inner, mod(i, size)})
	if l.Kind == syntax.Reduce {
		return s.plug(reduce(name, n, l.Acc, l.Init, substitute(body, in.Acc, syntax.Ref(l.Acc))))
	}
	return r.reshape(s, 2, loop(l.Kind, name, n, body), flat)
}

// threads reports whether the inner reduce starts from the outer's accumulator, and has no other use for it.
func threads(outer, inner *syntax.Loop) bool {
	return isName(inner.Init, outer.Acc) && !syntax.Mentions(inner.Bound, outer.Acc) && !syntax.Mentions(inner.Body, outer.Acc)
}

// shortTile takes a tileLength apart, or gives nil.
func shortTile(length syntax.Expr, tile string) (n, size syntax.Expr) {
	if parts := syntax.Children(length); len(parts) == 2 && syntax.BinaryOf(parts[1], syntax.Sub) != nil {
		n, size = syntax.BinaryOf(parts[1], syntax.Sub).X, parts[0]
		if syntax.Equal(length, tileLength(n, size, syntax.Ref(tile))) && !syntax.Mentions(add(n, size), tile) {
			return n, size
		}
	}
	return nil, nil
}

// interchange swaps a map or a sum with the next, or puts a nest of them in the order given.
func interchange(r *rewriter, s *site) syntax.Expr {
	kind := r.loopAt(s, syntax.Map, syntax.Sum).Kind
	nest, body := syntax.Unnest(kind, s.e)
	order := r.step.Into
	r.need(len(nest) >= max(len(order), 2), "too few %ss are nested there", kind)
	if len(order) == 0 {
		order = []string{nest[1].Var, nest[0].Var}
	}
	old, reordered := syntax.Vars(nest[:len(order)]), slices.Clone(nest)
	for i, name := range order {
		from := slices.Index(old, name)
		r.need(from >= 0 && !slices.Contains(order[:i], name), "the new order must name each of %s once", syntax.Commas(old))
		r.need(!syntax.Mentions(nest[from].Bound, order[i:]...), "the bound of %s depends on a counter that would be inside it", name)
		reordered[i] = nest[from]
	}
	return r.reshape(s, len(order), syntax.Nest(kind, reordered, body), refs(order)...)
}

// reshape gives the goal with e in place of the loops at s. If those are maps, then what was at the
// first few of their counters is now at index, and whatever reads them has to be told.
func (r *rewriter) reshape(s *site, axes int, e syntax.Expr, index ...syntax.Expr) syntax.Expr {
	nest, _ := syntax.Unnest(syntax.Map, s.e)
	if nest == nil {
		return s.plug(e)
	}
	if goal := reindexReads(s, syntax.Vars(nest[:axes]), e, index); goal != nil {
		return goal
	}
	name := r.fresh("reshaped")
	return s.plug(&syntax.Let{Name: name, Value: e, Body: syntax.Nest(syntax.Map, nest[:axes], syntax.At(syntax.Ref(name), index...))})
}

// reindexReads does reshape's work where the maps are axes of a let, and each use gives them all.
func reindexReads(s *site, axes []string, e syntax.Expr, index []syntax.Expr) syntax.Expr {
	for ; s.bound() != nil; s = s.parent {
		if l := loopOf(s.parent.e, syntax.Map); l != nil {
			axes, index = append([]string{l.Var}, axes...), append([]syntax.Expr{syntax.Ref(l.Var)}, index...)
		} else if let := letOf(s.parent.e); let == nil || syntax.Mentions(syntax.Join(syntax.Add, index, nil), let.Name) {
			return nil
		}
		e = withChild(s.parent.e, s.nth, e)
	}
	let := letOf(s.parent.e)
	if let == nil {
		return nil
	}
	read := syntax.At(syntax.Ref(let.Name), index...)
	body, ok := replaceReads(let.Body, let.Name, func(old []syntax.Expr) syntax.Expr {
		if len(old) < len(axes) {
			return nil
		}
		return syntax.At(substituteAll(read, axes, old), old[len(axes):]...)
	})
	if !ok {
		return nil
	}
	return s.parent.plug(syntax.WithChildren(let, []syntax.Expr{e, body}))
}

// rename gives other names to a let, to a reduce's counter and accumulator, or to a nest of maps or sums.
func rename(r *rewriter, s *site) syntax.Expr {
	if l := loopOf(s.e, syntax.Map, syntax.Sum); l != nil {
		nest, body := syntax.Unnest(l.Kind, l)
		old := syntax.Vars(nest)
		n := min(len(r.step.Into), len(old))
		return s.plug(renamed(l.Kind, nest, body, append(r.names(s, old[:n], old[:n]...), old[n:]...)))
	}
	old := syntax.Binds(s.e)
	n := min(len(r.step.Into), len(old))
	return s.plug(syntax.Rebind(s.e, append(r.names(s, old[:n], old[:n]...), old[n:]...)...))
}
