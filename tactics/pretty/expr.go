package pretty

import "github.com/bolt-prover/bolt/core/lang/syntax"

// Expr prints e over several lines, aiming at a width. The text parses back to e.
func Expr(e syntax.Expr, width int) string {
	nested := syntax.Any(e, func(part syntax.Expr) bool {
		loop, ok := part.(*syntax.Loop)
		return ok && syntax.Any(loop.Body, func(inner syntax.Expr) bool {
			other, ok := inner.(*syntax.Loop)
			return ok && (other.Kind != loop.Kind || other.Kind == syntax.Reduce)
		})
	})
	if text := e.String(); len(text) <= max(width, 32) && !nested {
		return text
	}
	return syntax.Layout(e, func(child syntax.Expr) string { return Expr(child, width-2) }, "\n", "\n")
}
