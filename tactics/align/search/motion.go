package search

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// moveLoops mends the first place, from the outside in, where a call lies in other loops than the hardware's.
func (s *searcher) moveLoops(at *state) *state {
	r := s.compare(at)
	if r.contradicted {
		return nil
	}
	maps := nests(at.goal, syntax.Map)
	for _, p := range (path{at.goal}).paths() {
		var next *state
		if let, ok := p.last().(*syntax.Let); ok {
			next = s.orderLets(at, let)
		} else if l := loopOf(p.last(), syntax.Reduce); l != nil && r.principal(l) != nil {
			next = s.reshape(at, nestOf(l, syntax.Reduce), r.principal(l))
		} else if slices.ContainsFunc(maps, func(top path) bool { return top.last() == p.last() }) && r.principal(p.last()) != nil {
			next = s.moveMaps(at, p, r.principal(p.last()))
		}
		if next != nil {
			return next
		}
	}
	return nil
}

// reshape is shape, after merging the loops that the hardware cuts up otherwise.
func (s *searcher) reshape(at *state, nest []*syntax.Loop, seen *evidence) *state {
	if misfits := s.misfits(nest, seen); len(misfits) > 0 {
		if next := s.fewerMisfits(at, nest[0].Kind, s.merges(at, nest, misfits)); next != nil {
			return next
		}
	}
	return s.shape(at, nest, seen)
}

// orderLets swaps two lets that the hardware computes the other way round.
func (s *searcher) orderLets(at *state, let *syntax.Let) *state {
	next, ok := let.Body.(*syntax.Let)
	if !ok {
		return nil
	}
	first, second := s.compare(at).principal(let.Value), s.compare(at).principal(next.Value)
	if first == nil || second == nil || first.order <= second.order {
		return nil
	}
	return s.try(at, fmt.Sprintf("the hardware computes %s before %s", next.Name, let.Name), rewrite.Step{Rule: "float", Place: next.Name})
}

func (s *searcher) moveMaps(at *state, top path, seen *evidence) *state {
	nest := nestOf(top.last(), syntax.Map)
	if len(s.compare(at).open) > 0 { // the rest would get in the way of the missing numeric rules
		return s.shape(at, nest, seen)
	}
	if next := s.reshape(at, nest, seen); next != nil {
		return next
	}
	for _, l := range nest {
		if next := s.separate(at, top, seen.digitsOf(l.Var)); next != nil {
			return next
		}
		top = append(slices.Clip(top), l.Body)
	}
	if reduce := loopOf(top.last(), syntax.Reduce); reduce != nil {
		return s.invert(at, nest, reduce, seen)
	}
	return nil
}

// separate takes out of a map a part that the hardware computes in another loop than the map's value.
func (s *searcher) separate(at *state, outer path, ds digits) *state {
	if ds == nil {
		return nil
	}
	l, r := outer.last().(*syntax.Loop), s.compare(at)
	for _, p := range outer.paths() {
		seen := r.principal(p.last())
		if seen == nil || slices.Contains(seen.loops, ds[0].loop) {
			continue
		}
		why := fmt.Sprintf("the hardware computes this before its loop %s", ds[0].loop.Name)
		if let, ok := p.up().last().(*syntax.Let); ok && let.Value == p.last() {
			return s.raise(at, p.up(), l, why)
		}
		step := rewrite.Step{Rule: "let", Place: p.place(), From: p.last(), Into: []string{s.namer(at).fresh("sums")}}
		if call, ok := p.last().(*syntax.Call); ok {
			step.Place, step.Into = call.Fn, []string{s.namer(at).fresh("results")}
		}
		return s.try(at, why, step)
	}
	return nil
}

// raise moves a let one move further out of a map.
func (s *searcher) raise(at *state, p path, outermost *syntax.Loop, why string) *state {
	let := p.last().(*syntax.Let)
	var maps []*syntax.Loop
	for p = p.up(); !slices.Contains(maps, outermost); p = p.up() {
		l := loopOf(p.last(), syntax.Map)
		if l == nil || !syntax.Mentions(let.Value, l.Var) {
			break
		}
		maps = slices.Insert(maps, 0, l)
	}
	if maps == nil {
		return s.try(at, why, rewrite.Step{Rule: "float", Place: let.Name})
	}
	seen, names := s.compare(at).principal(let.Value), s.namer(at)
	step := rewrite.Step{Rule: "fission", Place: maps[0].Var}
	for _, l := range maps {
		ds := seen.digitsOf(l.Var)
		if reduce := loopOf(let.Value, syntax.Reduce); reduce != nil && len(ds) == 1 && runsAround(seen, reduce, l) {
			step.Into = append(step.Into, names.fresh(ds[0].loop.Name+"0")) // once hoisted, it will only initialise
		} else {
			step.Into = append(step.Into, names.counter(ds, l.Var))
		}
	}
	return s.try(at, why, step)
}

// runsAround reports whether the hardware has the loop of a reduce outside that of a map.
func runsAround(seen *evidence, reduce, l *syntax.Loop) bool {
	outer, inner := seen.digitsOf(reduce.Var), seen.digitsOf(l.Var)
	return outer != nil && inner != nil && outer.depth() < inner.depth()
}

// invert moves a reduce outside those of the maps around it that the hardware has inside.
func (s *searcher) invert(at *state, nest []*syntax.Loop, reduce *syntax.Loop, seen *evidence) *state {
	first := slices.IndexFunc(nest, func(l *syntax.Loop) bool { return runsAround(seen, reduce, l) })
	if first < 0 {
		return nil
	}
	own := seen.digitsOf(reduce.Var)
	if len(own) > 1 {
		return s.tile(at, reduce, own)
	}
	names := s.namer(at)
	step, why := rewrite.Step{Rule: "hoist", Place: nest[first].Var}, fmt.Sprintf("the hardware keeps many sums at once in its loop %s", own[0].loop.Name)
	if seen.digitsOf(step.Place).tap() == own[0].loop {
		step.Rule, why = "scatter", "the hardware walks over the inputs, not the outputs"
	}
	for _, l := range nest[first:] {
		ds, like := seen.digitsOf(l.Var), l.Var
		if step.Rule == "scatter" {
			ds, like = slices.DeleteFunc(ds, func(d digit) bool { return d.weight < 0 }), "position"
		}
		step.Into = append(step.Into, names.counter(ds, like))
	}
	return s.try(at, why, step)
}
