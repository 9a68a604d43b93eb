package e2e

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/e2e/golden"
)

// The default sizes of int8/matmul, and where its windows lie.
const (
	int8Rows, int8Depth, int8Cols = 3, 8, 4
	int8Mem, int8Bias             = 0x100000, 0x200000
	int8B                         = int8Mem + int8Rows*int8Depth
	int8C                         = int8B + int8Depth*int8Cols
)

// A busImage has the bytes that some words of four put at each address.
type busImage map[int]byte

func (image busImage) add(t *testing.T, line, format string) {
	var address int
	var word uint32
	_, err := fmt.Sscanf(line, format, &address, &word)
	golden.Must(t, err)
	for k, b := range binary.LittleEndian.AppendUint32(nil, word) {
		image[address+k] = b
	}
}

// product is the operator, in Go's own integers.
func (image busImage) product(y, x int) int8 {
	at := int8Bias + 4*x
	total := int(int32(binary.LittleEndian.Uint32([]byte{image[at], image[at+1], image[at+2], image[at+3]})))
	for z := range int8Depth {
		total += (int(int8(image[int8Mem+int8Depth*y+z])) + 3) * (int(int8(image[int8B+int8Cols*z+x])) - 2)
	}
	return int8(max(-128, min((total+256)>>9+5, 127)))
}

func TestEachInt8TwinHasATraceThatGivesWrongBytes(t *testing.T) {
	t.Parallel()
	for twin, mode := range map[string]string{"truncates": "0x209", "short-sum": "0xB09", "unsigned": "0x709", "no-clip": "0x109"} {
		dir := t.TempDir()
		if out, code := boltIn(t, dir, "verify", "int8/faults/"+twin, "--counterexample", "t.csv"); code != 1 {
			t.Fatalf("%s: %s", twin, out)
		}
		saved, written := read(t, dir, "t.csv"), busImage{}
		for line := range strings.Lines(saved) {
			if strings.HasPrefix(line, "2,W,0x001") || strings.HasPrefix(line, "2,W,0x002") {
				written.add(t, line, "2,W,0x%x,0x%x")
			}
		}
		wrongBytes := func(trace string) (count int) {
			write(t, trace, dir, "run.csv")
			replies := busImage{}
			for line := range strings.Lines(succeeds(t, dir, "simulate", "int8", "run.csv")) {
				replies.add(t, line, "0x%x 0x%x")
			}
			for i := range int8Rows * int8Cols {
				if got, isRead := replies[int8C+i]; !isRead || int8(got) != written.product(i/int8Cols, i%int8Cols) {
					count++
				}
			}
			return count
		}
		if wrongBytes(saved) == 0 {
			t.Errorf("%s: the bytes are right for\n%s", twin, saved)
		}
		if mended := strings.Replace(saved, "0x00000014,"+mode, "0x00000014,0x309", 1); wrongBytes(mended) != 0 {
			t.Errorf("%s: the bytes are wrong even with the right mode:\n%s", twin, mended)
		}
	}
}
