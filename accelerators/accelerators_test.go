package accelerators_test

import (
	"math/big"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/pretty"
)

func TestShippedModelsLoadAndPrintBack(t *testing.T) {
	loader := hex.Loader{Shipped: accelerators.Files}
	names := loader.ShippedNames()
	if len(names) < 8 {
		t.Fatalf("only these are shipped: %v", names)
	}
	for _, name := range names {
		m, err := loader.Load(name)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := m.Sizes(nil); err != nil {
			t.Errorf("%s: the default sizes are refused: %v", name, err)
		}
		text := pretty.File(m.Decls)
		decls, err := syntax.ParseFile(&syntax.Source{Name: name, Text: text})
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		if diff := cmp.Diff(text, pretty.File(decls)); diff != "" {
			t.Errorf("%s prints differently once parsed again:\n%s", name, diff)
		}
		if m.IsMapping() {
			goal := ir.Goal(m)
			parsed, err := syntax.ParseExpr(pretty.Expr(goal, 60))
			if err == nil {
				parsed, err = m.CheckAs(parsed, nil, hex.Bool)
			}
			if err != nil || !syntax.Equal(signed(goal), signed(parsed)) {
				t.Errorf("%s: the goal\n%v\nparses back as\n%v (%v)", name, goal, parsed, err)
			}
		}
	}
}

// signed folds the sign of a real into its literal, as the checker does for an integer that stands for one.
func signed(e syntax.Expr) syntax.Expr {
	if minus, ok := e.(*syntax.Unary); ok {
		if literal, ok := minus.X.(*syntax.RealLit); ok {
			return &syntax.RealLit{Value: new(big.Rat).Neg(literal.Value)}
		}
	}
	return syntax.MapChildren(e, signed)
}
