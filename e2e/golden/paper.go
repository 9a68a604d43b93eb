package golden

import (
	"maps"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
)

// A Row is a line of the paper's table of timings.
type Row struct {
	Script, Sizes string
	Paper         string // the time that it reports
}

// PaperRows lists the thirteen, each mapping's from the smallest.
var PaperRows = []Row{
	{"flexasr-addpool", "banks=2 lanes=4 rows=4 cols=4", "1 s"},
	{"flexasr-addpool", "banks=16 lanes=16 rows=32 cols=64", "361 s"},
	{"flexasr-maxpool", "banks=16 lanes=16 rows=32 cols=64", "313 s"},
	{"flexasr-meanpool", "banks=16 lanes=16 rows=32 cols=64", "391 s"},
	{"flexasr-linear", "banks=4 pes=2 lanes=8 rows=4 inputs=16 outputs=16", "423 s"},
	{"flexasr-linear", "banks=8 pes=4 lanes=8 rows=8 inputs=32 outputs=32", "18,351 s"},
	{"flexasr-linear", "banks=16 pes=4 lanes=16 rows=16 inputs=64 outputs=64", "over 6 h"},
	{"hlscnn-conv2d", "lanes=2 filters=2 channels=2 rows=5 cols=5", "413 s"},
	{"hlscnn-conv2d", "lanes=4 filters=8 channels=8 rows=12 cols=12", "over 6 h"},
	{"hlscnn-conv2d", "lanes=8 filters=8 channels=8 rows=12 cols=12", "not tried"},
	{"hlscnn-conv2d-accum", "lanes=2 filters=2 channels=2 rows=5 cols=5", "4 s"},
	{"hlscnn-conv2d-accum", "lanes=4 filters=8 channels=8 rows=12 cols=12", "7,750 s"},
	{"hlscnn-conv2d-accum", "lanes=8 filters=8 channels=8 rows=12 cols=12", "20,579 s"},
}

// Set reads sizes written as rows=4 cols=8.
func Set(text string) hex.Sizes {
	return maps.Collect(func(yield func(string, int64) bool) {
		for _, pair := range strings.Fields(text) {
			name, digits, _ := strings.Cut(pair, "=")
			value, err := strconv.ParseInt(digits, 10, 64)
			if err != nil {
				panic(err)
			}
			yield(name, value)
		}
	})
}
