package rewrite_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/tactics/rules"
)

var update = flag.Bool("update", false, "write the reference in docs/rules.md from help.txt")

const manualPath = "../../../docs/rules.md"

func reference(t *testing.T) string {
	infos := rules.All(nil)
	for _, info := range rules.All(shipped(t, "flexasr/maxpool")) {
		if info.Name == "cols" || info.Name == "pool-max" {
			info.Usage = strings.Replace(info.Usage, info.Name, "NAME", 1)
			info.Name = fmt.Sprintf("A %s rule", info.Category)
			infos = append(infos, info)
		}
	}
	var text strings.Builder
	for _, info := range infos {
		if info.Synopsis == "" || info.Before == "" || info.After == "" || info.Fails == "" || len(info.Example) < 2 {
			t.Errorf("the help for %s is incomplete: %+v", info.Category, info)
		}
		fmt.Fprintf(&text, "\n### %s\n\n%s\n\n    rewrite %s\n\n", info.Name, info.Synopsis, info.Usage)
		for _, field := range [][2]string{
			{"Category", string(info.Category)}, {"Before", "`" + info.Before + "`"}, {"After", "`" + info.After + "`"},
			{"Backward", info.Backward}, {"Side conditions", info.Conditions}, {"Fails when", info.Fails},
		} {
			if field[1] != "" {
				fmt.Fprintf(&text, "- %s: %s\n", field[0], field[1])
			}
		}
		fmt.Fprintf(&text, "\nExample:\n\n    > %s\n", strings.Join(info.Example, "\n    > "))
	}
	return text.String()
}

func TestManualMatchesHelp(t *testing.T) {
	const heading = "## Reference\n"
	have := string(must[[]byte](t)(os.ReadFile(manualPath)))
	introduction, _, _ := strings.Cut(have, heading)
	want := introduction + heading + reference(t)
	if *update {
		if err := os.WriteFile(manualPath, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(have, want); diff != "" {
		t.Errorf("docs/rules.md is stale; run go test ./core/induct/rewrite -update\n%s", diff)
	}
}

func TestManualsExamplesRun(t *testing.T) {
	manual := string(must[[]byte](t)(os.ReadFile(manualPath)))
	examples := regexp.MustCompile(`> load (\S+)\n((?: +> rewrite .*\n)+)`).FindAllStringSubmatch(manual, -1)
	if len(examples) != strings.Count(manual, "> load") || len(examples) < len(rules.All(nil)) {
		t.Fatalf("found only %d examples", len(examples))
	}
	for i, example := range examples {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			m := shipped(t, example[1])
			run(t, m, ir.Goal(m), strings.ReplaceAll(example[2], "> rewrite", ""))
		})
	}
}
