package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// An excess is a model, a mapping or a command line that is past a limit, with the refusal to expect.
type excess struct {
	body, declared string // in the model: what its command does, and more declarations
	host, more     string // in the mapping: more MMIO code, and more declarations
	command        string
	code           int
	says           string
}

// The cap on time is far above what a refusal takes: it is there to end a hang.
func TestLimitsAreRefusedUnderACap(t *testing.T) {
	t.Parallel()
	doubling, power := "def d0(a) = a + a\n", "n"
	for i := range 40 {
		doubling += fmt.Sprintf("def d%d(a) = d%d(d%[2]d(a))\n", i+1, i)
		power = fmt.Sprintf("(%s + n / %d) * (n %% %[2]d + 1)", power, i+2)
	}
	refusedUnder(t, "ulimit -d 2000000; ulimit -t 20", map[string]excess{
		"file size":            {more: strings.Repeat("// padding\n", 400_000), command: "verify op.hex", code: 2, says: "limit of 4 MiB"},
		"an endless file":      {command: "simulate unit.hex /dev/zero", code: 2, says: "256 MiB"},
		"nesting":              {more: "assume " + strings.Repeat("(", 1e6), command: "verify op.hex", code: 2, says: "400 levels"},
		"import depth":         {more: `import "0.hex"`, command: "verify op.hex", code: 2, says: "32 deep"},
		"import cycle":         {more: `import "op.hex"`, command: "verify op.hex", code: 2, says: "imports itself"},
		"def expansion":        {more: doubling, command: "verify op.hex", code: 2, says: "200000 nodes"},
		"a parameter":          {command: "verify op.hex --set n=2000000000000", code: 2, says: "2^40"},
		"overflow":             {more: "deriving cube = n * n * n", command: "verify op.hex --set n=4000000", code: 2, says: "overflow"},
		"unrolled work":        {command: "verify flexasr/linear --set rows=128,inputs=2048,outputs=2048 --engine unroll", code: 3, says: "induction"},
		"fingerprints' work":   {command: "verify gemmini/matmul --set rows=20000,cols=20000,depth=20000,b_at=0x100000000,d_at=0x200000000,c_at=0x400000000 --trace forever.csv", code: 3, says: "fingerprints stop"},
		"fingerprints' memory": {command: "verify flexasr/linear --set rows=128,inputs=2048,outputs=2048 --memory 16", code: 3, says: "16 MiB"},
		"simulated steps":      {body: "for i < go.n { at := i }", command: "simulate unit.hex forever.csv", code: 2, says: "steps"},
		"unrolled steps":       {body: "for i < go.n { for j < go.n { at := i } }", command: "verify op.hex --set n=1000000", code: 3, says: "steps"},
		"cells":                {body: "for i < go.n { mem[65536 * i] := 0 }", command: "verify op.hex --set n=10000000", code: 3, says: "cells"},
		"degree":               {body: "for i < go.n { mem[0] := times(mem[0], mem[0]) }", command: "verify op.hex --set n=64", code: 3, says: "factors"},
		"summands":             {body: "for i < go.n { mem[0] := plus(mem[0], mem[i + 2]) } mem[0] := times(mem[0], mem[0])", command: "verify op.hex --set n=20000", code: 3, says: "summands"},
		"bits":                 {body: "for i < go.n { mem[0] := shrink(mem[0]) }", command: "verify op.hex --set n=100", code: 3, says: "bits"},
		"a trace's data":       {command: "simulate unit.hex wide.csv", code: 2, says: "digits"},
		"terms of a proof":     {more: "deriving big = " + power, command: "run op.bolt --set n=0", code: 2, says: "in the proof has too many"},
		"a cell's width":       {declared: "numeric Wide: bv63 value code", command: "verify op.hex", code: 2, says: "62"},
		"a field's width":      {declared: "command wide at 16 { n: [64:0] } { }", command: "verify op.hex", code: 2, says: "at most 64 bits"},
		"a field's value":      {declared: "command wide at 16 { n: [63:0] }", host: "hw_call wide(n = 1 << 62)", command: "verify op.hex", code: 3, says: "at most 62 bits"},
	})
}

// refusedUnder runs the real binary on each case, in a shell that has set these caps.
func refusedUnder(t *testing.T, caps string, cases map[string]excess) {
	const unit = `accelerator unit
numeric W: bv16 value code
fn times(a, b: W): W ideal a * b
fn plus(a, b: W): W ideal a + b
fn shrink(a: W): W ideal a * pow2(-4000) / 3
buffer mem: Buffer[1 << 40] of W
register at: u60
command go at 0 { n: [59:0] } { BODY }
`
	const op = `mapping op on unit
app-params n = 2
input x: Real[2]
given forall i < 2: mem[i] == x[i] as W
mmio { HOST hw_call go(n = n) }
ensure mem[0] == x[0] as W
`
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			write(t, strings.Replace(unit, "BODY", c.body, 1)+c.declared, dir, "unit.hex")
			write(t, strings.Replace(op, "HOST", c.host, 1)+c.more, dir, "op.hex")
			write(t, "load op.hex\ncheck\n", dir, "op.bolt")
			write(t, "0,W,0x0,0xffffffffffffff\n", dir, "forever.csv")
			write(t, "0,W,0x0,0x"+strings.Repeat("f", 1e6), dir, "wide.csv")
			for i := range 40 {
				if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".hex")), fmt.Appendf(nil, `import "%d.hex"`, i+1), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			output, code := shell(dir, caps+"; exec bolt "+c.command)
			if code != c.code || !strings.Contains(output, c.says) {
				t.Errorf("want exit code %d and %q, got %d after:\n%.600s", c.code, c.says, code, output)
			}
		})
	}
}
