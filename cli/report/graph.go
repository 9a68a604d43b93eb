package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
)

// The graph's measures, in pixels.
const (
	rowHeight = 38
	nesting   = 34
	radius    = 10
	margin    = 20
	longest   = 140 // of the bars for time
	charWidth = 7.3
)

// A graph has the cut points of the product program: its start, each loop's head, and its end.
type graph struct {
	Width, Height int
	// Figures and Bars are where those columns start.
	Figures, Bars int
	Nodes         []*node
	Edges         []edge
}

// A node's State is that of its gravest condition: proved, untried or failed, or, with no conditions, idle.
type node struct {
	Label, State string
	Number       int
	MovesData    bool
	X, Y, Bar    int
	Conditions   []condition

	took time.Duration
}

type condition struct{ State, Kind, Text, Place, Time, Why string }

type edge struct {
	Path string
	Back bool
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }

// Time is the sum over the node's conditions.
func (n *node) Time() string { return milliseconds(n.took) }

// Count words how many conditions the node has, and how many are proved if not all are.
func (n *node) Count() string {
	proved := slices.DeleteFunc(slices.Clone(n.Conditions), func(c condition) bool { return c.State != "proved" })
	if len(proved) < len(n.Conditions) {
		return fmt.Sprintf("%d of %d proved", len(proved), len(n.Conditions))
	}
	return hex.Count(len(n.Conditions), "condition", "conditions")
}

func graphOf(s tactics.State, evidence kernel.Evidence) *graph {
	if s.Relation == nil || evidence.Decisions == nil {
		return nil
	}
	g, hardware, heads := &graph{}, s.Relation.Skeleton, map[string]*node{}
	start := g.add("start, and all outside the loops", 0)
	var chain func(from *node, around *skeleton.Loop) *node
	chain = func(from *node, around *skeleton.Loop) *node {
		for _, l := range hardware.All {
			if l.Parent == around {
				head := g.add(l.For().Head(), len(l.Nest())-1)
				head.Number, head.MovesData, heads[l.Name] = l.Number, l.Body == nil, head
				g.forward(from, head)
				g.back(chain(head, l), head)
				from = head
			}
		}
		return from
	}
	last := chain(start, nil)
	end := g.add("end: the ensure", 0)
	g.forward(last, end)
	owners := loopsBySpan(hardware)
	for _, d := range evidence.Decisions {
		at := start
		if head := heads[cmp.Or(d.Loop, owners(d.At))]; head != nil {
			at = head
		} else if d.Kind == vc.Result {
			at = end
		}
		at.take(d)
	}
	g.measure()
	return g
}

// loopsBySpan gives a function that finds the loop whose own statements hold a place. A command that is
// issued twice has its statements in two loops, and then it finds neither.
func loopsBySpan(s *skeleton.Skeleton) func(syntax.Span) string {
	type statement struct {
		syntax.Span
		loop string
	}
	var all []statement
	s.Walk(s.Steps, nil, func(step *vc.Step, in *skeleton.Loop) {
		if in != nil {
			all = append(all, statement{step.Stmt.Span(), in.Name})
		}
	})
	return func(at syntax.Span) string {
		var loops []string
		for _, stmt := range all {
			if at.Source != nil && stmt.Source == at.Source && stmt.Start <= at.Start && at.End <= stmt.End {
				loops = append(loops, stmt.loop)
			}
		}
		if loops = slices.Compact(loops); len(loops) != 1 {
			return ""
		}
		return loops[0]
	}
}

func (g *graph) add(label string, depth int) *node {
	n := &node{Label: label, State: "idle", X: margin + nesting*depth, Y: margin + rowHeight*len(g.Nodes)}
	g.Nodes = append(g.Nodes, n)
	return n
}

// forward draws the way to the next loop, or into a loop's first.
func (g *graph) forward(from, to *node) {
	path := fmt.Sprintf("M%d %dV%d", from.X, from.Y+radius, to.Y-radius-2)
	if to.X > from.X {
		path = fmt.Sprintf("M%d %dL%d %d", from.X+7, from.Y+8, to.X-8, to.Y-9)
	}
	g.Edges = append(g.Edges, edge{Path: path})
}

// back draws the way from the end of a loop's body to its head.
func (g *graph) back(from, head *node) {
	path := fmt.Sprintf("M%d %dq0 8 -8 8H%dq-6 0 -6 -6V%dl-4 -12", from.X-3, from.Y+radius, head.X+14, head.Y+radius+13)
	if from == head {
		path = fmt.Sprintf("M%d %dc-12 -8 -12 16 -1 9", head.X-radius+1, head.Y-4)
	}
	g.Edges = append(g.Edges, edge{path, true})
}

func (n *node) take(d vc.Decision) {
	c := condition{State: "proved", Kind: string(d.Kind), Text: d.String(), Time: milliseconds(d.Time)}
	if d.At.Source != nil {
		c.Place = d.At.String()
	}
	if d.Skipped {
		c.State, c.Time = "untried", ""
	} else if !d.Proved {
		c.State, c.Why = "failed", strings.Join(kernel.Explain(d).Details, "; ")
	}
	if byGravity := []string{"idle", "proved", "untried", "failed"}; slices.Index(byGravity, c.State) > slices.Index(byGravity, n.State) {
		n.State = c.State
	}
	n.Conditions, n.took = append(n.Conditions, c), n.took+d.Time
}

func (g *graph) measure() {
	slowest := time.Nanosecond
	for _, n := range g.Nodes {
		g.Figures, slowest = max(g.Figures, n.X+2*margin+textWidth(len(n.Label))), max(slowest, n.took)
	}
	for _, n := range g.Nodes {
		n.Bar = int(longest * n.took / slowest)
	}
	g.Bars = g.Figures + textWidth(len("000 of 000 proved 00000.0 ms"))
	g.Width, g.Height = g.Bars+longest+margin, g.Nodes[len(g.Nodes)-1].Y+margin
}

func textWidth(chars int) int { return int(charWidth*float64(chars)) + 1 }
