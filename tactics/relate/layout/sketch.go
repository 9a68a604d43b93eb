// Package layout relates the IR's tensors to the hardware's cells: it holds layout-sketches, infers
// them, and turns them into invariants. Invariants are checked, so nothing here is trusted.
package layout

import (
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Correspondence says that a cell holds a tensor's element, as in y[k, j] ~ gb[16 * k, j]. It ranges
// over Range, and over the counters of the sketch's loop and of the loops in it that it mentions.
type Correspondence struct {
	Range        []syntax.Binder
	Tensor, Cell syntax.Expr
	// Overwritten says of an input that the loop may destroy it, once the iteration that reads it is over.
	Overwritten bool
}

// A Touch is the value of one counter at the iteration that first writes an element.
type Touch struct {
	Counter *syntax.Name
	Value   syntax.Expr
}

// A Sketch is the paper's layout-sketch: what a loop writes where, given what it finds where. It is
// written with the hardware's counters, and with the names of the IR's lets and accumulators. For an
// accumulator s, s' is its value after the running iteration.
type Sketch struct {
	Loop   string
	Output Correspondence
	// First is for an accumulator that the hardware does not clear: until then its cell holds anything.
	First  []Touch
	Inputs []Correspondence
}

// Parse reads a sketch of a loop, from after the colon:
//
//	[forall RANGE:] TENSOR ~ CELL [first COUNTER = VALUE, ...] [from [forall RANGE:] TENSOR ~ CELL [overwritten], ...]
func Parse(p *syntax.Parser, loop string) Sketch {
	s := Sketch{Loop: loop, Output: parseCorrespondence(p)}
	if p.Accept("first") {
		s.First = syntax.List(p, func() Touch {
			counter := p.Name("a loop's counter")
			p.Expect("=")
			return Touch{counter, p.Operand()}
		})
	}
	if p.Accept("from") {
		s.Inputs = syntax.List(p, func() Correspondence {
			c := parseCorrespondence(p)
			c.Overwritten = p.Accept("overwritten")
			return c
		})
	}
	return s
}

func parseCorrespondence(p *syntax.Parser) (c Correspondence) {
	var where syntax.Expr
	if c.Range, where = p.Quantifier(); where != nil {
		panic(syntax.Errorf(where.Span(), "a sketch's range takes no condition").WithHelp("state this one with invariant"))
	}
	c.Tensor = p.Operand()
	p.Expect("~")
	c.Cell = p.Operand()
	return c
}

func (c Correspondence) String() string {
	text := syntax.AsOperand(c.Tensor) + " ~ " + syntax.AsOperand(c.Cell)
	if len(c.Range) > 0 {
		text = "forall " + syntax.Commas(c.Range) + ": " + text
	}
	if c.Overwritten {
		text += " overwritten"
	}
	return text
}

func (t Touch) String() string { return fmt.Sprintf("%v = %s", t.Counter, syntax.AsOperand(t.Value)) }

// Lines is the command that gives the sketch, a clause to a line.
func (s Sketch) Lines() []string {
	lines := []string{fmt.Sprintf("sketch %s: %v", s.Loop, s.Output)}
	if len(s.First) > 0 {
		lines = append(lines, "first "+syntax.Commas(s.First))
	}
	for i, input := range s.Inputs {
		if i == 0 {
			lines = append(lines, "from "+input.String())
		} else {
			lines[len(lines)-1] += ","
			lines = append(lines, input.String())
		}
	}
	return lines
}

// String is the command that gives the sketch.
func (s Sketch) String() string { return strings.Join(s.Lines(), " ") }
