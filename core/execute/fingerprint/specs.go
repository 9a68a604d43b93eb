package fingerprint

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// variables gives an input, or a spec that a stage has checked, as a variable for each element. It is the same every time.
func (t *table) variables(name string, x *bulk.Executor) *bulk.Buffer {
	var values leaf
	var shape []int64
	var size int64
	if input := t.model.Input(name); input != nil {
		values = variableIn(t.values[name].Interval, t.values[name].Grid)
		shape, size = x.Shape(input.Dims)
	} else {
		stage, held := t.model.Stage(name), precision.Unbounded
		if t.inBits {
			held = precision.Of(t.model.Format(t.model.ClauseElem(stage)))
		}
		values = variableIn(held.Interval, held.Grid)
		shape, size = x.Box(stage.Binders)
	}
	data, random := x.NewBlock(size), stream(t.seed, "the tensor "+name)
	for i := range data.Values {
		data.Values[i] = random.Uint64N(t.field.prime)
	}
	t.Lock()
	defer t.Unlock()
	fill(data.Classes, t.intern(class{shape: scaledLeaf(one), leaves: []leaf{values}}))
	return bulk.NewTensor(name, t.model.TensorElem(name), shape, data)
}

// A want is the right side of a stage or an ensure, at each instance.
type want struct {
	*algebra
	data bulk.Block
	// mask is poison where the clause's condition fails. It is nil if there is none.
	mask []bulk.Class
	// bytes were counted for it.
	bytes int64
	err   error
}

// wants evaluates the clauses' right sides on a goroutine of its own, one ahead of the hardware. The last that
// it sends has no data, and says whether the specs that nothing reads have values too.
func (t *table) wants(ctx context.Context, clauses []*syntax.Clause) <-chan want {
	wants := make(chan want)
	go func() {
		defer close(wants)
		for _, clause := range append(slices.Clone(clauses), nil) {
			w := t.evaluate(ctx, clause)
			select {
			case wants <- w:
			case <-ctx.Done():
				return
			}
		}
	}()
	return wants
}

func (t *table) evaluate(ctx context.Context, clause *syntax.Clause) (w want) {
	w.algebra = t.newAlgebra()
	x := bulk.New(machine.New(ctx, t.model, t.sizes, machine.Config{MaxSteps: bulk.MaxSteps}), w.algebra)
	x.OneByOne = t.OneByOne
	x.Grow = func(bytes int64) {
		w.bytes += bytes
		t.grow(bytes)
	}
	tensors := map[string]*bulk.Buffer{}
	computed := func(name string) *bulk.Buffer {
		var binders []syntax.Binder
		value := t.model.Spec(name).Value
		for loop, ok := value.(*syntax.Loop); ok && loop.Kind == syntax.Map; loop, ok = value.(*syntax.Loop) {
			binders, value = append(binders, syntax.Binder{Node: loop.Node, Var: loop.Var, Bound: loop.Bound}), loop.Body
		}
		return x.Evaluate(name, t.model.TensorElem(name), binders, nil, value)
	}
	x.Tensor = func(name string) *bulk.Buffer {
		if tensors[name] == nil && (t.model.Input(name) != nil || t.model.Stage(name) != nil) {
			tensors[name] = t.variables(name, x)
		} else if tensors[name] == nil {
			tensors[name] = computed(name)
		}
		return tensors[name]
	}
	defer func() {
		if r := recover(); r != nil { // no caller is there to catch it
			w.err = cannot("internal error: %v", r)
		}
	}()
	w.err = x.Try(func() {
		switch {
		case clause == nil:
			for _, spec := range t.model.Specs {
				if t.end == len(t.clauses) && t.model.Stage(spec.Name) == nil && !t.isRead(spec.Name) {
					x.Tensor(spec.Name)
				}
			}
		case clause.Kind == syntax.Stage:
			spec := computed(hex.Staged(clause))
			if shape, _ := x.Box(clause.Binders); !slices.Equal(shape, spec.Shape) {
				panic(cannotAt(clause.At, "this stage must name all of %s", machine.Subscript(spec.Name, spec.Shape)))
			}
			w.data = spec.Whole()
		default:
			w.data = x.Evaluate("", t.model.ClauseElem(clause), clause.Binders, clause.Where, clause.Value).Whole()
			if clause.Where != nil {
				w.mask = x.Evaluate("", syntax.RealType, clause.Binders, clause.Where, &syntax.RealLit{Value: one.Rat()}).Whole().Classes
			}
		}
	})
	return w
}

// isRead reports whether some spec or clause names a spec, so that it is evaluated with that one.
func (t *table) isRead(name string) bool {
	reads := func(e syntax.Expr) bool {
		return syntax.Mentions(t.model.Expand(e, func(*syntax.Def, hex.Type) bool { return true }), name)
	}
	return slices.ContainsFunc(t.clauses, func(c *syntax.Clause) bool { return reads(syntax.Nest(syntax.Map, c.Binders, c.Value)) }) ||
		slices.ContainsFunc(t.model.Specs, func(spec *syntax.Spec) bool { return reads(spec.Value) })
}
