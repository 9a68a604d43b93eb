package networks_test

import (
	"slices"
	"testing"
)

func TestTinyNetworkIsProved(t *testing.T)       { prove(t, "tiny_resnet") }
func TestTinyNetworkGivesItsHashes(t *testing.T) { simulate(t, "tiny_resnet") }
func TestTinyNetworkWithFaults(t *testing.T)     { refuteFaults(t, "tiny_resnet") }

func TestShardsMakeOneProof(t *testing.T) {
	r := load(t, "tiny_resnet")
	wrong := slices.Clone(r.lines)
	wrong[171] = "rocc 0 0x0000000000000002 0x3c00000000000040" // the scale of conv8
	var digests, verdicts []string
	for _, shard := range []string{"1/3", "2/3", "3/3"} {
		right := r.verify(t, r.lines, "--shard", shard)
		if right.Verdict != "proved" {
			t.Errorf("shard %s: %+v", shard, right)
		}
		twin := r.verify(t, wrong, "--shard", shard)
		if twin.Shard.Digest == right.Shard.Digest {
			t.Errorf("shard %s has one digest for two traces", shard)
		}
		digests, verdicts = append(digests, right.Shard.Digest), append(verdicts, twin.Verdict)
	}
	if slices.Sort(verdicts); len(slices.Compact(digests)) != 1 || !slices.Equal(verdicts, []string{"proved", "proved", "refuted"}) {
		t.Errorf("digests %v; the twin's verdicts %v", digests, verdicts)
	}
}
