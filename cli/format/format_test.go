package format

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics/pretty"
	"github.com/bolt-prover/bolt/tactics/session"
)

func TestLayouts(t *testing.T) {
	for _, c := range []struct {
		layOut     func(*syntax.Source) (string, error)
		text, want string
	}{
		{Hex, "\n\n  mapping my-add  on my-unit\n\n\n\ndef f( a,b )=-a*( b-1 )+g [a]//why  \n", "mapping my-add on my-unit\n\ndef f(a, b) = -a * (b - 1) + g[a] //why\n"},
		{
			Hex, "command c at 0 {\nn:[7:0],\n\t\tm : [9:8],\n    } {\nfor i<n{\n// one\nif !b{x:=1}else{\nx[i]:=\n0\n        // last\n}\n}\n}",
			"command c at 0 {\n  n: [7:0],\n  m: [9:8],\n} {\n  for i < n {\n    // one\n    if !b { x := 1 } else {\n      x[i] :=\n        0\n      // last\n    }\n  }\n}\n",
		},
		{Hex, "fn f(a: T): T\nideal a\n\tbits  -a\n", "fn f(a: T): T\n  ideal a\n  bits  -a\n"},
		{Hex, "spec y = reduce i < n (s = f (i)): s", "spec y = reduce i < n (s = f(i)): s\n"},
		{Hex, "spec y = reduce i < f (n)(s = 0): reduce j < m  (t = s): t", "spec y = reduce i < f(n) (s = 0): reduce j < m (t = s): t\n"},
		{Hex, "mmio { hw_call go (n = 1); mem[0] := Word (n = 1) }", "mmio { hw_call go(n = 1); mem[0] := Word(n = 1) }\n"},
		{
			Hex, "proc p(from, at) {\nlet a = from\nuop[a] := at\nq(a)\nlet b = value\non u pop t\nfetch i at\nmem[b] { Word {} }\n}",
			"proc p(from, at) {\n  let a = from\n  uop[a] := at\n  q(a)\n  let b = value\n  on u pop t\n  fetch i at\n    mem[b] { Word {} }\n}\n",
		},
		{Hex, "format F: bv8 {\na:[3:0]=1,\nb:[7:4]  signed,\n}", "format F: bv8 {\n  a: [3:0] = 1,\n  b: [7:4] signed,\n}\n"},
		{Hex, "// Only this.", "// Only this.\n"},
		{
			Script, "  // Start.\nload  my dir/a-b.hex\nrewrite  push-casts   at k\nsketch j:y[k-1]~gb[a,j]\\\nfrom x[k]~gb[b,j]\n\n\n",
			"// Start.\nload my dir/a-b.hex\nrewrite push-casts at k\nsketch j: y[k - 1] ~ gb[a, j] \\\n  from x[k] ~ gb[b, j]\n",
		},
	} {
		got, err := c.layOut(&syntax.Source{Text: c.text})
		if diff := cmp.Diff(c.want, got); err != nil || diff != "" {
			t.Errorf("%q: %v\n%s", c.text, err, diff)
		}
	}
}

// seed adds the shipped files, as they are and with their indentation gone.
func seed(f *testing.F, files fs.FS, pattern string) {
	names, err := fs.Glob(files, pattern)
	if err != nil || names == nil {
		f.Fatal(names, err)
	}
	for _, name := range names {
		data, _ := fs.ReadFile(files, name)
		f.Add(string(data))
		f.Add(regexp.MustCompile(`(?m)^ +`).ReplaceAllString(strings.ReplaceAll(string(data), ", ", " ,\t"), ""))
	}
}

// keeps checks that a layout is stable, and does not change what meaning gives.
func keeps(t *testing.T, text string, layOut func(*syntax.Source) (string, error), meaning func(*syntax.Source) []string) {
	src := syntax.Decode("", []byte(text))
	once, err := layOut(src)
	if err != nil {
		return
	}
	if twice, err := layOut(&syntax.Source{Text: once}); err != nil || twice != once {
		t.Fatalf("not stable: %v\n%s", err, cmp.Diff(once, twice))
	}
	if diff := cmp.Diff(meaning(src), meaning(&syntax.Source{Text: once})); diff != "" {
		t.Fatal(diff)
	}
}

func tokens(src *syntax.Source) (texts []string) {
	all, _ := syntax.Scan(src)
	for _, token := range all {
		texts = append(texts, strings.TrimSpace(token.Text))
	}
	return texts
}

func FuzzHex(f *testing.F) {
	seed(f, accelerators.Files, "*/*.hex")
	f.Fuzz(func(t *testing.T, text string) {
		keeps(t, text, Hex, func(src *syntax.Source) []string {
			decls, _ := syntax.ParseFile(src)
			return append(tokens(src), pretty.File(decls))
		})
	})
}

func FuzzScript(f *testing.F) {
	seed(f, scripts.Files, "*.bolt")
	f.Fuzz(func(t *testing.T, text string) {
		keeps(t, text, Script, func(src *syntax.Source) (meaning []string) {
			script, _ := session.ParseScript(src, "")
			for _, c := range script.Commands {
				meaning = append(append(meaning, strings.Join(strings.Fields(c.Above), " ")), tokens(c.Source)...)
			}
			return append(meaning, strings.Fields(script.Below)...)
		})
	})
}
