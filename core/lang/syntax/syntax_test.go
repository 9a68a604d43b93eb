package syntax_test

import (
	"errors"
	"io/fs"
	"math/big"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/seeded"
	"github.com/bolt-prover/bolt/tactics/pretty"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func parse(t *testing.T, text string) syntax.Expr {
	t.Helper()
	e, err := syntax.ParseExpr(text)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestPrecedenceAndSugar(t *testing.T) {
	for text, want := range map[string]string{
		"a - b - c":                         "(a - b) - c",
		"a + b * c % d":                     "a + ((b * c) % d)",
		"a ==> b ==> c":                     "a ==> (b ==> c)",
		"1 <= n < 8 && p":                   "((1 <= n) && (n < 8)) && p",
		"1 << a + b":                        "1 << (a + b)",
		"-x[i] as T * 2":                    "((-(x[i])) as T) * 2",
		"ite(c, a, b) + 1":                  "(if c then a else b) + 1",
		"map i < n, j < i: x[i] + 1":        "map i < n: (map j < i: (x[i] + 1))",
		"forall i < n where p: q":           "forall i < n: p ==> q",
		"reduce i < f(n) (s = g(0)): s + 1": "reduce k < (f(n)) (t = g(0)): (t + 1)",
		"0x10 + 0b11 + 1_000 + 010":         "16 + 3 + 1000 + 10",
	} {
		if got := parse(t, text); !syntax.Equal(got, parse(t, want)) {
			t.Errorf("%s is read as %v, want %s", text, got, want)
		}
	}
	for _, pair := range [][2]string{{"map i < n: i", "map j < n: i"}, {"let a = 1 in let b = 1 in a", "let a = 1 in let a = 1 in a"}, {"x as A", "x as B"}} {
		if syntax.Equal(parse(t, pair[0]), parse(t, pair[1])) {
			t.Errorf("%s and %s are taken as equal", pair[0], pair[1])
		}
	}
}

func TestSubstitutionCapturesNothing(t *testing.T) {
	values := map[string]syntax.Expr{"a": parse(t, "i + s"), "i": parse(t, "7")}
	got := syntax.Substitute(parse(t, "reduce i < i (s = a): s + a + i"), values)
	if want := parse(t, "reduce k < 7 (t = i + s): t + (i + s) + k"); !syntax.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func expressions(depth int) *rapid.Generator[syntax.Expr] {
	return rapid.Custom(func(t *rapid.T) syntax.Expr {
		name := func() string { return rapid.SampledFrom([]string{"a", "value", "red.nt", "s'"}).Draw(t, "name") }
		sub := func() syntax.Expr { return expressions(depth-1).Draw(t, "part") }
		switch rapid.IntRange(0, 2+min(depth, 1)*10).Draw(t, "kind") {
		case 0:
			return syntax.Ref(name())
		case 1:
			return syntax.Int(rapid.Int64Range(-1<<30, 1<<30).Draw(t, "n"))
		case 2:
			return &syntax.RealLit{Value: big.NewRat(rapid.Int64Range(0, 99).Draw(t, "n"), 8)}
		case 3:
			return &syntax.Unary{Op: syntax.Not, X: sub()}
		case 4:
			return &syntax.Call{Fn: "f", Args: []syntax.Expr{sub(), sub()}}
		case 5:
			return syntax.At(sub(), sub())
		case 6:
			return &syntax.Cast{X: sub(), To: "T", Scale: []syntax.Expr{sub()}[:rapid.IntRange(0, 1).Draw(t, "scales")]}
		case 7:
			return &syntax.Ite{Cond: sub(), Then: sub(), Else: sub()}
		case 8:
			return &syntax.Let{Name: name(), Value: sub(), Body: sub()}
		case 9:
			loop := &syntax.Loop{Kind: rapid.SampledFrom([]syntax.LoopKind{"map", "sum", "forall", "reduce"}).Draw(t, "loop"), Var: name(), Bound: sub(), Body: sub()}
			if loop.Kind == syntax.Reduce {
				loop.Acc, loop.Init = "acc", sub()
			}
			return loop
		case 10:
			return &syntax.Update{X: sub(), Index: []syntax.Expr{sub()}, Value: sub()}
		}
		return syntax.Bin(sub(), syntax.Op(rapid.SampledFrom(strings.Fields("+ - * / % << == < && || ==>")).Draw(t, "op")), sub())
	})
}

func TestPrintedExpressionsParseBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 30 {
			e := expressions(4).Draw(t, "e")
			for _, text := range []string{e.String(), pretty.Expr(e, 40)} {
				if back, err := syntax.ParseExpr(text); err != nil || !syntax.Equal(e, back) {
					t.Fatalf("%s parses back as %v (%v)", text, back, err)
				}
			}
		}
	})
}

