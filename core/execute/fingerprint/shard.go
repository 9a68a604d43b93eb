package fingerprint

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Shard is one of Count parts of a proof, from 1. Each has a run of the stages, and takes those before it to be right.
// The last also has the ensures. The zero Shard is the whole proof.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// cut gives the clauses that the shard judges: from first, up to but not including end. The parts have about equal work.
func (s Shard) cut(m *hex.Model, sizes hex.Sizes) (first, end int, err error) {
	stages := len(m.Stages)
	if s.Count == 0 {
		return 0, stages + len(m.Ensures), nil
	} else if s.Index < 1 || s.Index > s.Count || s.Count > stages {
		return 0, 0, syntax.Errorf(syntax.Span{}, "there is no shard %d/%d of a mapping with %s", s.Index, s.Count, hex.Count(stages, "stage", "stages")).
			WithHelp("shards are counted from 1, and each needs a stage of its own")
	}
	var upTo []int64 // the work of each stage's spec and of all that are declared before it
	for _, stage := range m.Stages {
		upTo = append(upTo, int64(unroll.WorkOf(m, sizes, m.Specs[:1+slices.Index(m.Specs, m.Spec(hex.Staged(stage)))])))
	}
	for part := 1; part <= s.Index; part++ {
		first, end = end, end+1
		for end < stages-(s.Count-part) && (part == s.Count || upTo[end] <= slices.Max(upTo)/int64(s.Count)*int64(part)) {
			end++
		}
	}
	if s.Index == s.Count {
		end += len(m.Ensures)
	}
	return first, end, nil
}

// clauseBuffers names the buffers that a shard must follow before its first stage.
func (j *job) clauseBuffers() map[string]bool {
	names := map[string]bool{}
	for _, clause := range slices.Concat(j.model.Givens, j.clauses, j.model.Keeps) {
		for _, cell := range hex.Cells(clause.Cell) {
			name, _ := hex.Access(cell)
			names[name] = true
		}
	}
	return names
}

// Digest names a question. Shards make one proof if they are all proved, and have one digest.
func Digest(m *hex.Model, sizes hex.Sizes, t *trace.Trace, count int, precision hex.Precision) string {
	hash := sha256.New()
	fmt.Fprintln(hash, count, precision, sizes)
	for _, c := range m.Constants {
		fmt.Fprintln(hash, c.Name, c.Number)
	}
	var last *syntax.Source
	for _, decl := range m.Decls {
		if source := decl.Span().Source; source != last && source != nil {
			last = source
			fmt.Fprintf(hash, "%q\n", source.Text)
		}
	}
	if t != nil {
		for _, c := range t.Commands {
			fmt.Fprintf(hash, "%d %x %x %d\n", c.Kind, c.Address, c.Data, c.Bytes)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:12])
}
