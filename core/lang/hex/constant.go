package hex

import (
	"cmp"
	"maps"
	"math/big"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxExponent bounds the magnitude of pow2's argument.
const MaxExponent = 4096

// Eval computes an Int, or a Bool as 0 or 1, that uses only defs and the names in env. The env
// serves the bodies of defs too, so its other names must not hide a parameter.
func (m *Model) Eval(e syntax.Expr, env Sizes) (v int64, err error) {
	defer syntax.Catch(&err)
	return constants{m, env, nil}.eval(e).n, nil
}

// Number computes a Real that uses only defs and the names in env.
func (m *Model) Number(e syntax.Expr, env Sizes) (v exact.Num, err error) {
	defer syntax.Catch(&err)
	return constants{m, env, nil}.eval(e).number(), nil
}

// Value is the number that a code of a numeric type stands for. It uses no parameter.
func (m *Model) Value(numeric string, code int64) (v exact.Num, err error) {
	defer syntax.Catch(&err)
	return constants{m, nil, map[string]constant{"code": {n: code}}}.eval(m.Numerics[numeric].Value).real, nil
}

// A constant is a real, or else an integer or a truth value.
type constant struct {
	n      int64
	real   exact.Num
	isReal bool
}

func realConstant(x exact.Num) constant { return constant{real: x, isReal: true} }

func (x constant) number() exact.Num {
	if x.isReal {
		return x.real
	}
	return exact.Int(x.n)
}

func truth(b bool) constant {
	if b {
		return constant{n: 1}
	}
	return constant{}
}

func (x constant) compare(y constant) int {
	if x.isReal {
		return x.real.Cmp(y.real)
	}
	return cmp.Compare(x.n, y.n)
}

// constants evaluates the expressions that loading needs: sizes, limits and the values of codes.
type constants struct {
	*Model
	sizes  Sizes
	locals map[string]constant
}

func (c constants) eval(e syntax.Expr) constant {
	switch e := syntax.Infix(e).(type) {
	case *syntax.IntLit:
		return constant{n: e.Value}
	case *syntax.RealLit:
		return realConstant(exact.FromRat(e.Value))
	case *syntax.BoolLit:
		return truth(e.Value)
	case *syntax.Name:
		if v, ok := c.locals[e.Name]; ok {
			return v
		}
		if v, ok := c.sizes[e.Name]; ok {
			return constant{n: v}
		}
	case *syntax.Unary:
		if e.Op == syntax.Not {
			return truth(c.eval(e.X).n == 0)
		}
		return negated(c.eval(e.X), e)
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Cast:
		if e.From == syntax.IntType {
			return realConstant(exact.Int(c.eval(e.X).n))
		} else if e.To == syntax.IntType {
			if n, fits := c.eval(e.X).real.Floor().Int64(); fits {
				return constant{n: n}
			}
		}
	case *syntax.Ite:
		if c.eval(e.Cond).n != 0 {
			return c.eval(e.Then)
		}
		return c.eval(e.Else)
	case *syntax.Let:
		inner := maps.Collect(maps.All(c.locals))
		inner[e.Name] = c.eval(e.Value)
		return constants{c.Model, c.sizes, inner}.eval(e.Body)
	case *syntax.Call:
		return c.call(e)
	}
	panic(syntax.Errorf(e.Span(), "%v is not a constant here", e).WithHelp("use a literal"))
}

func checked(n int64, err error, e syntax.Expr) constant {
	if err != nil {
		panic(syntax.Errorf(e.Span(), "cannot compute %v: %v", e, err).WithHelp("choose other sizes, and rule these out with assume"))
	}
	return constant{n: n}
}

func negated(x constant, e syntax.Expr) constant {
	if x.isReal {
		return realConstant(x.real.Neg())
	}
	n, err := Arith(syntax.Sub, 0, x.n)
	return checked(n, err, e)
}

func (c constants) binary(e *syntax.Binary) constant {
	x := c.eval(e.X)
	if e.Op.Connects() {
		if (x.n != 0) == (e.Op == syntax.Or) {
			return truth(e.Op != syntax.And)
		}
		return c.eval(e.Y)
	}
	y := c.eval(e.Y)
	if e.Op.Compares() {
		return truth(Holds(e.Op, x.compare(y)))
	}
	if !x.isReal {
		n, err := Arith(e.Op, x.n, y.n)
		return checked(n, err, e)
	}
	z, err := RealArith(e.Op, x.real, y.number())
	if err != nil || z.Bits() > 4*MaxExponent {
		return checked(0, cmp.Or(err, ErrOverflow), e)
	}
	return realConstant(z)
}

func (c constants) call(e *syntax.Call) constant {
	args := make([]constant, len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.eval(arg)
	}
	if def := c.Defs[e.Fn]; def != nil {
		locals := map[string]constant{}
		for i, formal := range def.Args {
			locals[formal.Name] = args[i]
		}
		return constants{c.Model, c.sizes, locals}.eval(def.Body)
	}
	if e.Fn == syntax.Infinity {
		return realConstant(exact.Inf)
	}
	x, y := args[0], args[len(args)-1]
	switch {
	case e.Fn == syntax.Floor:
		return realConstant(x.real.Floor())
	case e.Fn == syntax.Round:
		return realConstant(Round(x.real))
	case strings.HasPrefix(e.Fn, "@") || c.Fns[e.Fn] != nil:
		panic(syntax.Errorf(e.Span(), "%v is not an exact constant", e).WithHelp("use a literal"))
	case e.Fn == "pow2":
		if x.n > MaxExponent || x.n < -MaxExponent {
			return checked(0, ErrOverflow, e)
		}
		return realConstant(exact.Dyadic(1, int(x.n)))
	case !x.isReal:
		n, err := IntBuiltin(e.Fn, x.n, y.n)
		return checked(n, err, e)
	case e.Fn == "abs":
		return realConstant(x.real.Abs())
	case (x.compare(y) < 0) == (e.Fn == "min"):
		return x
	}
	return y
}

// Pow2 is 2 to the power e.
func Pow2(e int64) *big.Rat {
	power := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(max(e, -e))))
	if e < 0 {
		power.Inv(power)
	}
	return power
}
