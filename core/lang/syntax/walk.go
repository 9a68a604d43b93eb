package syntax

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Children lists e's direct subexpressions, in the order of the source.
func Children(e Expr) []Expr {
	switch e := e.(type) {
	case *Unary:
		return []Expr{e.X}
	case *Binary:
		return []Expr{e.X, e.Y}
	case *Call:
		return slices.Clone(e.Args)
	case *Index:
		return append([]Expr{e.X}, e.Index...)
	case *Cast:
		return append([]Expr{e.X}, e.Scale...)
	case *Ite:
		return []Expr{e.Cond, e.Then, e.Else}
	case *Let:
		return []Expr{e.Value, e.Body}
	case *Loop:
		if e.Kind == Reduce {
			return []Expr{e.Bound, e.Init, e.Body}
		}
		return []Expr{e.Bound, e.Body}
	case *Update:
		return append(append([]Expr{e.X}, e.Index...), e.Value)
	}
	return nil
}

// WithChildren is e with its Children replaced.
func WithChildren(e Expr, c []Expr) Expr {
	last := len(c) - 1
	switch e := e.(type) {
	case *Unary:
		return &Unary{e.Node, e.Op, c[0]}
	case *Binary:
		return &Binary{e.Node, e.Op, c[0], c[1]}
	case *Call:
		return &Call{e.Node, e.Fn, e.Type, c}
	case *Index:
		return &Index{e.Node, c[0], c[1:]}
	case *Cast:
		return &Cast{e.Node, c[0], e.From, e.To, c[1:]}
	case *Ite:
		return &Ite{e.Node, c[0], c[1], c[2]}
	case *Let:
		return &Let{e.Node, e.Name, c[0], c[1]}
	case *Loop:
		loop := *e
		loop.Bound, loop.Body = c[0], c[last]
		if e.Kind == Reduce {
			loop.Init = c[1]
		}
		return &loop
	case *Update:
		return &Update{e.Node, c[0], c[1:last:last], c[last]}
	}
	return e
}

// Binds lists the names that e binds. They are in scope in its last child only.
func Binds(e Expr) []string {
	switch e := e.(type) {
	case *Let:
		return []string{e.Name}
	case *Loop:
		if e.Kind == Reduce {
			return []string{e.Var, e.Acc}
		}
		return []string{e.Var}
	}
	return nil
}

func withBinds(e Expr, names []string) Expr {
	switch e := e.(type) {
	case *Let:
		return &Let{e.Node, names[0], e.Value, e.Body}
	case *Loop:
		loop := *e
		if loop.Var = names[0]; e.Kind == Reduce {
			loop.Acc = names[1]
		}
		return &loop
	}
	return e
}

// MapChildren is e with f applied to each direct subexpression. It is blind to binders.
func MapChildren(e Expr, f func(Expr) Expr) Expr {
	children := Children(e)
	for i, c := range children {
		children[i] = f(c)
	}
	return WithChildren(e, children)
}

// Inspect calls visit on e and, while it answers true, on what lies below.
func Inspect(e Expr, visit func(Expr) bool) {
	if visit(e) {
		for _, c := range Children(e) {
			Inspect(c, visit)
		}
	}
}

// Any reports whether e or a part of it passes the test.
func Any(e Expr, test func(Expr) bool) bool {
	return test(e) || slices.ContainsFunc(Children(e), func(c Expr) bool { return Any(c, test) })
}

// FreeNames is the set of names that e uses and does not bind. Functions are not among them.
func FreeNames(e Expr) map[string]bool {
	free, bound := map[string]bool{}, map[string]int{}
	var walk func(Expr)
	walk = func(e Expr) {
		if name, ok := e.(*Name); ok && bound[name.Name] == 0 {
			free[name.Name] = true
		}
		children := Children(e)
		for i, c := range children {
			if i == len(children)-1 {
				for _, name := range Binds(e) {
					bound[name]++
				}
			}
			walk(c)
		}
		for _, name := range Binds(e) {
			bound[name]--
		}
	}
	walk(e)
	return free
}

