package hardware

import (
	"encoding/hex"
	"fmt"
	"maps"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// commands spells a trace's instructions, register writes, fences and waits in one way.
func commands(stream string) (all []string) {
	for line := range strings.Lines(records(stream, "rocc", "write", "fence", "wait")) {
		words := strings.Fields(line)
		for i, word := range words[1:] {
			n, _ := strconv.ParseUint(word, 0, 64)
			words[1+i] = fmt.Sprintf("%#x", n)
		}
		all = append(all, strings.Join(words, " "))
	}
	return all
}

// address is that of a mem record, and -1 for any other line.
func address(line string) int {
	at := -1
	_, _ = fmt.Sscanf(line, "mem 0x%x", &at)
	return at
}

// memory is what a trace's mem records leave.
func memory(stream string) map[int]byte {
	image := map[int]byte{}
	for line := range strings.Lines(records(stream, "mem")) {
		bytes, _ := hex.DecodeString(strings.Fields(line)[2])
		for k, b := range bytes {
			image[address(line)+k] = b
		}
	}
	return image
}

// choices has what the caller of each stream chose, beside the operator's sizes.
var choices = map[string]string{
	"mm_manual_tiles": ",tile_i=2,tile_j=3,tile_k=2",
	"gemm":            ",uops_at=8192,insns_at=4096",
	"blocked-vt1":     ",uops_at=8192,insns_at=4096,block=32,compress=1",
	"blocked-vt2":     ",uops_at=8192,insns_at=4096,block=16,threads=2",
	"conv-pad":        ",uops_at=24576,insns_at=90112,hb=2,ob=2",
	"conv-stride2":    ",uops_at=24576,insns_at=90112,hb=2,threads=2",
	"conv-vt2":        ",uops_at=32768,insns_at=98304,hb=2,ob=2,threads=2,split_stores=1",
	"dense-vt1":       ",uops_at=20480,insns_at=86016,kb=2,nb=2,split_stores=1,sync_first=1",
	"dense-vt2":       ",uops_at=16384,insns_at=81920,mb=3,kb=2,nb=2,threads=2",
}

func TestEmitGivesTheLibrariesInstructions(t *testing.T) {
	count := 0
	for _, s := range streams(t) {
		real := read(t, s.file)
		isLoop := strings.Contains(real, "\nrocc 8 ") || strings.Contains(real, "\nrocc 15 ")
		if !isLoop && !strings.HasPrefix(s.mapping, "vta") || s.name == "faulty/scale_on_load" {
			continue
		}
		count++
		emitted := bolt(t, 0, "emit", s.mapping, "--set", s.sizes+choices[s.name])
		if diff := cmp.Diff(commands(real), commands(emitted)); diff != "" {
			t.Errorf("%s:\n%s", s.name, diff)
		}
		// VTA's instructions and micro-ops lie in memory, and the registers say how many there are.
		code, image := memory(emitted), memory(real)
		maps.DeleteFunc(image, func(at int, _ byte) bool { _, isCode := code[at]; return !isCode })
		if !maps.Equal(code, image) || strings.HasPrefix(s.mapping, "vta") == (len(code) == 0) {
			t.Errorf("%s has other words in memory", s.name)
		}
	}
	if count != 22 {
		t.Errorf("%d streams were compared", count)
	}
}

// The tutorials publish how many instructions they run.
func TestEmitGivesTheTutorialsCounts(t *testing.T) {
	for mapping, c := range map[string]struct {
		sizes string
		count int
	}{
		"vta/dense":  {"rows=1,depth=1024,cols=1024,kb=16,nb=16,split_stores=1,sync_first=1", 142},
		"vta/conv2d": {"channels=256,filters=256,rows=14,cols=14,hb=7,ob=8,threads=2,split_stores=1", 3366},
	} {
		if got := commands(bolt(t, 0, "emit", mapping, "--set", c.sizes))[0]; got != fmt.Sprintf("write 0x43c00010 %#x", c.count) {
			t.Errorf("%s starts with %s, but has %d instructions", mapping, got, c.count)
		}
	}
}