func TestMistakesHaveAPlaceAndAWayForward(t *testing.T) {
	for text, want := range map[string]string{
		"acelerator a":                                  `f:1:1: expected a declaration, found "acelerator"; did you mean "accelerator"?`,
		"hw-params\n\tlanes":                            `f:2:7: expected "=", but the text ends; give lanes a value, as in lanes = 16`,
		"// é\nassume é":                                `f:2:8: unexpected character 'é'; outside comments and strings, Hex is ASCII`,
		"# note":                                        `f:1:1: unexpected character '#'; a comment starts with //`,
		`import "a.hex`:                                 `f:1:8: this string does not end on its line; close it with "`,
		"command c at 0 { r = 1 }":                      `f:1:18: expected a statement or "}", found "r"; an assignment is written with :=`,
		"def sum(a) = a":                                `f:1:5: expected a name, found "sum"; sum is a keyword, so it cannot be a name`,
		"assume 0x1g":                                   `f:1:8: 0x1g is not a number; write 42, 0x2a, 0b101010 or 0.5`,
		"assume 99999999999999999999":                   `f:1:8: 99999999999999999999 is too large; integers go up to 2^63 - 1`,
		"spec y = reduce i < n: 1":                      `f:1:22: expected the accumulator, found ":"; write reduce i < n (s = 0): s + x[i]`,
		"assume " + strings.Repeat("(", 1e5):            "nested more than 400 levels deep; name the parts with def",
		"assume " + strings.Repeat("1 + ", 1e5):         "nested more than 400 levels deep; name the parts with def",
		"mmio {" + strings.Repeat("if a {} else ", 1e4): "nested more than 400 levels deep; name the parts with def",
		strings.Repeat(" ", syntax.MaxSourceBytes+1):    "f:1:1: the text is over the limit of 4 MiB; split it with import",
	} {
		_, err := syntax.ParseFile(&syntax.Source{Name: "f", Text: text})
		if mistake, ok := errors.AsType[*syntax.Error](err); !ok || !strings.HasSuffix(err.Error()+"; "+mistake.Help, want) {
			t.Errorf("%.40q: got %#v, want %s", text, err, want)
		}
	}
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	const text = "accelerator a // größe\nhw-params n = 1\n"
	wide := func(prefix string, low int) (data []byte) {
		for _, unit := range utf16.Encode([]rune(prefix + strings.ReplaceAll(text, "\n", "\r\n"))) {
			pair := [2]byte{}
			pair[low], pair[1-low] = byte(unit), byte(unit>>8)
			data = append(data, pair[:]...)
		}
		return data
	}
	for i, data := range [][]byte{
		[]byte("\uFEFF" + text), []byte(strings.ReplaceAll(text, "\n", "\r")),
		wide("\uFEFF", 0), wide("\uFEFF", 1), wide("", 0), wide("", 1),
	} {
		if got := syntax.Decode("f", data).Text; got != text {
			t.Errorf("variant %d is read as %q", i, got)
		}
	}
	if decls, err := syntax.ParseFile(syntax.Decode("f", []byte("accelerator a // gr\xf6\xdfe"))); err != nil || len(decls) != 1 {
		t.Errorf("a Latin-1 comment gives %v", err)
	}
}

// FuzzParseFile holds the parser to never panic, and the printer to write what parses back the same.
func FuzzParseFile(f *testing.F) {
	names, _ := fs.Glob(accelerators.Files, "*/*.hex")
	for _, name := range names {
		data, _ := fs.ReadFile(accelerators.Files, name)
		for _, paragraph := range strings.Split(string(data), "\n\n") {
			f.Add([]byte(paragraph))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		decls, err := syntax.ParseFile(syntax.Decode("f", data))
		if err != nil {
			_ = err.Error()
			return
		}
		text := pretty.File(decls)
		again, err := syntax.ParseFile(&syntax.Source{Name: "printed", Text: text})
		if err != nil && strings.Contains(err.Error(), "levels deep") {
			return // the printer's brackets count too
		}
		if err != nil || pretty.File(again) != text {
			t.Fatalf("%q is printed as\n%s\nwhich gives %v\n%s", data, text, err, pretty.File(again))
		}
	})
}
