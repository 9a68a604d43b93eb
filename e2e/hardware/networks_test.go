//go:build soak

package hardware

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/e2e/golden"
)

type layer struct {
	Name, Function, Output string
	Inputs                 map[string]string
	Sizes                  map[string]any
	Flags                  struct {
		Relu      bool
		Repeating bool   `json:"repeating_bias"`
		Weights   string `json:"weights_are"`
	}
	Scale  string `json:"scale_bits"`
	AScale string `json:"a_scale_bits"`
	BScale string `json:"b_scale_bits"`
	First  int    `json:"first_line"`
	Last   int    `json:"last_line"`
}

// The streams of whole networks are too large to keep here, so this runs only where they lie beside the project.
func TestLongEmitGivesTheLayersOfNetworks(t *testing.T) {
	folder := golden.Path("../shared/networks")
	if _, err := os.Stat(folder); err != nil {
		t.Skip("there are no networks beside the project")
	}
	for _, name := range []string{"tiny_resnet", "resnet18_head", "resnet50", "mobilenet"} {
		var network struct {
			Layers  []layer
			Tensors []struct {
				Name    string
				Address int
			}
		}
		golden.Must(t, json.Unmarshal([]byte(read(t, folder, name+".json")), &network))
		lines, places, count := strings.SplitAfter(read(t, folder, name+".trace"), "\n"), map[string]int{}, 0
		for _, tensor := range network.Tensors {
			places[tensor.Name] = tensor.Address
		}
		for _, l := range network.Layers {
			mapping, sizes := l.call(places)
			if mapping == "" {
				continue
			}
			count++
			// Not every caller adds the fence that a convolution lacks.
			real, emitted := records(strings.Join(lines[l.First-1:l.Last], ""), "rocc"), records(bolt(t, 0, "emit", mapping, "--set", sizes), "rocc")
			if !slices.Equal(commands(real), commands(emitted)) {
				t.Errorf("%s of %s, with %s:\n%.1500s", l.Name, name, sizes, cmp.Diff(commands(real), commands(emitted)))
			}
		}
		if t.Logf("%s: %d of %d layers", name, count, len(network.Layers)); count < len(network.Layers)-3 {
			t.Errorf("too few layers of %s have a mapping", name)
		}
	}
}

// call gives the mapping that a layer is an instance of, if there is one.
func (l layer) call(places map[string]int) (mapping, sizes string) {
	set := func(name string, value any) {
		if n, ok := value.(float64); ok {
			value = int(n)
		}
		if value != nil {
			sizes += fmt.Sprintf(",%s=%v", name, value)
		}
	}
	take := func(pairs string, value func(key string) any) {
		for pair := range strings.FieldsSeq(pairs) {
			name, key, _ := strings.Cut(pair, "=")
			set(name, value(key))
		}
	}
	size, place := func(key string) any { return l.Sizes[key] }, func(key string) any { return places[l.Inputs[key]] }
	sizes = fmt.Sprintf("scale=%s,relu=%d", l.Scale, map[bool]int{true: 1}[l.Flags.Relu])
	switch l.Function {
	case "tiled_resadd_auto":
		take("rows=I cols=J", size)
		take("a_at=a b_at=b", place)
		return "gemmini/resadd", sizes + fmt.Sprintf(",a_scale=%s,b_scale=%s,c_at=%d", l.AScale, l.BScale, places[l.Output])
	case "tiled_matmul_auto", "tiled_matmul_nn_auto":
		take("rows=I cols=J depth=K", size)
		take(map[bool]string{false: "a_at=input b_at=weights d_at=bias", true: "a_at=weights b_at=input d_at=bias"}[l.Flags.Weights == "A"], place)
		return "gemmini/matmul", sizes + fmt.Sprintf(",bias=%d,c_at=%d", map[bool]int{false: 1, true: 2}[l.Flags.Repeating], places[l.Output])
	case "tiled_conv_auto":
		mapping = "gemmini/conv2d"
		set("filters", l.Sizes["out_channels"])
	case "tiled_conv_dw_auto":
		mapping = "gemmini/depthwise"
	default:
		return "", ""
	}
	pads := l.Sizes["pads"].([]any)
	if set("padding", pads[0]); pads[0] != pads[2] {
		return "", ""
	}
	take("batch=batch rows=in_rows cols=in_cols channels=in_channels kernel=kernel stride=stride pool_size=pool_size pool_stride=pool_stride pool_padding=pool_padding", size)
	take("input_at=input weights_at=weights bias_at=bias", place)
	set("output_at", places[l.Output])
	return mapping, sizes
}
