package search

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
)

const (
	draws      = 24  // of sizes, for each choice of hardware
	maxRepairs = 64  // of one draw
	maxValue   = 600 // that a repair tries
	smallWork  = 800 // iterations that cost next to nothing
)

// A demand is a claim about the sizes: an assume, or else the wish that a loop run twice.
type demand struct {
	claim    syntax.Expr
	params   []string // the application's sizes that it depends on
	isAssume bool
}

// A sizer looks for small legal sizes at which every loop is seen to repeat.
type sizer struct {
	model   *hex.Model
	loops   []*skeleton.Loop
	shaping []string // the settable parameters that some loop or input depends on
	demands []demand
	random  *rand.Rand
}

func newSizer(sk *skeleton.Skeleton) *sizer {
	m := sk.Prover.Region().Model
	z := &sizer{model: m, loops: sk.All, random: rand.New(rand.NewPCG(1, 2))}
	var bounds, shapes []syntax.Expr
	for _, l := range sk.Loops {
		bounds = append(bounds, firstBound(l))
	}
	for _, spec := range m.Specs {
		syntax.Inspect(spec.Value, func(e syntax.Expr) bool {
			if l, ok := e.(*syntax.Loop); ok && isStatic(m, l.Bound) {
				bounds = append(bounds, l.Bound)
			}
			return true
		})
	}
	for _, input := range m.Inputs {
		shapes = append(shapes, input.Dims...)
	}
	z.shaping = z.settableIn(syntax.Join(syntax.Add, append(shapes, bounds...), syntax.Int(0)))
	for _, assume := range m.Assumes {
		for _, part := range syntax.Operands(assume.Claim.Cond, syntax.And) {
			z.demand(part, true)
		}
	}
	for _, bound := range bounds {
		z.demand(syntax.Bin(bound, syntax.Ge, syntax.Int(2)), false)
	}
	return z
}

// firstBound is a loop's bound in the first iteration of those around it.
func firstBound(l *skeleton.Loop) syntax.Expr {
	zeros := map[string]syntax.Expr{}
	for _, outer := range l.Nest() {
		zeros[outer.Name] = syntax.Int(0)
	}
	return syntax.Substitute(l.Bound, zeros)
}

func (z *sizer) settableIn(e syntax.Expr) []string {
	used := syntax.FreeNames(e)
	for _, p := range slices.Backward(z.model.Params) {
		if used[p.Name] && p.Kind == syntax.DerivedParam {
			maps.Copy(used, syntax.FreeNames(p.Value))
		}
	}
	return slices.DeleteFunc(z.model.Settable(), func(name string) bool { return !used[name] })
}

func (z *sizer) demand(claim syntax.Expr, isAssume bool) {
	params := slices.DeleteFunc(z.settableIn(claim), func(name string) bool { return z.model.Param(name).Kind == syntax.HardwareParam })
	z.demands = append(z.demands, demand{claim, params, isAssume})
}

// candidates lists values for the settable parameters, best first: on shrunken hardware, then on
// the real one, for a model that is right only there, and last the present values.
func (z *sizer) candidates(present hex.Sizes) []hex.Sizes {
	present = maps.Clone(present)
	maps.DeleteFunc(present, func(name string, _ int64) bool { return z.model.Param(name).Kind == syntax.DerivedParam })
	return slices.Concat(z.best(present, true, 5), z.best(present, false, 2), []hex.Sizes{present})
}

func (z *sizer) best(present hex.Sizes, shrink bool, count int) (found []hex.Sizes) {
	type ranked struct {
		set  hex.Sizes
		rank []int64
	}
	var all []ranked
	for range draws {
		set := maps.Clone(present)
		for _, name := range z.shaping {
			if z.model.Param(name).Kind != syntax.HardwareParam {
				set[name] = 1 + z.random.Int64N(3)
			} else if shrink {
				set[name] = 2 + z.random.Int64N(3)
			}
		}
		unmet := z.repair(set)
		if sizes, err := z.model.Sizes(set); err == nil {
			work, distinct := z.measure(sizes)
			all = append(all, ranked{set, []int64{unmet, max(work, smallWork), -distinct, work}})
		}
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return slices.Compare(a.rank, b.rank) })
	for _, r := range all[:min(count, len(all))] {
		found = append(found, r.set)
	}
	return found
}

// repair meets one demand after another by changing one size, and counts those that it gave up.
func (z *sizer) repair(set hex.Sizes) (unmet int64) {
	open := slices.Clone(z.demands)
	for range maxRepairs {
		sizes, _ := z.model.Derive(set)
		at := slices.IndexFunc(open, func(d demand) bool { return !z.meets(d, sizes) })
		if at < 0 {
			return unmet
		}
		if !z.mend(open[at], set) {
			open, unmet = slices.Delete(open, at, at+1), unmet+1
		}
	}
	return int64(len(z.demands))
}

func (z *sizer) meets(d demand, sizes hex.Sizes) bool {
	holds, err := z.model.Eval(d.claim, sizes)
	return err == nil && holds != 0
}

// mend makes the smallest change to one size that meets a demand, upward if there is a choice.
func (z *sizer) mend(d demand, set hex.Sizes) bool {
	params := slices.Clone(d.params)
	z.random.Shuffle(len(params), func(i, j int) { params[i], params[j] = params[j], params[i] })
	for distance := int64(1); distance < maxValue; distance++ {
		for _, change := range []int64{distance, -distance} {
			for _, name := range params {
				if set[name]+change < 1 || change < 0 && !d.isAssume || change < 0 && isEquation(d.claim) {
					continue
				}
				set[name] += change
				if sizes, _ := z.model.Derive(set); z.meets(d, sizes) {
					return true
				}
				set[name] -= change
			}
		}
	}
	return false
}

func isEquation(e syntax.Expr) bool { return syntax.BinaryOf(e, syntax.Eq) != nil }

// measure gives the most iterations that any loop has in all, and how many different bounds there are.
func (z *sizer) measure(sizes hex.Sizes) (work, distinct int64) {
	totals, bounds := map[*skeleton.Loop]int64{}, map[int64]bool{}
	for _, l := range z.loops {
		bound, _ := z.model.Eval(firstBound(l), sizes)
		totals[l], bounds[bound] = min(cmp.Or(totals[l.Parent], 1)*min(max(bound, 1), maxSteps), maxSteps), true
		work = max(work, totals[l])
	}
	return work, int64(len(bounds))
}
