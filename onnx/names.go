package onnx

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// maxName is the length up to which a graph's own name is short enough to keep.
const maxName = 20

// keywords has the words that mean something somewhere in Hex, even those that it allows as names.
var keywords = slices.Concat(syntax.DeclKeywords, hex.Builtins, hex.DataBuiltins, strings.Fields(`
	as else false for forall if in let map reduce sum then true with Int Bool Real Buffer byte
	assert at because bits by from giving ideal idle invariant on to tolerance value where within`))

var (
	identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)
	separators = regexp.MustCompile(`[^A-Za-z0-9_]+`)
)

// legalName is a name like the graph's, or empty if there is no short one.
func legalName(name string) string {
	if len(name) > maxName {
		return ""
	}
	name = strings.Trim(separators.ReplaceAllString(name, "_"), "_")
	if !identifier.MatchString(name) || slices.Contains(keywords, name) {
		return ""
	}
	return name
}

// A namer gives out names. It sets aside those that tensors can keep, and numbers the nodes of each
// operator, over the whole graph: so a spec has one name in every part.
type namer struct {
	taken, kept map[string]bool
	nodes       map[*graph.Node]string
	numbered    map[string]int
}

var stems = map[string]string{
	"BatchNormalization": "bn", "LayerNormalization": "ln", "GlobalAveragePool": "avgpool", "AveragePool": "avgpool",
	"ConvInteger": "conv", "QLinearConv": "conv", "ConvTranspose": "deconv", "MatMulInteger": "matmul", "QLinearMatMul": "matmul",
	"QuantizeLinear": "quant", "DequantizeLinear": "dequant", "ReduceSum": "sum", "ReduceMean": "mean", "ReduceMax": "max",
	"DepthToSpace": "shuffle",
}

func newNamer(g *graph.Graph, taken map[string]bool) *namer {
	m := &namer{taken: map[string]bool{}, kept: map[string]bool{}, nodes: map[*graph.Node]string{}, numbered: map[string]int{}}
	for _, word := range keywords {
		m.taken[word] = true
	}
	for name := range taken {
		m.taken[name] = true
	}
	keep := func(name string) {
		if len(name) <= maxName && !m.taken[name] && identifier.MatchString(name) {
			m.taken[name], m.kept[name] = true, true
		}
	}
	for _, d := range g.Inputs {
		keep(d.Name)
	}
	for name := range g.Weights {
		keep(name)
	}
	counts := map[string]int{}
	for _, n := range g.Nodes {
		for _, name := range n.Outputs {
			keep(name)
		}
		stem := stems[n.Op]
		if stem == "" {
			stem = strings.ToLower(n.Op)
		}
		counts[stem]++
		m.nodes[n] = fmt.Sprint(stem, counts[stem])
	}
	return m
}

// claim takes a name, with a number after it if need be.
func (m *namer) claim(wanted string) string {
	name := wanted
	for m.taken[name] {
		m.numbered[wanted]++
		name = fmt.Sprintf("%s_%d", wanted, m.numbered[wanted]+1)
	}
	m.taken[name] = true
	return name
}

// forTensor keeps a tensor's own name if it can.
func (m *namer) forTensor(own, otherwise string) string {
	if m.kept[own] {
		return own
	}
	return m.claim(otherwise)
}

// local names a counter or a let so that it hides nothing. A global that is named later
// starts with the name of a node, so it cannot be hidden either.
func (m *namer) local(wanted string) string {
	for m.taken[wanted] {
		wanted += "'"
	}
	return wanted
}
