package machine

import "slices"

// maxCauses bounds the commands remembered for one cell; the latest are kept.
const maxCauses = 48

// A Depends is a set of issued commands. Zero is the empty set.
type Depends int32

// blame is a dynamic slice: what a statement stores depends on all that it and the conditions and
// bounds around it have read.
type blame struct {
	running int32   // the present command in Machine.Issued, from 1
	depends Depends // of what is being computed
	sets    [][]int32
	numbers map[[maxCauses]int32]Depends
	unions  map[[2]Depends]Depends
}

func (b *blame) intern(set []int32) Depends {
	if b.numbers == nil {
		b.sets, b.numbers, b.unions = make([][]int32, 1), map[[maxCauses]int32]Depends{}, map[[2]Depends]Depends{}
	}
	var key [maxCauses]int32
	set = set[max(len(set)-maxCauses, 0):]
	copy(key[:], set)
	if b.numbers[key] == 0 {
		b.numbers[key], b.sets = Depends(len(b.sets)), append(b.sets, set)
	}
	return b.numbers[key]
}

func (b *blame) dependOn(more Depends) {
	pair := [2]Depends{b.depends, more}
	union, ok := b.unions[pair]
	if !ok {
		set := slices.Concat(b.sets[b.depends], b.sets[more])
		slices.Sort(set)
		union = b.intern(slices.Compact(set))
		b.unions[pair] = union
	}
	b.depends = union
}

// Causes lists a set's commands in the order of issue. Without Config.Blame there are none.
func (m *Machine) Causes(set Depends) (causes []Issue) {
	if set == 0 {
		return nil
	}
	for _, number := range m.sets[set] {
		causes = append(causes, m.Issued[number-1])
	}
	return causes
}
