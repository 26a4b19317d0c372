package machine

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// sysfs is absent outside Linux, where every look-up in it finds nothing.
var sysfs = os.DirFS("/sys")

func readText(sys fs.FS, path string) string {
	text, _ := fs.ReadFile(sys, path) // a missing file reads as empty
	return strings.TrimSpace(string(text))
}

// physicalFirst orders CPUs so that no core gets its second hardware thread
// before every core has its first.
func physicalFirst(sys fs.FS, cpus []int) []int {
	threads, turn := map[string]int{}, map[int]int{}
	for _, cpu := range cpus {
		if core := readText(sys, fmt.Sprintf("devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu)); core != "" {
			turn[cpu] = threads[core]
			threads[core]++
		}
	}
	return slices.SortedStableFunc(slices.Values(cpus), func(a, b int) int { return cmp.Compare(turn[a], turn[b]) })
}
