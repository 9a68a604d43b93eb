//go:build networks

package networks_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/e2e/networks"
)

// These run the recorded networks through the built program, for make networks. They take about half an hour.

var names = []string{"tiny_resnet", "resnet18", "resnet18_head", "mobilenet", "resnet50"}

func TestNetworksAreProved(t *testing.T) {
	for _, name := range names {
		t.Run(name, func(t *testing.T) { prove(t, name) })
	}
}

func TestNetworksGiveTheirHashes(t *testing.T) {
	for _, name := range names {
		t.Run(name, func(t *testing.T) { simulate(t, name) })
	}
}

func TestNetworksWithFaults(t *testing.T) {
	for _, name := range names {
		t.Run(name, func(t *testing.T) { refuteFaults(t, name) })
	}
}

func TestNetworksAsRecordedRace(t *testing.T) {
	for _, name := range []string{"mobilenet", "resnet50"} {
		t.Run(name, func(t *testing.T) {
			r := load(t, name)
			v := r.verify(t, r.lines)
			exposed := r.Layers[1+slices.IndexFunc(r.Layers, func(l networks.Layer) bool { return !l.EndsWithFence })]
			if v.Verdict != "refuted" || !strings.Contains(v.Findings[0].Summary, "hazard") || !v.names(exposed.Output) {
				t.Errorf("want a hazard in %s: %+v", exposed.Name, v)
			}
			fmt.Printf("%-14s as recorded: %s, %s\n", name, v.Verdict, v.Findings[0].Summary)
		})
	}
}
