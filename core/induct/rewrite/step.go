package rewrite

import (
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Step is one use of a rule:
//
//	RULE [backward] [at PLACE] [from EXPR] [by SIZES] [to SIZES] [giving EXPR] [into NAMES]
type Step struct {
	syntax.Node
	Rule     string
	Backward bool
	Place    string        // a counter, an accumulator, a let, a function or a tensor
	From     syntax.Expr   // narrows the place to the parts that are written like this
	By, To   []syntax.Expr // sizes, whose meaning is the rule's
	Giving   syntax.Expr   // for a backward step, what the rule would turn into the place
	Into     []string      // names for what the rule binds
}

// Parse reads what follows the word rewrite.
func Parse(p *syntax.Parser) Step {
	rule := p.Phrase("a rule's name")
	s := Step{Rule: rule.Name, Backward: p.Accept("backward")}
	for {
		switch {
		case s.Place == "" && p.Accept("at"):
			s.Place = p.Name("the name of a loop's counter, a let, a function or a tensor").Name
		case s.From == nil && p.Accept("from"):
			s.From = p.Expr()
		case s.By == nil && p.Accept("by"):
			s.By = syntax.List(p, p.Expr)
		case s.To == nil && p.Accept("to"):
			s.To = syntax.List(p, p.Expr)
		case s.Giving == nil && p.Accept("giving"):
			s.Giving = p.Expr()
		case s.Into == nil && p.Accept("into"):
			s.Into = syntax.List(p, func() string { return p.Name("a new name").Name })
		default:
			s.At = p.Since(rule.At)
			return s
		}
	}
}

// String is the text that Parse reads back, without the word rewrite.
func (s Step) String() string {
	words := []string{s.Rule}
	if s.Backward {
		words = append(words, "backward")
	}
	if s.Place != "" {
		words = append(words, "at", s.Place)
	}
	for _, arg := range s.arguments() {
		words = append(words, arg.keyword, arg.text)
	}
	return strings.Join(words, " ")
}

type argument struct{ keyword, text string }

func (s Step) arguments() (args []argument) {
	if s.From != nil {
		args = append(args, argument{"from", s.From.String()})
	}
	if len(s.By) > 0 {
		args = append(args, argument{"by", syntax.Commas(s.By)})
	}
	if len(s.To) > 0 {
		args = append(args, argument{"to", syntax.Commas(s.To)})
	}
	if s.Giving != nil {
		args = append(args, argument{"giving", s.Giving.String()})
	}
	if len(s.Into) > 0 {
		args = append(args, argument{"into", syntax.Commas(s.Into)})
	}
	return args
}
