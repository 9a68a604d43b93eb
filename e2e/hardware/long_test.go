//go:build soak

package hardware

import "testing"

var launches = []string{"gemm", "alu-max", "alu-shr", "gemm-wrap", "dense-vt1", "dense-vt2", "blocked-vt1", "blocked-vt2", "conv-bias", "conv-pad", "conv-stride2", "conv-vt2"}

func TestLongVerdicts(t *testing.T) { checkVerdicts(t, true) }

func TestLongMappingsAtRandomSizes(t *testing.T) { proveAtRandomSizes(t, 3, 10) }

func TestLongLintAgreesWithEverySchedule(t *testing.T) { lintRandomFlags(t, 20, launches...) }

func TestSoakMappingsAtRandomSizes(t *testing.T) { proveAtRandomSizes(t, 1, 40) }

func TestSoakLintAgreesWithEverySchedule(t *testing.T) { lintRandomFlags(t, 250, launches...) }
