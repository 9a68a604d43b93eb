package tactics

import "context"

// Induct has the kernel try a state's proof for all sizes, with no search for bad sizes before it.
func (w *Workbench) Induct(ctx context.Context, s State) (*Report, error) {
	return w.induct(ctx, s, true)
}
