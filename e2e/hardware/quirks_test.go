package hardware

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/golden"
)

// lowestBits has where VTA's fields start.
var lowestBits = map[string]uint{
	"opcode": 0, "pop_prev": 3, "pop_next": 4, "push_prev": 5, "push_next": 6, "type": 7, "sram": 10, "dram": 26, "y": 64, "x": 80, "top": 112,
	"reset": 7, "end": 21, "outer": 35, "inner": 49, "src_out": 86, "op": 108, "use_imm": 111, "imm": 112,
}

// assembled is a launch of instructions, each a list of field=value or of flags, between semicolons.
func assembled(program string) (stream string) {
	spelt := strings.NewReplacer("GEMM", "opcode=2 end outer inner", "ALU", "opcode=4 end outer inner use_imm", "FINISH", "opcode=3",
		"STORE", "opcode=1 dram=1024 y x pop_prev push_prev").Replace("y x;" + program)
	instructions := strings.Split(spelt, ";")
	for pc, fields := range instructions {
		word := new(big.Int)
		for field := range strings.FieldsSeq(fields) {
			name, written, _ := strings.Cut(field, "=")
			value := int64(1)
			_, _ = fmt.Sscan(written, &value)
			word.Or(word, new(big.Int).Lsh(big.NewInt(value&0xffff), lowestBits[name]))
		}
		bytes := word.FillBytes(make([]byte, 16))
		slices.Reverse(bytes)
		stream += fmt.Sprintf("mem %#x %x\n", 0x1000+16*pc, bytes)
	}
	return stream + fmt.Sprintf("write 0x43c00010 %#x\nwrite 0x43c00018 0x1000\n", len(instructions)) +
		"write 0x43c00000 0x1\nwrite 0x43c01000 0x81\nwrite 0x43c02000 0x81\nwrite 0x43c03000 0x81\nwait\n"
}

// Each wrong stream is one on which VTA's simulator and its HLS design differ. The one beside it is as near as can be, and right.
func TestVTAsQuirksAreRefused(t *testing.T) {
	const stored, finish = " push_next; STORE type=4; FINISH pop_next", "; FINISH"
	m, sizes := golden.Load(t, "vta", nil)
	for _, c := range []struct{ right, wrong, says string }{
		{"type=3 y x; ALU" + stored, "ALU; type=3 y x" + stored, "store different bytes"},
		{"GEMM" + stored, "GEMM reset" + stored, "store different bytes"},
		{"ALU push_next; STORE type=4; type=3 y x pop_next" + finish, "ALU push_next; STORE type=4; type=3 y x; FINISH pop_next", "a hazard"},
		{"ALU op=3 imm=15" + finish, "ALU op=3 imm=16" + finish, "outside its within"},
		{"ALU op=3 imm=-16" + finish, "ALU op=3 imm=-17" + finish, "outside its within"},
		{"ALU op=2" + finish, "ALU op=4" + finish, "differ on this op"},
		{"type=3 y x" + finish, "type=5 y x" + finish, "differ on this LOAD"},
		{"type=2 y x top" + finish, "type=1 y x top" + finish, "differ on this LOAD"},
		{"y x=2" + finish, "y=2 x" + finish, "differ on this LOAD"},
		{"type=2 y" + finish, "type=2 y top" + finish, "differ on this LOAD"},
		{"ALU" + stored, "ALU push_next; STORE type=4 top; FINISH pop_next", "with no padding"},
		{"ALU" + stored, "ALU push_next; STORE type=3; FINISH pop_next", "a STORE is of out"},
		{"type=2 y x sram=2047" + finish, "type=2 y x=2 sram=2047" + finish, "out of bounds"},
		{"ALU outer=3 src_out=1023" + finish, "ALU outer=3 src_out=1024" + finish, "an index past acc"},
		{"opcode=4" + finish, "opcode=5" + finish, "none of these formats"},
		{"type=2 push_next" + finish, "type=2 push_prev" + finish, "nothing lies before"},
		{"opcode=1 push_prev" + finish, "opcode=1 push_next" + finish, "nothing lies after"},
		{"ALU" + stored, "ALU push_next; STORE type=4" + finish, "a hazard"},
		{"FINISH", "GEMM", "nothing pushes done"},
		// The load module runs the second instruction last, and it lies at element 257.
		{"type=2 pop_next; ALU push_next; STORE type=4; pop_next push_prev" + finish,
			"type=2 pop_next; ALU push_next; opcode=1 dram=257 y x pop_prev push_prev type=4; pop_next push_prev" + finish, "overwritten as it waited"},
	} {
		for program, says := range map[string]string{c.right: "", c.wrong: c.says} {
			stream, err := trace.Parse("stream", []byte(assembled(program)))
			golden.Must(t, err)
			lint, err := kernel.LintTrace(t.Context(), m, sizes, stream)
			golden.Must(t, err)
			if says == "" && lint.Fault != nil || says != "" && (lint.Outcome() != kernel.Refuted || !strings.Contains(lint.Fault.Msg, says)) {
				t.Errorf("%s: %v, want %q", program, lint.Fault, says)
			}
		}
	}
}
