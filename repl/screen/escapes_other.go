//go:build !windows

package screen

import "os"

func acceptsEscapes(*os.File) bool { return true }
