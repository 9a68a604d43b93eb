package unroll

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const (
	// batchSize is how many goals a worker takes at a time.
	batchSize = 64
	// A comparer that has grown past maxLoad, and to a multiple of what one goal needs, starts afresh.
	maxLoad = 1 << 18
)

// A Comparer evaluates the specs on a store of its own, beside the finished run.
type Comparer struct {
	*machine.Machine
	Forms *term.Normalizer
}

func (r *run) newComparer(spent *term.Store) Comparer {
	store := r.forms.Fork(spent)
	m := machine.New(r.ctx, r.model, r.sizes, machine.Config{Reals: store, Input: store.Input, MaxSteps: r.MaxSteps, Settings: true, Eager: r.unread, Atoms: store.Typed})
	forms := term.NewNormalizer(store, m.Step)
	if m.Holds, m.Span = forms.Holds, forms.Span; r.inBits != nil {
		m.InBits, m.ExactCasts = func(*syntax.Fn) bool { return true }, r.specsReadCodes
	}
	return Comparer{m, forms}
}

func (c Comparer) holds(g machine.Goal) bool {
	want := c.Want(g)
	if t := hex.ElemType(g.Elem); t == hex.Int || t == hex.Byte {
		return c.Forms.Holds(c.Same(g.Elem, g.Got, want))
	}
	return g.Got == want || c.Forms.Same(g.Got, want)
}

// compare finds the goals that do not hold, on all cores. Of several faults it gives the first goal's.
func (r *run) compare() error {
	var taken, done atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	total := int64(len(r.goals))
	batches := (total + batchSize - 1) / batchSize
	wrong, errs, faulty := make([][]int, batches), make([]error, batches), make([]Comparer, batches)
	for range min(int64(runtime.GOMAXPROCS(0)), batches, 8) {
		workers.Go(func() {
			c, firstLoad := r.newComparer(nil), int64(0)
			for !failed.Load() {
				batch := taken.Add(1) - 1
				for i := batch * batchSize; i < min((batch+1)*batchSize, total); i++ {
					if c.Forms.Load() > max(maxLoad, min(8*firstLoad, term.MaxSummands/2)) {
						c, firstLoad = r.newComparer(c.Forms.Store), 0
					}
					errs[batch] = c.Try(func() {
						if !c.holds(r.goals[i]) {
							wrong[batch] = append(wrong[batch], int(i))
						}
					})
					if batch == 0 { // it stands for all, as only its steps do not depend on which worker took what
						r.comparing = batches * c.Steps()
					}
					if errs[batch] != nil {
						faulty[batch] = c
						failed.Store(true)
						return
					}
					if firstLoad == 0 {
						firstLoad = c.Forms.Load()
					}
				}
				if batch >= batches {
					return
				}
				r.reporter.tell("comparing the outputs", done.Add(batchSize), total)
			}
		})
	}
	workers.Wait()
	r.wrong = slices.Concat(wrong...)
	for batch, err := range errs {
		if err != nil {
			r.faulty = &faulty[batch]
			return err
		}
	}
	return nil
}
