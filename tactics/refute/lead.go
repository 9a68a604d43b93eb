package refute

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// suspects is how many instances of a clause one trial holds against the spec.
const suspects = 256

// amplitudes bound the inputs of each trial. Large ones saturate a layer's outputs and small ones vanish in its
// rounding, and either can hide a fault.
var amplitudes = []int64{1 << 7, 1 << 4, 1 << 31}

// Pursue runs the hardware on random data.
func (g Guide) Pursue(lead *fingerprint.Lead) (*fingerprint.Witness, []unroll.Finding) {
	if lead.CanTry {
		for _, amplitude := range amplitudes {
			if w := lead.Try(drawn(lead.Seed, amplitude), spread(lead)); w != nil {
				return w, []unroll.Finding{witnessed(lead, w, amplitude)}
			}
		}
	}
	finding, d := unroll.Finding{}, details{}
	if lead.Fault != nil {
		finding = faultFinding(lead.Fault)
		d = finding.Details
	} else {
		finding = unroll.Finding{At: lead.Clause.At, Summary: fmt.Sprintf("%s is not seen to be right, nor is any data found on which it is wrong", instance(lead, lead.Places[0]))}
		d.add("suspect", "%s", share(lead))
	}
	if finding.Details = nil; lead.Clause != nil && lead.Clause.Kind == syntax.Stage {
		(*details)(&finding.Details).add("stage", "%s", stageOf(lead))
	}
	if lead.Fault == nil && !lead.CanTry {
		d.add("help", "use --engine unroll, at smaller sizes if need be; fingerprints confirm a fault only with --require bits, on integers")
	} else if lead.Fault != nil && lead.Fault.Kind == machine.Unsupported {
		d.add("help", "--engine unroll takes more kinds of mapping; in a network, give each layer a stage")
	}
	finding.Details = append(finding.Details, d...)
	return nil, []unroll.Finding{finding}
}

// drawn gives each element a value of its own within an amplitude, or as near to that as its range has.
func drawn(seed uint64, amplitude int64) fingerprint.Data {
	var last *precision.Domain
	var least, greatest int64
	return func(input int, element int64, values *precision.Domain) int64 {
		if values != last {
			last = values
			least, _ = values.Near(exact.Int(-amplitude)).Int64()
			greatest, _ = values.Near(exact.Int(amplitude)).Int64()
		}
		var source rand.PCG
		source.Seed(seed+uint64(input)*0x9E3779B97F4A7C15, uint64(element))
		source.Uint64()
		return least + int64(source.Uint64()%uint64(greatest-least+1))
	}
}

// spread picks suspects at random, but always the first. With no mismatch to go by, any instance is one.
func spread(lead *fingerprint.Lead) (places []int64) {
	count, place := int64(len(lead.Places)), func(i int64) int64 { return lead.Places[i] }
	if lead.Places == nil {
		count, place = instances(lead), func(i int64) int64 { return i }
	}
	random := rand.New(rand.NewPCG(lead.Seed, 0))
	for i := range min(count, suspects) {
		if count > suspects && i > 0 {
			i = random.Int64N(count)
		}
		places = append(places, place(i))
	}
	slices.Sort(places)
	return slices.Compact(places)
}

func instances(lead *fingerprint.Lead) int64 {
	count := int64(1)
	for _, extent := range lead.Shape {
		count *= extent
	}
	return count
}

func instance(lead *fingerprint.Lead, place int64) string {
	return machine.Quote(lead.Instance(machine.Unflatten(lead.Shape, place)))
}

func share(lead *fingerprint.Lead) string {
	return fmt.Sprintf("the fingerprints of %d of %s differ, from %s to %s", len(lead.Places), hex.Count(int(instances(lead)), "output", "outputs"),
		instance(lead, lead.Places[0]), instance(lead, lead.Places[len(lead.Places)-1]))
}

func stageOf(lead *fingerprint.Lead) string {
	stages, name := lead.Model.Stages, hex.Staged(lead.Clause)
	number := slices.Index(stages, lead.Clause) + 1
	if lead.Fault != nil && lead.Fault.Kind == machine.Hazard && lead.IsWritten && number < len(stages) {
		return fmt.Sprintf("%s, number %d of %d, is next: %s is written, but no fence has ended it", hex.Staged(stages[number]), number+1, len(stages), name)
	}
	return fmt.Sprintf("%s, number %d of %d, is the first that is not proved", name, number, len(stages))
}

func witnessed(lead *fingerprint.Lead, w *fingerprint.Witness, amplitude int64) unroll.Finding {
	var d details
	if lead.Clause.Kind == syntax.Stage {
		d.add("stage", "%s", stageOf(lead))
	}
	d.add("with", "random inputs up to %d in magnitude, which --seed %d draws again", amplitude, lead.Seed)
	if d.add("wrong", "%d of the %d that were tried", w.Wrong, w.Tried); lead.Places != nil {
		d.add("suspect", "%s", share(lead))
	}
	if w.Writer == nil {
		d.add("written by", "nothing")
	} else {
		d.add("written by", "%s", describe(*w.Writer))
	}
	return unroll.Finding{At: lead.Clause.At, Details: d,
		Summary: fmt.Sprintf("%v holds %v, but %s is %v", w.Cell, w.Got, machine.Quote(lead.Instance(w.Counters)), w.Want)}
}
