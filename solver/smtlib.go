package solver

import (
	"fmt"
	"strconv"
	"strings"
)

// quote makes any name a symbol of its own: the prefix keeps it off SMT-LIB's, and the two
// characters that cannot stand between bars are escaped, as is the escape.
func quote(name string) string { return "|$" + escaper.Replace(name) + "|" }

var escaper = strings.NewReplacer("`", "``", "|", "`b", `\`, "`s", "\n", "`n")

func sortText(s Sort) string {
	if s.isInterpreted() {
		return string(s)
	}
	return quote(string(s))
}

func numeral(n int64) string {
	if n < 0 {
		return "(- " + strconv.FormatInt(-n, 10) + ")"
	}
	return strconv.FormatInt(n, 10)
}

// A Writer prints terms as SMT-LIB 2 commands, and declares each sort and symbol before its first use.
type Writer struct {
	strings.Builder
	declared map[string]bool
	named    map[ID]string
}

// Assert writes facts. A subterm that they share is written once, under a name.
func (w *Writer) Assert(facts ...*Term) {
	w.Declare(facts...)
	uses := map[ID]int{}
	Walk(func(t *Term) {
		for _, arg := range t.Args {
			uses[arg.ID]++
		}
	}, facts...)
	Walk(func(t *Term) {
		if uses[t.ID] > 1 && height(t, 3) && w.named[t.ID] == "" {
			name := "shared" + strconv.Itoa(len(w.named))
			fmt.Fprintf(w, "(define-fun %s () %s ", name, sortText(t.Sort))
			w.write(t)
			w.WriteString(")\n")
			w.named[t.ID] = name
		}
	}, facts...)
	for _, fact := range facts {
		if !fact.Is(True) {
			w.WriteString("(assert ")
			w.write(fact)
			w.WriteString(")\n")
		}
	}
}

// Term writes a term whose symbols are declared or bound.
func (w *Writer) Term(t *Term) { w.write(t) }

// Signature declares the symbol at the top of a term, and none below it.
func (w *Writer) Signature(t *Term) { w.declare(t) }

// height reports whether t is at least so many applications deep.
func height(t *Term, atLeast int) bool {
	for _, arg := range t.Args {
		if atLeast == 1 || height(arg, atLeast-1) {
			return true
		}
	}
	return false
}

// Declare writes the declarations that the terms need.
func (w *Writer) Declare(terms ...*Term) { Walk(w.declare, terms...) }

func (w *Writer) declare(t *Term) {
	if w.declared == nil {
		w.declared, w.named = map[string]bool{}, map[ID]string{}
	}
	if t.Op != OpApp {
		return
	}
	if !t.Sort.isInterpreted() && !w.declared[string(t.Sort)] {
		w.declared[string(t.Sort)] = true
		fmt.Fprintf(w, "(declare-sort %s 0)\n", sortText(t.Sort))
	}
	if symbol := quote(t.Name); !w.declared[symbol] {
		w.declared[symbol] = true
		sorts := make([]string, len(t.Args))
		for i, arg := range t.Args {
			sorts[i] = sortText(arg.Sort)
		}
		fmt.Fprintf(w, "(declare-fun %s (%s) %s)\n", symbol, strings.Join(sorts, " "), sortText(t.Sort))
	}
}

var opText = map[Op]string{OpProduct: "*", OpDiv: "div", OpMod: "mod", OpIte: "ite", OpAnd: "and", OpNot: "not", OpEq: "=", OpZero: "= 0", OpNonNeg: "<= 0"}

func (w *Writer) write(t *Term) {
	head := opText[t.Op]
	switch {
	case w.named[t.ID] != "":
		w.WriteString(w.named[t.ID])
		return
	case t.Op == OpSum:
		w.writeSum(t)
		return
	case t.Is(True):
		head = "true"
	case t.Is(False):
		w.WriteString("false")
		return
	case t.Op == OpApp:
		head = quote(t.Name)
	case t.Op == OpTheory:
		head = t.Name
	}
	if len(t.Args) == 0 {
		w.WriteString(head)
		return
	}
	w.WriteString("(" + head)
	for _, arg := range t.Args {
		w.WriteByte(' ')
		w.write(arg)
	}
	w.WriteByte(')')
}

func (w *Writer) writeSum(t *Term) {
	if t.IsConst() {
		w.WriteString(numeral(t.N))
		return
	}
	w.WriteString("(+ " + numeral(t.N))
	for i, body := range t.Args {
		if w.WriteByte(' '); t.Coefs[i] == 1 {
			w.write(body)
			continue
		}
		w.WriteString("(* " + numeral(t.Coefs[i]) + " ")
		w.write(body)
		w.WriteByte(')')
	}
	w.WriteByte(')')
}

// String prints t in SMT-LIB's notation, without sharing.
func (t *Term) String() string {
	var w Writer
	w.write(t)
	return w.String()
}
