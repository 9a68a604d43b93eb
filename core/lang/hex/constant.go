package hex

import (
	"cmp"
	"maps"
	"math/big"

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

// CodeValue is the number that a code of a numeric type stands for. It uses no parameter.
func (m *Model) CodeValue(numeric string, code int64) (v *big.Rat, err error) {
	defer syntax.Catch(&err)
	return constants{m, nil, map[string]constant{"code": {n: code}}}.eval(m.Numerics[numeric].Value).real, nil
}

// A constant is a real or, if that is nil, an integer or a truth value.
type constant struct {
	n    int64
	real *big.Rat
}

func truth(b bool) constant {
	if b {
		return constant{n: 1}
	}
	return constant{}
}

func (x constant) compare(y constant) int {
	if x.real != nil {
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
	switch e := e.(type) {
	case *syntax.IntLit:
		return constant{n: e.Value}
	case *syntax.RealLit:
		return constant{real: e.Value}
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
			return constant{real: big.NewRat(c.eval(e.X).n, 1)}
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
	if x.real != nil {
		return constant{real: new(big.Rat).Neg(x.real)}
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
	if x.real == nil {
		n, err := Arith(e.Op, x.n, y.n)
		return checked(n, err, e)
	}
	if e.Op == syntax.Div && y.real.Sign() == 0 {
		return checked(0, ErrDivisor, e)
	}
	apply := map[syntax.Op]func(z, x, y *big.Rat) *big.Rat{
		syntax.Add: (*big.Rat).Add, syntax.Sub: (*big.Rat).Sub, syntax.Mul: (*big.Rat).Mul, syntax.Div: (*big.Rat).Quo,
	}[e.Op]
	z := apply(new(big.Rat), x.real, y.real)
	if z.Num().BitLen()+z.Denom().BitLen() > 4*MaxExponent {
		return checked(0, ErrOverflow, e)
	}
	return constant{real: z}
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
	x, y := args[0], args[len(args)-1]
	switch {
	case e.Fn == "pow2":
		if x.n > MaxExponent || x.n < -MaxExponent {
			return checked(0, ErrOverflow, e)
		}
		return constant{real: Pow2(x.n)}
	case x.real == nil:
		n, err := IntBuiltin(e.Fn, x.n, y.n)
		return checked(n, err, e)
	case e.Fn == "abs":
		return constant{real: new(big.Rat).Abs(x.real)}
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
