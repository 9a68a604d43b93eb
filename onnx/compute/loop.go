package compute

import (
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A counter has a slot among the integers.
type counter struct {
	name  string
	slot  int
	bound value
}

// counters brings those of a nest into scope, outermost first.
func (c compiler) counters(binders []syntax.Binder) (_ compiler, counters []counter) {
	for _, b := range binders {
		k := counter{b.Var, next(&c.slots.integers), c.expr(b.Bound)}
		own := &linear{terms: []multiple{{k.slot, 1}}}
		c.scope, counters = &scope{b.Var, own.value(), true, c.scope}, append(counters, k)
	}
	return c, counters
}

func fixedBounds(counters []counter) (bounds []int64, ok bool) {
	for _, k := range counters {
		n, isFixed := k.bound.constant()
		if !isFixed {
			return nil, false
		}
		bounds = append(bounds, max(n, 0))
	}
	return bounds, true
}

// repeatedSteps is the least that a loop takes around a body.
func (k counter) repeatedSteps(body value) float64 {
	n, _ := k.bound.constant()
	return float64(max(n, 0)) * min(1+body.steps, MaxSteps)
}

func (c compiler) loop(e *syntax.Loop) value {
	switch e.Kind {
	case syntax.Map:
		return c.mapLoop(e)
	case syntax.Reduce:
		return c.remembered(e, c.reduce(e))
	}
	binders, body := syntax.Unnest(syntax.Sum, e)
	inner, counters := c.counters(binders)
	total, counters := inner.innermost(body, counters)
	for _, k := range slices.Backward(counters) {
		total = c.sum(k, total, e)
	}
	return c.remembered(e, total)
}

func (c compiler) sum(k counter, body value, e syntax.Expr) value {
	r, slot, bound, term, whole, limit := c.run, k.slot, k.bound.integer, body.real, body.whole, ceiling(body.whole)
	return value{whole: whole, steps: k.repeatedSteps(body), real: func(f *frame) (total float64) {
		n := bound(f)
		r.step(n)
		for i := range n {
			f.integers[slot] = i
			if total += term(f); !(math.Abs(total) < limit) {
				c.doubtful(f, e, total, whole)
			}
			if i%stepsPerPause == stepsPerPause-1 {
				r.pause()
			}
		}
		return total
	}}
}

func (c compiler) reduce(e *syntax.Loop) value {
	first := c.expr(e.Init)
	outer, counters := c.counters([]syntax.Binder{{Var: e.Var, Bound: e.Bound}})
	if first.whole && !c.probing { // it stays an integer only if the body keeps it one
		probe, _ := outer.variable(e.Acc, first)
		probe.probing = true
		first.whole = probe.expr(e.Body).whole
	}
	inner, assign := outer.variable(e.Acc, first)
	body, result := inner.expr(e.Body), inner.scope.value
	r, slot, bound, start, advance := c.run, counters[0].slot, counters[0].bound.integer, assign(first), assign(body)
	result.whole, result.steps = first.whole && body.whole, counters[0].repeatedSteps(body)
	return after(func(f *frame) {
		n := bound(f)
		r.step(n)
		start(f)
		for i := range n {
			f.integers[slot] = i
			if advance(f); i%stepsPerPause == stepsPerPause-1 {
				r.pause()
			}
		}
	}, result)
}

// remembered keeps the last result of a loop that some counter around it does not matter to, as the
// column does not to the mean of a row.
func (c compiler) remembered(e *syntax.Loop, v value) value {
	if v.real == nil {
		return v
	}
	free, worthIt := syntax.FreeNames(e), false
	var keys []value
	for s := c.scope; s != nil; s = s.outer {
		if !free[s.name] {
			worthIt = worthIt || s.isCounter
		} else if keys = append(keys, s.value); s.value.tensor != nil {
			return v
		}
	}
	if !worthIt {
		return v
	}
	last, known, result, compute := make([]uint64, len(keys)), false, 0.0, v.real
	v.steps, v.real = 0, func(f *frame) float64 {
		for i := range keys {
			var bits uint64
			if key := &keys[i]; key.integer != nil {
				bits = uint64(key.integer(f))
			} else {
				bits = math.Float64bits(key.real(f))
			}
			known, last[i] = known && last[i] == bits, bits
		}
		if !known {
			result, known = compute(f), true
		}
		return result
	}
	return v
}
