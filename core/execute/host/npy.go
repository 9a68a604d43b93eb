package host

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/bolt-prover/bolt/core/execute/machine"
)

var npyReaders = map[string]func(*npy.Reader) ([]int64, error){
	"i1": readAs[int8], "i2": readAs[int16], "i4": readAs[int32], "i8": readAs[int64],
	"u1": readAs[uint8], "u2": readAs[uint16], "u4": readAs[uint32], "u8": readAs[uint64],
}

func readAs[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](r *npy.Reader) (codes []int64, err error) {
	var elements []T
	err = r.Read(&elements)
	for _, e := range elements {
		if e > 0 && uint64(e) > math.MaxInt64 {
			return nil, fmt.Errorf("%d is too large for a code", e)
		}
		codes = append(codes, int64(e))
	}
	return codes, err
}

// readNPY reads an array of integers that must have a shape, and gives it row-major.
func readNPY(data []byte, shape []int64) (codes []int64, err error) {
	defer func() {
		if recover() != nil { // the library trusts the header
			err = errors.New("its header is damaged")
		}
	}()
	if data[6] > 1 && int64(binary.LittleEndian.Uint32(data[8:12])) > int64(len(data)) {
		return nil, errors.New("its header is cut short")
	}
	rest := bytes.NewReader(data)
	r, err := npy.NewReader(rest)
	if err != nil {
		return nil, err
	}
	about := r.Header.Descr
	if !slices.EqualFunc(about.Shape, shape, func(a int, b int64) bool { return int64(a) == b }) {
		return nil, fmt.Errorf("the array has the shape %s", strings.ReplaceAll(fmt.Sprint(about.Shape), " ", ", "))
	}
	kind := strings.Trim(about.Type, "'<>|=")
	if npyReaders[kind] == nil {
		return nil, fmt.Errorf("its elements have the type %s", about.Type)
	}
	size := float64(kind[1] - '0')
	for _, n := range shape {
		size *= float64(n)
	}
	if size != float64(rest.Len()) {
		return nil, fmt.Errorf("it has %d bytes of data, not %.0f", rest.Len(), size)
	}
	if codes, err = npyReaders[kind](r); err != nil || !about.Fortran {
		return codes, err
	}
	rowMajor := make([]int64, len(codes))
	for i := range rowMajor {
		place := int64(0)
		for axis, k := range slices.Backward(machine.Unflatten(shape, int64(i))) {
			place = place*shape[axis] + k
		}
		rowMajor[i] = codes[place]
	}
	return rowMajor, nil
}
