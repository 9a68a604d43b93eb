package report

import (
	"strconv"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/picture"
)

// A grid's measures in pixels, and the number of colours that style.css has for tensors.
const (
	cellHeight = 22
	gapHeight  = 18
	gapWidth   = 18
	padding    = 12
	hues       = 6
)

type layouts struct {
	// Problem says why there are no buffers.
	Sizes, Problem string
	Buffers        []buffer
	Legend         []picture.Key
	Omitted        int
}

type buffer struct {
	*picture.Buffer
	Layers []layer
}

// A layer is drawn in SVG, in the colour of its tensor.
type layer struct {
	*picture.Layer
	Hue                      int
	Width, Height, CellWidth int
	Boxes                    []box
	Labels                   []label
}

type box struct {
	picture.Cell
	X, Y int
	// Odd shades the elements whose first index is, so that interleaving shows as stripes.
	Odd bool
}

// A label's Anchor is its text-anchor.
type label struct {
	X, Y         int
	Text, Anchor string
}

func layoutsOf(m *hex.Model, set hex.Sizes, wrong *machine.Fault) layouts {
	var drawn picture.Picture
	sizes, err := m.Sizes(set)
	if err == nil {
		drawn, err = picture.Draw(m, sizes, picture.Options{Rows: 14, Width: 128, Layers: 64, Wrong: wrong})
	}
	if err != nil {
		return layouts{Problem: screen.Explain(err).Msg}
	}
	all, hue := layouts{Sizes: tactics.DescribeSizes(m, sizes), Legend: drawn.Legend(), Omitted: drawn.Omitted}, map[string]int{}
	for _, b := range drawn.Buffers {
		shown := buffer{Buffer: b}
		for _, l := range b.Layers {
			if _, known := hue[l.Tensor]; !known {
				hue[l.Tensor] = len(hue) % hues
			}
			shown.Layers = append(shown.Layers, layOut(l, hue[l.Tensor]))
		}
		all.Buffers = append(all.Buffers, shown)
	}
	return all
}

func layOut(l *picture.Layer, hue int) layer {
	heading, cell := l.Grid.Widths()
	shown := layer{Layer: l, Hue: hue, Width: textWidth(heading) + padding, Height: cellHeight, CellWidth: textWidth(cell) + padding}
	left, xs := shown.Width, []int{}
	for _, column := range l.Grid.Columns {
		if column.Skipped > 0 {
			shown.Labels = append(shown.Labels, label{shown.Width + gapWidth/2, cellHeight / 2, "…", "middle"})
			shown.Width += gapWidth
		}
		shown.Labels = append(shown.Labels, label{shown.Width + shown.CellWidth/2, cellHeight / 2, column.Label, "middle"})
		xs, shown.Width = append(xs, shown.Width), shown.Width+shown.CellWidth
	}
	for _, row := range l.Grid.Rows {
		if row.Skipped > 0 {
			shown.Labels = append(shown.Labels, label{left + padding, shown.Height + gapHeight/2, "⋮ " + row.SkippedRows(), "start"})
			shown.Height += gapHeight
		}
		shown.Labels = append(shown.Labels, label{left - padding, shown.Height + cellHeight/2, row.Label, "end"})
		for i, c := range row.Cells {
			major, _ := strconv.Atoi(c.Major) // 0 if it has none
			shown.Boxes = append(shown.Boxes, box{c, xs[i], shown.Height, major%2 != 0})
		}
		shown.Height += cellHeight
	}
	shown.Width, shown.Height = max(shown.Width, left+textWidth(20))+2, shown.Height+2
	return shown
}

// Stretches counts those that the layer covers.
func (l layer) Stretches() int { return l.To - l.From }
