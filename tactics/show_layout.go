package tactics

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/picture"
)

const layoutView = "layout"

func showLayout(s State) (string, error) {
	return drawLayout(s, picture.Options{Rows: 8, Layers: 8})
}

// showLayoutOf draws one tensor or buffer, with more of its rows.
func showLayoutOf(name *syntax.Name) action {
	return func(_ context.Context, _ *Workbench, s State) (o Outcome, err error) {
		if s.Model != nil && !slices.Contains(picture.Names(s.Model), name.Name) {
			return o, syntax.Errorf(name.At, "no given, ensure or keep names a tensor or a buffer %q", name.Name).
				Suggest(name.Name, picture.Names(s.Model))
		}
		o.Text, err = drawLayout(s, picture.Options{Only: name.Name, Rows: 20, Layers: 8})
		return o, err
	}
}

func drawLayout(s State, options picture.Options) (string, error) {
	sizes, err := s.Sizes()
	if err != nil {
		return "", err
	}
	options.Width = picture.TextWidth
	drawn, err := picture.Draw(s.Model, sizes, options)
	return drawn.Text(), err
}
