package hex

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxInlined bounds the statements of a procedure or a command, with all the procedures in it spelt out.
const maxInlined = 20_000

// A procedure is a checked proc, with its arguments as they were written.
type procedure struct {
	*syntax.Proc
	written []syntax.Formal
	ofHost  bool
	size    int
}

func (c *checker) proc(d *syntax.Proc) syntax.Decl {
	if earlier := c.procs[d.Name]; earlier != nil {
		panic(redeclared(d.Name, d.At, earlier))
	} else if slices.Contains(syntax.StmtKeywords, d.Name) {
		panic(syntax.Errorf(d.At, "%s starts a statement, so no procedure can have that name", d.Name).WithHelp("choose another"))
	}
	defer c.enter(map[bool]setting{true: inHost, false: inHardware}[c.inMapping])()
	proc := &syntax.Proc{Node: d.Node, Name: d.Name}
	for _, arg := range d.Args {
		if c.words[arg.Type] == nil {
			proc.Args = append(proc.Args, arg)
			continue
		}
		for _, slot := range c.WordSlots(c.words[arg.Type]) {
			proc.Args = append(proc.Args, syntax.Formal{Node: arg.Node, Name: arg.Name + "." + slot.Field, Type: ElemType(slot.Elem).Elem})
		}
	}
	c.formals(proc.Args, Type{}, syntax.IntType, syntax.BoolType, syntax.ByteType)
	proc.Body = c.block(d.Body)
	c.procs[d.Name] = &procedure{proc, d.Args, c.inMapping, c.inlined}
	return proc
}

func (c *checker) procCall(s *syntax.ProcCall) syntax.Stmt {
	proc := c.procs[s.Name]
	switch {
	case proc == nil && c.Command(s.Name) != nil && c.setting == inHost:
		panic(syntax.Errorf(s.At, "%s is a command", s.Name).WithHelp("issue it with hw_call %s(field = value)", s.Name))
	case proc == nil:
		panic(syntax.Errorf(s.At, "unknown procedure %q", s.Name).WithHelp("declare it before it is used, as in proc %s() { ... }", s.Name).
			Suggest(s.Name, slices.Collect(maps.Keys(c.procs))))
	case !proc.ofHost:
		c.onlyInHardware(s)
	default:
		c.onlyInHost(s)
	}
	if len(s.Args) != len(proc.written) {
		panic(syntax.Errorf(s.At, "%s takes %s, but gets %d", s.Name, Count(len(proc.written), "argument", "arguments"), len(s.Args)).WithHelp("see its declaration at %v", proc.At))
	}
	var args []syntax.Expr
	for i, formal := range proc.written {
		word, isName := s.Args[i].(*syntax.Name)
		if c.words[formal.Type] == nil {
			args = append(args, s.Args[i])
			continue
		} else if !isName {
			panic(syntax.Errorf(s.Args[i].Span(), "%s takes a %s here", s.Name, formal.Type).WithHelp("give the name of a word, from fetch or from let NAME: %s = ...", formal.Type))
		}
		for _, f := range c.words[formal.Type].Fields {
			args = append(args, &syntax.Name{Node: word.Node, Name: word.Name + "." + f.Name})
		}
	}
	for i, formal := range proc.Args {
		args[i] = c.check(args[i], Type{Elem: formal.Type})
	}
	if c.inlined += proc.size; c.inlined > maxInlined {
		panic(syntax.Errorf(s.At, "with its procedures spelt out, this has over %d statements", maxInlined).WithHelp("call a procedure once, in a loop"))
	}
	return &syntax.ProcCall{Node: s.Node, Name: s.Name, Args: args, Proc: proc.Proc}
}

// while is a for whose iterations do nothing once the condition is false, as it must be in the end.
func (c *checker) while(s *syntax.While) []syntax.Stmt {
	ended := syntax.Claim{Cond: &syntax.Unary{Node: s.Node, Op: syntax.Not, X: s.Cond}, Why: "the loop must end within " + s.Limit.String() + " rounds"}
	return []syntax.Stmt{
		&syntax.For{Node: s.Node, Var: syntax.Fresh("round", c.speller(s.Node).taken), Bound: s.Limit, Body: []syntax.Stmt{&syntax.If{Node: s.Node, Cond: s.Cond, Then: s.Body}}},
		&syntax.Assert{Node: s.Node, Claim: ended},
	}
}
