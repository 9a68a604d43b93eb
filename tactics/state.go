package tactics

import (
	"context"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/relate/layout"
	"github.com/bolt-prover/bolt/tactics/relate/product"
)

// A State is a proof so far. It is never changed: tactics copy it. The zero State has no mapping.
type State struct {
	Model *hex.Model
	// Set has the sizes that the script set, and then the pinned ones.
	Set hex.Sizes
	// Varying has the only parameters that a proof for all sizes is about, or is nil for all of them.
	Varying    []string
	Derivation kernel.Derivation
	// Relation has the skeleton and its alignment with the goal. It is nil until that is extracted.
	Relation *layout.Relation
	Sketches []layout.Sketch
	Manual   []ManualInvariant
	// Summary is nil unless the proof takes the route that needs no alignment.
	Summary *Summary
	// Report is that of the last check, and nil if anything has changed since.
	Report *Report
}

// A ManualInvariant is a claim as the user gave it.
type ManualInvariant struct {
	Loop  string
	Claim syntax.Expr
}

// Sizes gives every parameter's value, or says which limit they break.
func (s State) Sizes() (hex.Sizes, error) {
	if s.Model == nil {
		return nil, syntax.Errorf(syntax.Span{}, "no mapping is loaded").WithHelp("start with load MAPPING; bolt list names the shipped ones")
	}
	return s.Model.Sizes(s.Set)
}

// related is the state with its skeleton extracted, and aligned with its goal.
func (w *Workbench) related(ctx context.Context, s State) (State, error) {
	sizes, err := s.Sizes()
	if err != nil || s.Relation != nil {
		return s, err
	}
	if !w.hasSkeleton(s.Model, sizes) {
		extracted, err := skeleton.Extract(ctx, s.Model, sizes, w.options())
		if err != nil {
			return s, err
		}
		w.skeleton = extracted
	}
	return s.alignedWith(ctx, w.skeleton)
}

// hasSkeleton reports whether the one extracted last will do. It depends on the hardware's sizes alone.
func (w *Workbench) hasSkeleton(m *hex.Model, sizes hex.Sizes) bool {
	if w.skeleton == nil || w.skeleton.Prover.Region().Model != m {
		return false
	}
	return !slices.ContainsFunc(m.Params, func(p *syntax.Param) bool {
		return p.Kind == syntax.HardwareParam && sizes[p.Name] != w.skeleton.Prover.Region().Fixed[p.Name]
	})
}

func (s State) alignedWith(ctx context.Context, extracted *skeleton.Skeleton) (State, error) {
	alignment, err := extracted.Align(ctx, s.Derivation.Goal())
	if err != nil {
		return s, err
	}
	s.Relation = layout.Relate(alignment)
	return s, nil
}

// relatedAt is related, for a tactic that is about one loop.
func (w *Workbench) relatedAt(ctx context.Context, s State, name *syntax.Name) (State, *skeleton.Loop, error) {
	s, err := w.related(ctx, s)
	if err != nil {
		return s, nil, err
	}
	l, err := s.loop(name)
	return s, l, err
}

// loop finds a hardware loop by its own name, or by that of the IR loop paired with it.
func (s State) loop(name *syntax.Name) (*skeleton.Loop, error) {
	if l := s.Relation.Skeleton.Loop(name.Name); l != nil {
		return l, nil
	}
	if pair := s.Relation.OfIR(name.Name); pair != nil {
		return pair.Hardware, nil
	}
	var names []string
	for _, l := range s.Relation.Skeleton.All {
		names = append(names, l.Name)
	}
	return nil, syntax.Errorf(name.At, "the hardware runs no loop %q", name.Name).WithHelp("show loops lists them").Suggest(name.Name, names)
}

// Program builds the product program. A sketch or an invariant needs the skeleton to have been extracted.
func (s State) Program() (product.Program, error) {
	var invariants []product.Invariant
	gone := func(loop string) error {
		return syntax.Errorf(syntax.Span{}, "the hardware no longer runs the loop %s", loop).WithHelp("undo what was said of it")
	}
	for _, sketch := range s.Sketches {
		if s.Relation.Skeleton.Loop(sketch.Loop) == nil {
			return product.Program{}, gone(sketch.Loop)
		}
		claims, err := s.Relation.Invariants(sketch)
		if err != nil {
			return product.Program{}, err
		}
		for _, claim := range claims {
			invariants = append(invariants, product.Invariant{Loop: sketch.Loop, Origin: product.Sketched, Claim: claim})
		}
	}
	for _, manual := range s.Manual {
		l := s.Relation.Skeleton.Loop(manual.Loop)
		if l == nil {
			return product.Program{}, gone(manual.Loop)
		}
		claim, err := s.Relation.Invariant(l, manual.Claim)
		if err != nil {
			return product.Program{}, err
		}
		invariants = append(invariants, product.Invariant{Loop: manual.Loop, Origin: product.Manual, Claim: claim})
	}
	return product.Build(s.Model, s.Derivation.Goal(), invariants), nil
}

// Unsketched lists the paired loops that have no sketch, in the order in which they end.
func (s State) Unsketched() (loops []*skeleton.Loop) {
	sketched := map[string]bool{}
	for _, sketch := range s.Sketches {
		sketched[sketch.Loop] = true
	}
	var visit func(around *skeleton.Loop)
	visit = func(around *skeleton.Loop) {
		for _, l := range s.Relation.Skeleton.Inner(around) {
			if visit(l); !sketched[l.Name] && s.Relation.Of(l) != nil {
				loops = append(loops, l)
			}
		}
	}
	if s.Relation != nil {
		visit(nil)
	}
	return loops
}

// Status says in one line how the proof stands, or nothing before the skeleton is extracted.
func (s State) Status() string {
	if s.Summary != nil {
		return s.Summary.Status()
	} else if s.Relation == nil {
		return ""
	}
	if len(s.Sketches) == 0 || s.Relation.Mismatch != nil {
		return s.Relation.String()
	}
	return fmt.Sprintf("%v, %d sketched", s.Relation.Alignment, len(s.Relation.Pairs)-len(s.Unsketched()))
}
