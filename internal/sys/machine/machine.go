// Package machine finds out what this process may use of its computer, and
// asks the operating system for cores and huge pages.
package machine

import (
	"cmp"
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// CPUs returns how many threads the process can keep busy: the least of what
// its affinity mask, its cgroup's quota, GOMAXPROCS and Slurm allow.
func CPUs() int {
	return int(least(
		int64(runtime.GOMAXPROCS(0)), // follows the first three, but not a quota below 2
		quotaCPUs(),
		cmp.Or(fromEnv("SLURM_CPUS_PER_TASK"), fromEnv("SLURM_CPUS_ON_NODE")), // only --cpus-per-task sets the first
	))
}

// Memory returns the bytes that the process may use: the least of the machine's
// memory, its cgroup's limit, its Slurm allocation and what ulimit leaves. It is 0 if none is known.
func Memory() int64 {
	const megabyte = 1 << 20
	return least(
		from(memlimit.FromSystem),
		from(memlimit.FromCgroup),
		addressRoom(),
		megabyte*fromEnv("SLURM_MEM_PER_NODE"),
		megabyte*fromEnv("SLURM_MEM_PER_CPU")*fromEnv("SLURM_CPUS_ON_NODE"),
	)
}

// Threads returns how many workers' threads ulimit leaves room for.
func Threads() int {
	if room := addressRoom(); room > 0 {
		return int(min(max(room/threadAddresses, 1), math.MaxInt32))
	}
	return math.MaxInt32
}

// least returns the least of the limits that are positive, or 0.
func least(limits ...int64) (found int64) {
	for _, limit := range limits {
		if limit > 0 && (found == 0 || limit < found) {
			found = limit
		}
	}
	return found
}

func from(provider memlimit.Provider) int64 {
	bytes, err := provider()
	if err != nil {
		return 0
	}
	return int64(bytes)
}

func fromEnv(name string) int64 {
	n, err := strconv.ParseInt(os.Getenv(name), 10, 32)
	if err != nil {
		return 0
	}
	return n
}

// Processor returns the model of the CPU, where Linux tells it.
func Processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // empty on other systems
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
