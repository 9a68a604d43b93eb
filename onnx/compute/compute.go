// Package compute works out Hex specs on numbers, in float64 and under the ideal meanings. It is
// not trusted: no verdict rests on it. Where a result has no value, or an integer is too large to
// be exact, it gives an error at that place in the text.
package compute

import (
	"context"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
)

const (
	// MaxSteps bounds the iterations of all loops. One of a plain sum of products counts an eighth.
	MaxSteps = 1 << 33
	// maxLazy bounds the elements of the maps that are not a whole spec, which take far more room each.
	maxLazy = 1 << 24
	// maxDepth bounds a chain of such elements that each wait for the next, and so the stack.
	maxDepth = 100_000
	// maxNodes bounds the specs with their defs and fns expanded.
	maxNodes = 1 << 22
	// stepsPerPause is how often a run looks for Ctrl-C.
	stepsPerPause = 1 << 20
)

// A Job is what to compute, and from what.
type Job struct {
	Model *hex.Model
	Sizes hex.Sizes
	// Inputs has those that Needed names, in their shapes at these sizes.
	Inputs map[string]*array.Array
	// Progress, if not nil, hears of each spec as it starts.
	Progress func(spec string, done, total int64)
}

// Outputs lists the specs that no other uses, and those that an ensure does.
func Outputs(m *hex.Model) (names []string) {
	isUsed := map[string]bool{}
	for _, spec := range m.Specs {
		for name := range syntax.FreeNames(spec.Value) {
			isUsed[name] = true
		}
	}
	for _, clause := range m.Ensures {
		for name := range syntax.FreeNames(clause.Formula()) {
			delete(isUsed, name)
		}
	}
	for _, spec := range m.Specs {
		if !isUsed[spec.Name] {
			names = append(names, spec.Name)
		}
	}
	return names
}

// Needed is the set of some inputs or specs, and all that they depend on.
func Needed(m *hex.Model, outputs []string) map[string]bool {
	needed := map[string]bool{}
	for _, name := range outputs {
		needed[name] = true
	}
	add := func(e syntax.Expr, formals ...syntax.Formal) {
		for name := range syntax.FreeNames(e) {
			needed[name] = needed[name] || !slices.ContainsFunc(formals, func(f syntax.Formal) bool { return f.Name == name })
		}
		syntax.Inspect(e, func(part syntax.Expr) bool {
			if call, ok := part.(*syntax.Call); ok {
				needed[call.Fn] = true
			}
			return true
		})
	}
	for _, d := range slices.Backward(m.Decls) {
		if spec, ok := d.(*syntax.Spec); ok && needed[spec.Name] {
			add(spec.Value)
		} else if def, ok := d.(*syntax.Def); ok && needed[def.Name] {
			add(def.Body, def.Args...)
		}
	}
	return needed
}

// A run is one job in progress.
type run struct {
	Job
	ctx context.Context
	// globals has the inputs and the specs so far.
	globals map[string]value
	spec    *syntax.Spec // the one being computed

	steps, nextPause int64
	elements, lazy   int64
	depth, nodes     int
}

// Run computes inputs or specs. Every element of each spec that they use must have a value.
func Run(ctx context.Context, job Job, outputs []string) (results []array.Named, err error) {
	defer func() {
		if ctx.Err() != nil {
			results, err = nil, ctx.Err()
		}
	}()
	defer syntax.Catch(&err)
	r, needed := &run{Job: job, ctx: ctx, globals: map[string]value{}}, Needed(job.Model, outputs)
	for _, input := range job.Model.Inputs {
		if needed[input.Name] {
			r.globals[input.Name] = denseValue(job.Inputs[input.Name], r.holdsIntegers(input.Elem))
		}
	}
	specs := slices.DeleteFunc(slices.Clone(job.Model.Specs), func(spec *syntax.Spec) bool { return !needed[spec.Name] })
	r.checkRoom(specs)
	for i, spec := range specs {
		if r.spec = spec; job.Progress != nil {
			job.Progress(spec.Name, int64(i), int64(len(specs)))
		}
		r.globals[spec.Name] = r.compute(spec)
	}
	for _, name := range outputs {
		v := r.globals[name]
		if v.dense == nil {
			r.spec = job.Model.Spec(name)
			v.dense = r.force(v.tensor(nil), v.rank)
		}
		results = append(results, array.Named{Name: name, Array: v.dense})
	}
	return results, nil
}

func (r *run) limit(format string, args ...any) *syntax.Error {
	return syntax.Errorf(r.spec.At, format, args...).WithHelp("use smaller sizes, or compute a part with --to")
}

// step is called before the iterations are made, so that a huge loop is refused at once.
func (r *run) step(iterations int64) {
	if r.steps += min(max(iterations, 0), MaxSteps) + 1; r.steps > r.nextPause {
		r.pause()
	}
}

func (r *run) pause() {
	if r.nextPause = r.steps + stepsPerPause; r.steps > MaxSteps || r.ctx.Err() != nil {
		panic(r.limit("computing %s takes over %d steps", r.spec.Name, MaxSteps))
	}
}

// checkRoom refuses before any work the specs whose sizes plainly add up to too much.
func (r *run) checkRoom(specs []*syntax.Spec) {
	for _, r.spec = range specs {
		binders, _ := syntax.Unnest(syntax.Map, r.spec.Value)
		var shape []int64
		for _, b := range binders {
			if size, err := r.Model.Eval(b.Bound, r.Sizes); err == nil && !syntax.Mentions(b.Bound, syntax.Vars(binders)...) {
				shape = append(shape, max(size, 0))
			}
		}
		if len(shape) == len(binders) {
			r.reserve(shape)
		}
	}
	r.elements = 0
}

func (r *run) reserve(shape []int64) int64 {
	count, ok := array.Count(shape, array.MaxElements)
	if r.elements += count; !ok || r.elements > array.MaxElements {
		panic(r.limit("with %s, the specs have over %d elements", r.spec.Name, array.MaxElements))
	}
	return count
}

func (r *run) allocate(shape []int64) *array.Array {
	return &array.Array{Shape: shape, Numbers: make([]float64, r.reserve(shape))}
}

// compute fills an array for a spec that is a rectangular map. Any other tensor waits until it is read.
func (r *run) compute(spec *syntax.Spec) value {
	c := compiler{run: r, slots: new(slots)}
	binders, body := syntax.Unnest(syntax.Map, spec.Value)
	inner, counters := c.counters(binders)
	shape, isRectangular := fixedBounds(counters)
	element := inner.expr(body)
	if !isRectangular || element.rank > 0 {
		v := c.expr(spec.Value)
		whole := v.tensor(c.slots.newFrame())
		v.tensor = func(*frame) *tensor { return whole }
		return v
	}
	a, f := r.allocate(shape), c.slots.newFrame()
	if float64(len(a.Numbers))*element.steps > MaxSteps {
		r.step(math.MaxInt64)
	}
	for place := range a.Numbers {
		r.step(0)
		a.Numbers[place] = element.real(f)
		for axis := len(shape) - 1; axis >= 0; axis-- {
			counter := &f.integers[counters[axis].slot]
			if *counter++; *counter < shape[axis] {
				break
			}
			*counter = 0
		}
	}
	return denseValue(a, element.whole)
}
