package onnx

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// findMakers notes the node that makes each tensor, and nil for an input or a weight.
func (im *importer) findMakers() {
	add := func(name string, maker *graph.Node) {
		if _, repeated := im.makers[name]; repeated {
			panic(im.refuse("two tensors are named %s", graph.Quote(name)).WithHelp(exportAgain))
		}
		im.makers[name] = maker
	}
	for name := range im.graph.Weights {
		add(name, nil)
	}
	for _, d := range im.graph.Inputs {
		add(d.Name, nil)
	}
	for _, n := range im.graph.Nodes {
		for _, name := range n.Outputs {
			if name != "" {
				add(name, n)
			}
		}
	}
}

func (im *importer) checkName(name string) {
	if _, found := im.makers[name]; found {
		return
	}
	err := im.refuse("there is no tensor named %s", graph.Quote(name))
	if at := slices.IndexFunc(im.graph.Nodes, func(n *graph.Node) bool { return n.Name == name && len(n.Outputs) > 0 }); at >= 0 && name != "" {
		panic(err.WithHelp("that is a node; its output is %s", graph.Quote(im.graph.Nodes[at].Outputs[0])))
	}
	panic(err.WithHelp("bolt import shows the tensors' names").Suggest(name, slices.Collect(maps.Keys(im.makers))))
}

func (im *importer) outputNames() (names []string) {
	wanted := im.options.To
	if len(wanted) == 0 {
		for _, d := range im.graph.Outputs {
			wanted = append(wanted, d.Name)
		}
	}
	if len(wanted) == 0 {
		panic(im.refuse("the graph has no outputs").WithHelp("name a tensor to compute with --to"))
	}
	for _, name := range wanted {
		if im.checkName(name); !im.needed[name] {
			names, im.needed[name] = append(names, name), true
		}
	}
	return names
}

// nodesFor lists the nodes between the inputs and some outputs, all of which must be known.
func (im *importer) nodesFor(outputs []string) (nodes []*graph.Node) {
	for _, n := range slices.Backward(im.graph.Nodes) {
		if !slices.ContainsFunc(n.Outputs, im.mustCompute) {
			continue
		}
		nodes = append(nodes, n)
		for _, name := range n.Inputs {
			if maker, found := im.makers[name]; name != "" && (!found || maker != nil && maker.Index >= n.Index) {
				panic(im.refuse("%v: it reads %s, which is no input, and which no earlier node makes", n, graph.Quote(name)).WithHelp(exportAgain))
			}
			im.needed[name] = name != ""
		}
	}
	for _, name := range im.options.From {
		if im.checkName(name); !im.needed[name] {
			panic(im.refuse("%s does not lead to %s", graph.Quote(name), graph.Quote(outputs[0])).WithHelp("give --from a tensor that the outputs depend on"))
		}
	}
	slices.Reverse(nodes)
	if at := slices.IndexFunc(nodes, isUnknown); at >= 0 {
		panic(im.unknownOperator(nodes[at], nodes[at+1:]))
	}
	if len(nodes) > 0 && im.graph.Opset < 1 {
		panic(im.refuse("it names no version of the standard operators").WithHelp(exportAgain))
	}
	return nodes
}

func (im *importer) mustCompute(name string) bool {
	return im.needed[name] && !slices.Contains(im.options.From, name)
}

func isUnknown(n *graph.Node) bool { return n.Domain != "" || operators[n.Op] == nil }

func (im *importer) unknownOperator(n *graph.Node, later []*graph.Node) *syntax.Error {
	err := im.refuse("%v: Bolt does not know this operator", n)
	if at := slices.IndexFunc(later, func(other *graph.Node) bool { return isUnknown(other) && other.Op != n.Op }); at >= 0 {
		err.Msg += ", nor that of " + later[at].String()
	}
	return err.WithHelp("docs/graphs.md lists the operators; --to TENSOR takes the part before a node, and --from TENSOR the part after it")
}
