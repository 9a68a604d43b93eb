package cli

import (
	"path/filepath"
	"strings"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/tactics/safefile"
)

// filesRead lists a model's files, and every path that the values of --inputs may stand for.
func filesRead(m *hex.Model, inputs []string) []string {
	paths := safefile.Sources(m)
	for _, source := range inputs {
		_, named, _ := strings.Cut(source, "=")
		paths = append(paths, source, named, named[:max(strings.LastIndexByte(named, '#'), 0)])
		for _, input := range m.Inputs {
			paths = append(paths, filepath.Join(source, input.Name+".npy"))
		}
	}
	return paths
}

// modelFiles lists the files of the models that scripts loaded, which only running them tells.
func modelFiles(results []batch.Result) (paths []string) {
	for _, r := range results {
		paths = append(paths, safefile.Sources(r.State.Model)...)
	}
	return paths
}
