package report

import (
	"fmt"
	"html"
	"io"
	"io/fs"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// reportOn replays a script's text, and gives the page.
func reportOn(t *testing.T, name, text string, models fs.FS) string {
	t.Helper()
	script, err := session.ParseScript(&syntax.Source{Name: name, Text: text}, "")
	if err != nil {
		t.Fatal(err)
	}
	pool, silent := solver.NewPool(solver.Config{Name: "z3"}), screen.New(io.Discard)
	defer pool.Close()
	replay := batch.NewReplay(name, &tactics.Workbench{Models: models, Solver: pool}, batch.Output{Out: silent, Errs: silent})
	recorder := Follow(replay)
	replay.Play(t.Context(), script)
	page, err := recorder.HTML(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func onShipped(t *testing.T, text string) string {
	t.Helper()
	return reportOn(t, "proof.bolt", text, accelerators.Files)
}

func read(t *testing.T, files fs.FS, name string) string {
	t.Helper()
	data, err := fs.ReadFile(files, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

var tag = regexp.MustCompile(`<[^>]*>`)

// section gives the markup of the section with an id, or nothing.
func section(page, id string) string {
	return regexp.MustCompile(`(?s)<(section|header) id="` + id + `".*?</(section|header)>`).FindString(page)
}

func TestSections(t *testing.T) {
	pooling := read(t, scripts.Files, "flexasr-maxpool.bolt")
	beforeCheck := func(more string) string { return strings.Replace(pooling, "\ncheck", "\n"+more+"\ncheck", 1) }
	type sections = map[string][]string // what each shows; nil if it is absent
	for _, c := range []struct {
		name, script string
		want         sections
	}{
		{"proved", pooling, sections{
			"verdict": {"proved flexasr/maxpool", "for rows=32 cols=64", "3 of 3 loops aligned"}, "assumptions": {"x as AFloat holds it", "races between units are not checked"},
			"layouts": {"gb[16, 0]: x[0, 16] (given), y[0, 16] (ensure)", "in place"}, "alignment": {"3 of 3 loops aligned"},
			"rewrites": {"the specification", "rewrite pool-max", "first mismatch"}, "sketches": {"sketch k:", "layoutforall"},
			"cut-points": {"preservation by loop k", " ms"}, "summary": nil, "findings": nil, "counterexample": nil, "others": nil}},
		{"all sizes", strings.Replace(pooling, "\ncheck", "\ncheck\ncheck all-sizes", 1), sections{
			"verdict": {"for all rows, cols"}, "assumptions": {"The region", "2 <= rows <= 65535"}, "others": {"proved flexasr/maxpool for rows=32"}}},
		{"false invariant", beforeCheck("invariant k: k < 3"), sections{
			"verdict": {"unproved"}, "findings": {"is false"}, "sketches": {"manualfailed: k < 3"}, "cut-points": {"✕", "failed for k <"}, "assumptions": nil}},
		{"no alignment", "load matrix/matmul\nsummarise\ncheck all-sizes", sections{
			"verdict": {"under the ideal meanings"}, "assumptions": {"the ideal meaning of plus, times, narrow"}, "alignment": nil,
			"summary": {"dram[c_base + cols * y + x]", "the hardware leaves", "a[y, tile * k + n]", "sum z < depth: a[y, z] * b[z, x]"}}},
		{"refuted", "load matrix/faults/output-pitch\ncheck unroll", sections{
			"verdict": {"refuted matrix/output-pitch"}, "findings": {"c[1, 0], in dram[124], is wrong", "written by"},
			"counterexample": {"a[1, 0] = 1", "dram[124] ends at 0, not at 1"}, "layouts": {">1,0<"}, "cut-points": nil, "alignment": nil, "assumptions": nil}},
		{"the worst is pictured", "load matrix/faults/past-the-end\ncheck unroll\nload matrix/matmul\ncheck unroll", sections{
			"verdict": {"refuted matrix/past-the-end"}, "layouts": {">keep<"}, "others": {"proved matrix/matmul"}}},
		{"unchecked", "load flexasr/maxpool\nrewrite push-casts", sections{
			"verdict": {"unproved"}, "findings": {"without a check"}, "rewrites": {"rewrite push-casts"}, "alignment": nil}},
		{"an error after a proof", pooling + "rewrite nonsense", sections{"verdict": {"error"}, "findings": {"nonsense"}, "others": {"proved"}, "assumptions": nil}},
		{"nothing loaded", "load nowhere", sections{"verdict": {"error proof.bolt"}, "findings": {"nowhere"}, "layouts": nil, "rewrites": nil}},
		{"empty", "", sections{"verdict": {"unproved"}, "layouts": nil}},
	} {
		t.Run(c.name, func(t *testing.T) {
			page := onShipped(t, c.script)
			for id, wants := range c.want {
				text := html.UnescapeString(tag.ReplaceAllString(section(page, id), ""))
				if linked := strings.Contains(page, `href="#`+id+`"`); wants == nil && (text != "" || linked) {
					t.Errorf("there is a section %s, or a link to it: %s", id, text)
				}
				for _, want := range wants {
					if !strings.Contains(text, want) {
						t.Errorf("%s lacks %q: %s", id, want, text)
					}
				}
			}
			if outside := regexp.MustCompile(`src=|href="[^#]|url\([^#]|@import|ZgotmplZ`).FindString(page); outside != "" {
				t.Errorf("the page has %q", outside)
			}
		})
	}
}

func TestUndoneRewritesAreLeftOut(t *testing.T) {
	steps := section(onShipped(t, "load flexasr/maxpool\nrewrite cols at c\nundo\n// Round early.\nrewrite push-casts\nextract-skeleton"), "rewrites")
	if strings.Contains(steps, "rewrite cols") || !strings.Contains(steps, "Round early.") || strings.Count(steps, "loops aligned") != 2 {
		t.Error(steps)
	}
}

func TestChanges(t *testing.T) {
	show := func(lines []line) (text string) {
		for _, l := range lines {
			text += fmt.Sprintf("|%*s", l.Indent, "")
			for _, s := range l.Stretches {
				text += fmt.Sprintf(map[bool]string{true: "{%s}", false: "%s"}[s.Changed], s.Text)
			}
		}
		return text
	}
	before, after := changes("sum c < n: x[c] * w", "sum c < n:\n  x[4 * u + i] * w")
	if got := show(before) + show(after); got != "|sum c < n: x[{c}] * w|sum c < n:|  x[{4 * u + i}] * w" {
		t.Error(got)
	}
}

func TestEveryConditionHasOnePlace(t *testing.T) {
	page := onShipped(t, read(t, scripts.Files, "flexasr-maxpool.bolt"))
	if count := strings.Count(page, `<tr class="proved">`); !strings.Contains(section(page, "verdict"), fmt.Sprintf(" %d conditions", count)) {
		t.Errorf("%d conditions are listed, but %s", count, section(page, "verdict"))
	}
	for _, cut := range strings.Split(section(page, "cut-points"), "<details")[1:] {
		for _, loop := range regexp.MustCompile(`by loop (\w+)`).FindAllStringSubmatch(cut, -1) {
			if !strings.Contains(cut, "for "+loop[1]+" &lt;") {
				t.Errorf("a condition of %s is under %s", loop[1], cut)
			}
		}
	}
}

const hostile = `'><evil onload='pwned=1'></pre></title></svg></style></script><script>pwned=1</script>{{.}}<!--`

// hostilePages have markup in paths, comments and strings: one for a proof, one for a failed
// assertion, and one for an error.
func hostilePages(t *testing.T) []string {
	t.Helper()
	folder := strings.ReplaceAll(hostile, "/", "")
	models := fstest.MapFS{}
	add := func(name, text string) { models["flexasr/"+name] = &fstest.MapFile{Data: []byte(text)} }
	add("numerics.hex", read(t, accelerators.Files, "flexasr/numerics.hex"))
	add("flexasr.hex", read(t, accelerators.Files, "flexasr/flexasr.hex")+"\ncaveat \""+hostile+"\"\n")
	pooling := read(t, accelerators.Files, "flexasr/maxpool.hex")
	add(folder+".hex", pooling)
	add(folder+"2.hex", strings.Replace(pooling, "mmio {", `mmio { assert rows == 0 because "`+hostile+`" // `+hostile, 1))
	script := strings.Replace(read(t, scripts.Files, "flexasr-maxpool.bolt"), "load flexasr/maxpool", "load flexasr/"+folder, 1)
	script = strings.ReplaceAll(script, "\nrewrite", "\n// "+hostile+"\nrewrite")
	name := `"` + hostile + ".bolt"
	return []string{
		reportOn(t, name, script, models),
		reportOn(t, name, strings.Replace(script, "flexasr/"+folder, "flexasr/"+folder+"2", 1), models),
		reportOn(t, name, `load "`+hostile, models),
	}
}

func TestHostileTextStaysText(t *testing.T) {
	for i, page := range hostilePages(t) {
		for _, id := range [][]string{{"verdict", "assumptions", "layouts", "rewrites", "cut-points"}, {"findings", "cut-points"}, {"verdict", "findings"}}[i] {
			if !strings.Contains(section(page, id), "&#39;&gt;&lt;evil") {
				t.Errorf("page %d does not show the text in %s: %s", i, id, section(page, "findings"))
			}
		}
		if strings.Contains(page, "<evil") || strings.Contains(page, "<!--") || strings.Count(page, "<script") != 1 || strings.Count(page, "</style") != 1 {
			t.Errorf("page %d has a user's markup", i)
		}
	}
}
