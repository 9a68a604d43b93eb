package cli

import (
	"fmt"
	"os"
	"strings"
)

// freeMemory gives the bytes that Linux has available, within the limit of this control group. Elsewhere it guesses.
func freeMemory() int64 {
	free := int64(16 << 30)
	if info, err := os.ReadFile("/proc/meminfo"); err == nil {
		var kibibytes int64
		if _, rest, _ := strings.Cut(string(info), "MemAvailable:"); scans(rest, &kibibytes) {
			free = kibibytes << 10
		}
	}
	var limit int64
	if text, err := os.ReadFile("/sys/fs/cgroup/memory.max"); err == nil && scans(string(text), &limit) {
		free = min(free, limit)
	}
	return free
}

func scans(text string, n *int64) bool {
	_, err := fmt.Sscan(text, n)
	return err == nil
}
