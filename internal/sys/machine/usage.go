package machine

import (
	"io/fs"
	"os"
	"runtime/metrics"
	"strconv"
	"strings"
	"time"
)

// Usage is what this process has taken so far.
type Usage struct {
	// CPU is the user and system time of all its threads.
	CPU time.Duration
	// Memory is the bytes that it holds, and Peak the most that it has held.
	Memory, Peak int64
}

// Used measures the process. Memory is the resident set where Linux tells it, and elsewhere
// what the Go runtime has taken from the system.
func Used() Usage {
	memory, peak := residentIn(os.DirFS("/proc"))
	if memory == 0 {
		memory, peak = runtimeMemory()
	}
	return Usage{CPU: cpuTime(), Memory: memory, Peak: max(memory, peak)}
}

// residentIn returns 0 for what is not known. The peak of getrusage would not do, since it
// starts from the parent's.
func residentIn(proc fs.FS) (memory, peak int64) {
	status, _ := fs.ReadFile(proc, "self/status") // empty on other systems
	for line := range strings.Lines(string(status)) {
		key, value, _ := strings.Cut(line, ":")
		kilobytes, _ := strconv.ParseInt(strings.Trim(value, " \tkB\n"), 10, 64)
		switch key {
		case "VmRSS":
			memory = kilobytes << 10
		case "VmHWM":
			peak = kilobytes << 10
		}
	}
	return memory, peak
}

// runtimeMemory takes all that the runtime has mapped for the peak, since it never unmaps its heap.
func runtimeMemory() (memory, peak int64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	mapped, released := int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64())
	return mapped - released, mapped
}
