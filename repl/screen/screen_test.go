package screen

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
)

func TestFold(t *testing.T) {
	for line, want := range map[string]string{
		"fits in twenty cells":           "fits in twenty cells",
		"  one two three four five six":  "  one two three four\n    five six",
		"name  one two three four five":  "name  one two three\n      four five",
		"a/path/that/cannot/be/broken x": "a/path/that/cannot/be/broken\n  x",
	} {
		if got := strings.Join(fold(line, 20, 2), "\n"); got != want {
			t.Errorf("%q folds to %q, want %q", line, got, want)
		}
	}
}

func TestLoopsOfOneNumberShareARow(t *testing.T) {
	left := []skeleton.Line{{Text: "a", Number: 1}, {Text: "let"}, {Text: "b", Number: 2, Mismatch: true}, {Text: "c", Number: 3}}
	right := []skeleton.Line{{Text: "A", Number: 1}, {Text: "X", Mismatch: true}, {Text: "Y"}, {Text: "C", Number: 3}, {Text: "Z"}}
	var got []string
	for _, row := range skeleton.SideBySide(left, right) {
		got = append(got, row[0].Text+"|"+row[1].Text)
	}
	if diff := cmp.Diff([]string{"a|A", "let|", "b|X", "|Y", "c|C", "|Z"}, got); diff != "" {
		t.Error(diff)
	}
}

func shown(err error) string {
	var text strings.Builder
	New(&text).Error(err)
	return text.String()
}

func TestCaretsStandUnderTheMistake(t *testing.T) {
	for _, before := range []string{"", "\t\"größe\" ", "\x1b[31m ", strings.Repeat("long ", 10_000)} {
		src := &syntax.Source{Name: "f", Text: "first\n" + before + "HERE" + strings.Repeat(" after", 100)}
		at := strings.Index(src.Text, "HERE")
		text := shown(syntax.Errorf(syntax.Span{Source: src, Start: at, End: at + 4}, "wrong"))
		lines := strings.Split(text, "\n")
		upTo, _, found := strings.Cut(lines[2], "HERE")
		if !found || cells(upTo) != strings.Index(lines[3], "^^^^") || len(text) > 500 || strings.ContainsAny(text, "\t\x1b") {
			t.Errorf("shown as:\n%s", text)
		}
	}
}

func TestAPanicIsShownAsABug(t *testing.T) {
	text := shown(tactics.Guard(func() error { panic("broken") }))
	if !strings.HasPrefix(text, "error: a bug in Bolt: broken\nhelp: ") || !strings.Contains(text, "screen_test.go") {
		t.Errorf("shown as:\n%s", text)
	}
}
