package tactics

import (
	"context"
	"errors"
)

func (w *Workbench) unroll(ctx context.Context, s State) (*Report, error) {
	return nil, errors.New("the unrolling engine is not wired in")
}

func (w *Workbench) diagnose(ctx context.Context, s State, report *Report) error { return nil }
