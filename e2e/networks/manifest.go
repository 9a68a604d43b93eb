// Package networks reads the manifests of recorded networks on Gemmini, and writes their mappings.
package networks

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
)

// A Network is a manifest.
type Network struct {
	Name         string
	MultiplyAdds int64 `json:"multiply_adds"`
	Reads        []string
	Tensors      []Tensor
	Layers       []Layer
}

// A Tensor is dense. Shape has the sizes of its Axes, and Order those letters as they lie in memory.
type Tensor struct {
	Name, Role, Type, Axes, Order string
	Shape                         []int64
	Address, Bytes                int64
}

// A Layer is one operator, and its lines of the trace. The host does one that has none.
type Layer struct {
	Name, Operator, Output string
	Host                   bool
	Inputs                 map[string]string
	Flags                  struct{ Relu bool }
	Sizes                  struct {
		Kernel, Stride int64
		Pads           []int64
		OutRows        int64 `json:"out_rows"`
		OutCols        int64 `json:"out_cols"`
		PoolSize       int64 `json:"pool_size"`
		PoolStride     int64 `json:"pool_stride"`
		PoolPadding    int64 `json:"pool_padding"`
	}
	Scale         string `json:"scale_bits"`
	AScale        string `json:"a_scale_bits"`
	BScale        string `json:"b_scale_bits"`
	LastLine      int    `json:"last_line"`
	EndsWithFence bool   `json:"ends_with_fence"`
}

// Read reads a manifest.
func Read(path string) (*Network, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var n Network
	return &n, json.Unmarshal(text, &n)
}

// Tensor finds one of the network's tensors.
func (n *Network) Tensor(name string) Tensor {
	return n.Tensors[slices.IndexFunc(n.Tensors, func(t Tensor) bool { return t.Name == name })]
}

// Size is the extent of the axis with a letter.
func (t Tensor) Size(axis rune) int64 { return t.Shape[strings.IndexRune(t.Axes, axis)] }

// Fenced puts a fence after each layer that has none. Lines keep their numbers, as it shares that of the next comment.
func (n *Network) Fenced(lines []string) []string {
	lines = slices.Clone(lines)
	for _, layer := range n.Layers {
		if !layer.Host && !layer.EndsWithFence {
			lines[layer.LastLine] = "fence " + lines[layer.LastLine]
		}
	}
	return lines
}
