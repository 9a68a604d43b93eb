package tactics

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
	"github.com/bolt-prover/bolt/tactics/relate/layout"
)

func sketchTactic() Tactic {
	return Tactic{
		Name: "sketch",
		Usage: []string{
			"sketch LOOP: [forall RANGE:] TENSOR ~ CELL [first COUNTER = VALUE, ...] [from TENSOR ~ CELL [overwritten], ...]",
			"sketch LOOP lockstep", "sketch LOOP template", "sketch LOOP copy INNER", "sketch LOOP movement", "sketch LOOP init",
		},
		Synopsis: "say which cell holds which tensor element in a loop",
		Details: "A sketch has an output, and after from, inputs; its layout invariants follow from it. It is written with the hardware's " +
			"counters and the IR's lets and accumulators, where s' is s after the running iteration. Registers in an address are " +
			"replaced by their values, and a bare buffer stands for the loop's own access. Mark an input overwritten if the loop " +
			"destroys it. first gives the iteration that first writes an accumulator that nothing clears. " +
			"lockstep infers the sketch of a paired loop, template lists both sides' accesses, copy takes an inner loop's sketch, " +
			"and movement and init sketch loops that copy and that clear. A loop with no sketch is summarised or unrolled.",
		Fails: "if the loop is unknown, the sketch does not type-check, or none can be inferred; whether it is true is for check to say",
		Example: []string{
			"load flexasr/maxpool", "rewrite cols at c", "rewrite tile at c into v, j", "rewrite push-casts", "rewrite pool-max",
			"sketch j template", "sketch j lockstep", "sketch v copy j", "sketch k: y[k, v, j] ~ gb[pooled_at, j]",
		},
		parse: arguments(parseSketch),
	}
}

// A sketcher makes the sketches of a loop.
type sketcher func(ctx context.Context, s State, l *skeleton.Loop) ([]layout.Sketch, error)

func single(sketch layout.Sketch, err error) ([]layout.Sketch, error) {
	return []layout.Sketch{sketch}, err
}

func lockstep(ctx context.Context, s State, l *skeleton.Loop) ([]layout.Sketch, error) {
	return single(s.Relation.Lockstep(ctx, l))
}

func parseSketch(p *syntax.Parser) action {
	name := p.Name("a loop")
	var how sketcher
	switch word := p.Peek().Text; {
	case p.Accept(":"):
		written := layout.Parse(p, name.Name)
		how = func(ctx context.Context, s State, l *skeleton.Loop) ([]layout.Sketch, error) {
			written.Loop = l.Name
			return single(s.Relation.Lift(ctx, written))
		}
	case p.Accept("lockstep"):
		how = lockstep
	case p.Accept("copy"):
		how = copyOf(p.Name("an inner loop"))
	case p.Accept("movement"), p.Accept("init"):
		how = func(ctx context.Context, s State, l *skeleton.Loop) ([]layout.Sketch, error) {
			return s.Relation.Moves(ctx, l, word == "init")
		}
	case p.Accept("template"):
	default:
		err := p.Expected(`":", lockstep, template, copy, movement or init`)
		err.Incomplete = false
		panic(err.WithHelp("sketch %s lockstep infers the sketch", name.Name))
	}
	return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
		s, l, err := w.relatedAt(ctx, s, name)
		if err != nil {
			return Outcome{}, err
		}
		if how == nil {
			return template(ctx, s, l)
		}
		sketches, err := how(ctx, s, l)
		if err != nil {
			return Outcome{}, err
		}
		s.Sketches, s.Report = slices.Concat(s.Sketches, sketches), nil
		if _, err := s.Program(); err != nil {
			return Outcome{}, err
		}
		return stepTo(s, sketchText(sketches)), nil
	}
}

func copyOf(inner *syntax.Name) sketcher {
	return func(_ context.Context, s State, l *skeleton.Loop) (copies []layout.Sketch, err error) {
		from, err := s.loop(inner)
		if err != nil {
			return nil, err
		}
		for _, sketch := range s.Sketches {
			if sketch.Loop == from.Name && err == nil {
				sketch, err = s.Relation.Copy(l, sketch)
				copies = append(copies, sketch)
			}
		}
		if copies == nil {
			return nil, syntax.Errorf(inner.At, "loop %s has no sketch to copy", from.Name).WithHelp("try sketch %s lockstep first", from.Name)
		}
		return copies, err
	}
}

func sketchText(sketches []layout.Sketch) (text string) {
	for _, sketch := range sketches {
		text += strings.Join(sketch.Lines(), " \\\n  ") + "\n"
	}
	return text
}

func template(ctx context.Context, s State, l *skeleton.Loop) (Outcome, error) {
	t, err := s.Relation.Template(ctx, l)
	if err != nil {
		return Outcome{}, err
	}
	var text strings.Builder
	for _, list := range []struct {
		title    string
		accesses []syntax.Expr
	}{{"the IR makes", []syntax.Expr{t.Makes}}, {"the IR reads", t.Uses}, {"the hardware writes", t.Writes}, {"the hardware reads", t.Reads}} {
		fmt.Fprintln(&text, list.title)
		for _, access := range list.accesses {
			fmt.Fprintf(&text, "  %v\n", access)
		}
	}
	fmt.Fprintln(&text, "fill in")
	blank := layout.Sketch{Loop: l.Name, Output: layout.Correspondence{Tensor: t.Makes, Cell: syntax.Ref("CELL")}}
	for _, use := range t.Uses {
		blank.Inputs = append(blank.Inputs, layout.Correspondence{Tensor: use, Cell: syntax.Ref("CELL")})
	}
	return Outcome{Text: text.String() + sketchText([]layout.Sketch{blank})}, nil
}
