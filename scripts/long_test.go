//go:build soak

package scripts_test

import "testing"

func TestLongSizesOfTheGoldenCases(t *testing.T) { sizesOfTheGoldenCases(t) }

func TestLongOtherSizes(t *testing.T) { otherSizes(t) }

func TestLongExportsAreWhatASolverExpects(t *testing.T) { exportsAreWhatASolverExpects(t) }

func TestLongFaultsThatThePapersSizesHide(t *testing.T) { faultsThatThePapersSizesHide(t) }
