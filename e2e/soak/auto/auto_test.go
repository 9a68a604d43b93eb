//go:build soak

// Package auto_test has auto prove every variant of every mapping.
package auto_test

import (
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/e2e/variant"
)

const data = "../../testdata/auto/"

func TestSoakAutoProvesEveryVariant(t *testing.T) {
	for _, v := range variant.Read(t, data+"variants.txt") {
		files := v.Files(t, accelerators.Files)
		for name, models := range map[string]fs.FS{v.Name: files, v.Name + "-renamed": variant.Rename(files)} {
			t.Run(name, func(t *testing.T) {
				variant.Start(t, models, v.Mapping).Do("auto").MustHoldForAllSizes().MustReplay()
			})
		}
	}
}

func TestSoakAutoProvesTheOtherMappings(t *testing.T) {
	paths, _ := filepath.Glob(data + "*.hex")
	if len(paths) == 0 {
		t.Fatal("there are none")
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".hex"), func(t *testing.T) {
			variant.Start(t, accelerators.Files, path).Do("auto").MustHoldForAllSizes().MustReplay()
		})
	}
}

// TestSoakAutoProvesTheCases has the right mappings whose twins are in the table of cases.
func TestSoakAutoProvesTheCases(t *testing.T) {
	const cases = "../../testdata/cases/"
	for _, pattern := range []string{"auto/*/right.hex", "reports/*/fixed.hex", "gemmini/ws-*.hex", "gemmini/loop-tiled.hex", "vta/*-auto-*.hex"} {
		paths, _ := filepath.Glob(cases + pattern)
		if len(paths) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, path := range paths {
			t.Run(strings.TrimPrefix(path, cases), func(t *testing.T) {
				variant.Start(t, accelerators.Files, path).Do("auto").MustBeProvedForAllSizes().MustReplay()
			})
		}
	}
}
