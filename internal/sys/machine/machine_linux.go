package machine

import (
	"os"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Cores returns the CPUs that the process may run on, physical cores first.
func Cores() ([]int, error) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(os.Getpid(), &allowed); err != nil {
		return nil, err
	}
	var cpus []int
	for cpu := 0; len(cpus) < allowed.Count(); cpu++ {
		if allowed.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return physicalFirst(sysfs, cpus), nil
}

// Pin binds the calling thread to a CPU, until unpin is called on it. The
// caller must have locked its goroutine to the thread.
func Pin(cpu int) (unpin func() error, err error) {
	var before, only unix.CPUSet
	if err := unix.SchedGetaffinity(0, &before); err != nil {
		return nil, err
	}
	only.Set(cpu)
	if err := unix.SchedSetaffinity(0, &only); err != nil {
		return nil, err
	}
	return func() error { return unix.SchedSetaffinity(0, &before) }, nil
}

// addressRoom returns the memory that is safe under ulimit -v and -d, or 0 without them.
// The Go runtime dies when it is refused addresses. It takes them 64 MB at a time and never
// gives any back, so only a part of what is left can be counted on.
func addressRoom() (room int64) {
	const arena, divisor = 64 << 20, 3
	for resource, column := range map[int]int{unix.RLIMIT_AS: totalColumn, unix.RLIMIT_DATA: dataColumn} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < 1<<62 {
			room = least(room, max((int64(limit.Cur)-mapped(column)-arena)/divisor, 1))
		}
	}
	return room
}

// These columns of /proc/self/statm count the pages that the two limits apply to.
const totalColumn, dataColumn = 0, 5

// mapped returns the bytes in such a column, or 0 if they are not known.
func mapped(column int) int64 {
	text, _ := os.ReadFile("/proc/self/statm")
	columns := strings.Fields(string(text))
	if column >= len(columns) {
		return 0
	}
	pages, _ := strconv.ParseInt(columns[column], 10, 64)
	return pages * int64(os.Getpagesize())
}

const hugePage = 2 << 20

// PreferHugePages asks that the memory be backed by huge pages, which spare
// page faults and TLB misses, and let a large process exit at once.
func PreferHugePages(memory []byte) { advise(memory, unix.MADV_HUGEPAGE) }

// Discard gives the pages of a large array back to the system now, instead of
// after the next garbage collection. The array's contents are lost.
func Discard(memory []byte) { advise(memory, unix.MADV_DONTNEED) }

// advise applies to the huge pages that lie wholly inside the memory.
func advise(memory []byte, advice int) {
	if len(memory) < hugePage {
		return
	}
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % hugePage)
	if whole := (len(memory) - skip) / hugePage * hugePage; whole > 0 {
		_ = unix.Madvise(memory[skip:skip+whole], advice) // only a hint
	}
}