// Mentions reports whether one of the names is free in e.
func Mentions(e Expr, names ...string) bool {
	free := FreeNames(e)
	return slices.ContainsFunc(names, func(name string) bool { return free[name] })
}

// Fresh gives name, or the first of name2, name3, ... that is not taken, and marks it taken.
func Fresh(name string, taken map[string]bool) string {
	stem := strings.TrimRight(name, "0123456789")
	for n := 2; taken[name]; n++ {
		name = fmt.Sprintf("%s%d", stem, n)
	}
	taken[name] = true
	return name
}

// Substitute replaces free names, all at once. It renames a binder that would capture a name.
func Substitute(e Expr, values map[string]Expr) Expr {
	if len(values) == 0 {
		return e
	}
	if name, ok := e.(*Name); ok {
		if value, ok := values[name.Name]; ok {
			return value
		}
	}
	binds := Binds(e)
	if binds == nil {
		return MapChildren(e, func(c Expr) Expr { return Substitute(c, values) })
	}
	children := Children(e)
	last := len(children) - 1
	for i, c := range children[:last] {
		children[i] = Substitute(c, values)
	}
	inner, incoming, taken := map[string]Expr{}, map[string]bool{}, FreeNames(children[last])
	for name := range taken {
		if value, ok := values[name]; ok && !slices.Contains(binds, name) {
			inner[name] = value
			maps.Copy(incoming, FreeNames(value))
		}
	}
	maps.Copy(taken, incoming)
	for _, name := range binds {
		taken[name] = true
	}
	for i, name := range binds {
		if incoming[name] {
			binds[i] = Fresh(name, taken)
			inner[name] = Ref(binds[i])
		}
	}
	children[last] = Substitute(children[last], inner)
	return withBinds(WithChildren(e, children), binds)
}

// Rebind is e with the names that it binds replaced by others, which must not be free in it.
func Rebind(e Expr, names ...string) Expr {
	values := map[string]Expr{}
	for i, old := range Binds(e) {
		if old != names[i] {
			values[old] = Ref(names[i])
		}
	}
	if len(values) == 0 {
		return e
	}
	children := Children(e)
	children[len(children)-1] = Substitute(children[len(children)-1], values)
	return withBinds(WithChildren(e, children), names)
}

// SameShape reports whether a and b are the same node but for their children and bound names.
func SameShape(a, b Expr) bool {
	return label(a) == label(b) && len(Children(a)) == len(Children(b))
}

func label(e Expr) string {
	switch e := e.(type) {
	case *Unary:
		return "unary " + string(e.Op)
	case *Binary:
		return "binary " + string(e.Op)
	case *Call:
		return "call " + e.Fn + " " + e.Type
	case *Cast:
		return "as " + e.To
	case *Loop:
		return "loop " + string(e.Kind)
	case *Index, *Ite, *Let, *Update:
		return fmt.Sprintf("%T", e)
	}
	return fmt.Sprintf("%T %v", e, e)
}

// Equal reports whether a and b differ at most in their places and the names of their binders.
func Equal(a, b Expr) bool { return equalUnder(a, b, nil, nil) }

func equalUnder(a, b Expr, boundA, boundB []string) bool {
	if x, ok := a.(*Name); ok {
		y, ok := b.(*Name)
		if !ok {
			return false
		}
		depth := slices.Index(boundA, x.Name)
		return depth == slices.Index(boundB, y.Name) && (depth >= 0 || x.Name == y.Name)
	}
	if !SameShape(a, b) {
		return false
	}
	as, bs := Children(a), Children(b)
	for i := range as {
		if i == len(as)-1 {
			boundA, boundB = append(Binds(a), boundA...), append(Binds(b), boundB...)
		}
		if !equalUnder(as[i], bs[i], boundA, boundB) {
			return false
		}
	}
	return true
}
