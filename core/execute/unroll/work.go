package unroll

import (
	"maps"
	"sync"
	"time"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxWork bounds the innermost iterations of the specs: for a product of tensors, its multiply-adds.
const MaxWork = 100_000_000

// maxSurveyed bounds the given cells that are still checked one by one when the work is refused.
const maxSurveyed = 1 << 23

func (j *job) maxWork() int64 {
	if j.MaxWork > 0 {
		return min(j.MaxWork, MaxWork)
	}
	return MaxWork
}

// maxSteps lets the hardware take a few hundred steps for each of the spec's.
func (j *job) maxSteps() int64 { return min(256*j.maxWork(), machine.MaxSteps) }

// survey finds the faults that need no run, at any size, and then refuses a run that is too long.
func (j *job) survey() error {
	var commands []syntax.Stmt
	if j.Trace == nil && j.body == nil {
		commands = j.model.MMIO.Body
	}
	work, givens := Work(j.model, j.sizes), 0.0
	for _, given := range j.model.Givens {
		givens += j.estimate(syntax.Nest(syntax.Map, given.Binders, given.Value))
	}
	tooLong := work > float64(j.maxWork())
	if err := machine.Survey(j.ctx, j.model, j.sizes, commands, tooLong && givens > maxSurveyed); err != nil {
		return err
	}
	if !j.MayBeEmpty {
		if err := machine.ComparesACell(j.ctx, j.model, j.sizes); err != nil {
			return err
		}
	}
	if j.Trace == nil {
		if _, err := machine.CommandsAreReached(j.ctx, j.model, j.sizes); err != nil {
			return err
		}
	}
	if tooLong {
		return machine.Faultf(machine.Limit, syntax.Span{}, "at these sizes the spec takes about %.0f operations, and unrolling stops at %d", work, j.maxWork())
	}
	j.work, j.specsReadCodes = int64(work), j.model.SpecsReadCodes()
	m := machine.New(j.ctx, j.model, j.sizes, machine.Config{})
	return m.Try(func() { j.ranges = host.NewLayout(m).Ranges() })
}

// Work estimates the innermost iterations of a mapping's specs.
func Work(m *hex.Model, sizes hex.Sizes) float64 {
	j, work := &job{model: m, sizes: sizes}, WorkOf(m, sizes, m.Specs)
	for _, ensure := range m.Ensures {
		work = max(work, j.estimate(syntax.Nest(syntax.Map, ensure.Binders, ensure.Value)))
	}
	return work
}

// WorkOf is Work for some specs.
func WorkOf(m *hex.Model, sizes hex.Sizes, specs []*syntax.Spec) (work float64) {
	for _, spec := range specs {
		work += (&job{model: m, sizes: sizes}).estimate(spec.Value)
	}
	return work
}

func (j *job) estimate(e syntax.Expr) float64 {
	return j.iterations(j.model.Expand(e, func(*syntax.Def, hex.Type) bool { return true }), j.sizes)
}

// iterations estimates the innermost iterations in e, from the middle iteration of each loop.
func (j *job) iterations(e syntax.Expr, env hex.Sizes) (total float64) {
	children, inner, times := syntax.Children(e), env, 0.0
	bind := func(name string, value syntax.Expr) int64 {
		inner = maps.Clone(env)
		delete(inner, name)
		if n, ok := machine.Constant(j.model, value, hex.Int, env); ok {
			inner[name] = n
		}
		return inner[name]
	}
	switch e := e.(type) {
	case *syntax.Let:
		bind(e.Name, e.Value)
	case *syntax.Loop:
		times = float64(max(bind(e.Var, e.Bound), 1))
		inner[e.Var] /= 2
	}
	for i, child := range children {
		switch {
		case i < len(children)-1:
			total += j.iterations(child, env)
		case times > 0:
			total += times * max(j.iterations(child, inner), 1)
		default:
			total += j.iterations(child, inner)
		}
	}
	return total
}

// A reporter passes progress on, a few times a second, and not at all during a short run.
type reporter struct {
	report func(Progress)
	mutex  sync.Mutex
	last   time.Time
}

const reportEvery = 200 * time.Millisecond

func (r *reporter) tell(stage string, done, total int64) {
	if r.report == nil {
		return
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if now := time.Now(); r.last.IsZero() {
		r.last = now
	} else if now.Sub(r.last) >= reportEvery {
		r.last = now
		r.report(Progress{stage, done, total})
	}
}
