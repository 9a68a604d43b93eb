package session

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics"
)

func TestScriptsAreCutIntoCommands(t *testing.T) {
	for text, want := range map[string][]string{
		"// a\n\nload a/b // c\ncheck":                   {"3 load a/b", "4 check"},
		"\uFEFFload a\r\n\tcheck\r\n":                    {"1 load a", "2 check"},
		"rewrite tile at\n// why\n  c into v,\n j\nundo": {"1 rewrite tile at c into v, j", "5 undo"},
		"rewrite tile \\ // why\nat c\ncheck":            {"1 rewrite tile at c", "3 check"},
		"load a // not on \\\ncheck":                     {"1 load a", "2 check"},
		"load \"a//b\" // c":                             {`1 load "a//b"`},
		"rewrite tile at\ncheck":                         {"1 rewrite tile at", "2 check"},
		"rewrite tile at \\\ncheck":                      {"1 rewrite tile at check"},
		"invariant k:\n\n  true":                         {"1 invariant k:", "3 true"},
		"rewrite\n  tile":                                {"1 rewrite", "2 tile"},
	} {
		script, err := ParseScript(syntax.Decode("s", []byte(text)), "")
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, c := range script.Commands {
			got = append(got, fmt.Sprint(c.Line(), " ", c.OneLine()))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%q:\n%s", text, diff)
		}
	}
}

func TestAnUnfinishedCommandEndsAtItsLimit(t *testing.T) {
	script, err := ParseScript(&syntax.Source{Text: "invariant k: f(" + strings.Repeat("1,\n", 2*maxOpenLines)}, "")
	if err != nil {
		t.Fatal(err)
	}
	if first := script.Commands[0]; strings.Count(first.Text, "\n") != maxOpenLines || first.Parse() == nil {
		t.Errorf("the first command is %q", first.Text)
	}
}

// FuzzScript reads any text as a script, and parses its commands.
func FuzzScript(f *testing.F) {
	for _, name := range ScriptNames(scripts.Files) {
		data, _ := fs.ReadFile(scripts.Files, name+".bolt")
		f.Add(data)
	}
	for _, c := range Commands() {
		f.Add([]byte(strings.Join(append(c.Example, c.Usage...), "\n")))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		src := syntax.Decode("s", data)
		script, err := ParseScript(src, "")
		if err != nil {
			return
		}
		if diff := cmp.Diff(strings.Fields(src.Text), strings.Fields(script.String())); diff != "" {
			t.Fatalf("text was lost:\n%s", diff)
		}
		lines := strings.Split(src.Text, "\n")
		for _, c := range script.Commands {
			if first, _, _ := strings.Cut(c.Text, "\n"); lines[c.Line()-1] != first {
				t.Fatalf("%q is not on line %d", first, c.Line())
			}
			if err := c.Parse(); err != nil && !strings.HasPrefix(tactics.Located(err, c.Source).Error(), "s:") {
				t.Fatalf("an error with no place: %v", err)
			}
		}
	})
}
