package hex

import (
	"cmp"
	"maps"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxPieces bounds the work of cutting a value clause into pieces.
const maxPieces = 1 << 17

// A Piece is a run of codes on which a value is Base + Step * (code - First).
type Piece struct {
	First, Last int64
	Base, Step  exact.Num
}

// At is the value of one of the piece's codes.
func (p Piece) At(code int64) exact.Num { return p.Base.Add(p.Step.Mul(exact.Int(code - p.First))) }

// pieces describes the value of code << shift, for every code of so many bits. It halves a run until
// the value clause is seen to be linear on it, so no code goes unseen and few are tried alone.
func (m *Model) pieces(numeric string, width, shift int) (all []Piece, err error) {
	tried := 0
	var cut func(first, last int64)
	cut = func(first, last int64) {
		piece := Piece{First: first, Last: last}
		code := line{exact.Int(first << shift), exact.Dyadic(1, shift), true}
		if tried++; err != nil || tried > maxPieces {
			err = cmp.Or(err, error(syntax.Errorf(m.Numerics[numeric].At, "the values of %s are too irregular to be listed", numeric)))
			return
		} else if first == last {
			piece.Base, err = m.Value(numeric, first<<shift)
		} else if v, ok := (lines{m, exact.Int(last - first), map[string]line{"code": code}}).eval(m.Numerics[numeric].Value); ok {
			piece.Base, piece.Step = v.base, v.step
		} else {
			cut(first, first+(last-first)/2)
			cut(first+(last-first)/2+1, last)
			return
		}
		all = joined(all, piece)
	}
	cut(0, 1<<width-1)
	return all, err
}

// joined appends a piece, or extends the last one if the two lie on one line.
func joined(all []Piece, next Piece) []Piece {
	if len(all) == 0 || next.Base.IsInf() || all[len(all)-1].Base.IsInf() {
		return append(all, next)
	}
	last := all[len(all)-1]
	if last.First == last.Last {
		last.Step = next.Base.Sub(last.Base)
	}
	if last.At(next.First).Cmp(next.Base) != 0 || last.At(next.Last).Cmp(next.At(next.Last)) != 0 {
		return append(all, next)
	}
	last.Last = next.Last
	return append(all[:len(all)-1], last)
}

// A line is base + step * k, for each k of a run. A truth value is 0 or 1.
type line struct {
	base, step exact.Num
	integer    bool
}

// lines evaluates for all k from 0 to last at once. It fails on whatever it does not see to be linear.
type lines struct {
	model  *Model
	last   exact.Num
	locals map[string]line
}

func (l lines) end(x line) exact.Num { return x.base.Add(x.step.Mul(l.last)) }

func (x line) minus(y line) line { return line{x.base.Sub(y.base), x.step.Sub(y.step), x.integer} }

func (x line) times(k exact.Num) line { return line{x.base.Mul(k), x.step.Mul(k), x.integer} }

func (l lines) eval(e syntax.Expr) (line, bool) {
	switch e := e.(type) {
	case *syntax.Name:
		x, ok := l.locals[e.Name]
		return x, ok
	case *syntax.Ite:
		if cond, ok := l.eval(e.Cond); !ok {
			return cond, false
		} else if cond.base.Sign() != 0 {
			return l.eval(e.Then)
		}
		return l.eval(e.Else)
	case *syntax.Let:
		value, ok := l.eval(e.Value)
		if l.locals = maps.Clone(l.locals); !ok {
			return value, false
		}
		l.locals[e.Name] = value
		return l.eval(e.Body)
	}
	var args []line
	var literals []syntax.Expr
	for _, child := range syntax.Children(e) {
		x, ok := l.eval(child)
		if b, isBinary := e.(*syntax.Binary); ok && isBinary && b.Op.Connects() {
			if args == nil && (x.base.Sign() != 0) == (b.Op == syntax.Or) {
				return truthLine(b.Op != syntax.And), true
			} else if args != nil {
				return x, true
			}
		}
		n, fits := x.base.Int64()
		if _, fitsToo := l.end(x).Int64(); !ok || x.integer && (!fits || !fitsToo) || x.base.IsInf() {
			return x, false
		}
		if args = append(args, x); x.step.Sign() == 0 && x.integer {
			literals = append(literals, syntax.Int(n))
		} else if x.step.Sign() == 0 {
			literals = append(literals, &syntax.RealLit{Value: x.base.Rat()})
		}
	}
	if call, ok := e.(*syntax.Call); ok && l.model.Defs[call.Fn] != nil {
		l.locals = map[string]line{}
		for i, formal := range l.model.Defs[call.Fn].Args {
			l.locals[formal.Name] = args[i]
		}
		return l.eval(l.model.Defs[call.Fn].Body)
	}
	if len(literals) < len(args) {
		return l.varying(e, args[0], args[len(args)-1])
	}
	var v constant
	err := func() (err error) {
		defer syntax.Catch(&err)
		v = constants{Model: l.model}.eval(syntax.WithChildren(e, literals))
		return nil
	}()
	return line{base: v.number(), integer: !v.isReal}, err == nil
}

func truthLine(b bool) line { return line{base: exact.Int(truth(b).n), integer: true} }

// varying applies an operation to operands that are not all constant.
func (l lines) varying(e syntax.Expr, x, y line) (line, bool) {
	switch e := syntax.Infix(e).(type) {
	case *syntax.Unary:
		return x.times(exact.One.Neg()), true
	case *syntax.Cast:
		return line{base: x.base, step: x.step}, e.From == syntax.IntType
	case *syntax.Binary:
		return l.binary(e.Op, x, y)
	case *syntax.Call:
		switch e.Fn {
		case "abs":
			y = x.times(exact.One.Neg())
			fallthrough
		case "min", "max":
			below, ok := l.binary(syntax.Lt, x, y)
			if (below.base.Sign() != 0) == (e.Fn == "min") {
				return x, ok
			}
			return y, ok
		case "bitand": // with one run of ones: (x % above) - (x % low)
			mask, _ := y.base.Int64()
			low := mask & -mask
			if above := mask + low; y.step.Sign() == 0 && mask > 0 && above > 0 && above&(above-1) == 0 {
				upper, ok := l.binary(syntax.Mod, x, line{base: exact.Int(above)})
				lower, okToo := l.binary(syntax.Mod, x, line{base: exact.Int(low)})
				return upper.minus(lower), ok && okToo
			}
		}
	}
	return x, false
}

func (l lines) binary(op syntax.Op, x, y line) (line, bool) {
	switch gap := x.minus(y); {
	case op == syntax.Sub:
		return gap, true
	case op == syntax.Add:
		return x.minus(y.times(exact.One.Neg())), true
	case op.Compares():
		first, last := gap.base.Sign(), l.end(gap).Sign()
		return truthLine(Holds(op, first)), first == last || op != syntax.Eq && op != syntax.Ne && Holds(op, first) == Holds(op, last)
	case op == syntax.Mul && x.step.Sign() == 0:
		return y.times(x.base), true
	case y.step.Sign() != 0:
		return x, false
	case op == syntax.Mul:
		return x.times(y.base), true
	case op == syntax.Div && !x.integer && y.base.Sign() != 0:
		return x.times(y.base.Inv()), true
	}
	divisor := y.base
	if op == syntax.Shl || op == syntax.Shr {
		power, err := RealArith(syntax.Shl, exact.One, y.base)
		if divisor = power; op == syntax.Shl || err != nil {
			return x.times(power), err == nil
		}
	}
	if divisor.Sign() <= 0 {
		return x, false
	}
	quotient := line{base: x.base.Div(divisor).Floor(), integer: x.integer}
	if x.step.Div(divisor).IsInt() {
		quotient.step = x.step.Div(divisor)
	}
	ok := l.end(quotient).Cmp(l.end(x).Div(divisor).Floor()) == 0
	if op == syntax.Mod {
		return x.minus(quotient.times(divisor)), ok
	}
	return quotient, ok
}
