package machine

import (
	"fmt"
	"slices"
	"testing"
	"testing/fstest"
)

func TestPhysicalCoresComeFirst(t *testing.T) {
	sys := fstest.MapFS{}
	for cpu, siblings := range []string{"0-1", "0-1", "2-3", "2-3", "4-5", "4-5"} {
		sys[fmt.Sprintf("devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu)] = &fstest.MapFile{Data: []byte(siblings)}
	}
	// CPU 2 is not allowed, so 3 is its core's first.
	if got, want := physicalFirst(sys, []int{0, 1, 3, 4, 5}), []int{0, 3, 4, 1, 5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCgroupQuota(t *testing.T) {
	file := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text + "\n")} }
	for want, sys := range []fstest.MapFS{
		0: {"fs/cgroup/cpu.max": file("max 100000")},
		1: {"fs/cgroup/cpu.max": file("50000 100000")},
		2: {"fs/cgroup/cpu/cpu.cfs_quota_us": file("150000"), "fs/cgroup/cpu/cpu.cfs_period_us": file("100000")},
		3: {"fs/cgroup/slice/cpu.max": file("300000 100000"), "fs/cgroup/slice/scope/cpu.max": file("max 100000")},
		4: {"fs/cgroup/slice/cpu.max": file("800000 100000"), "fs/cgroup/slice/scope/cpu.max": file("400000 100000")},
		5: {"fs/cgroup/cpu/slurm/cpu.cfs_quota_us": file("500000"), "fs/cgroup/cpu/slurm/cpu.cfs_period_us": file("100000"), "fs/cgroup/cpu/slurm/job/cpu.cfs_quota_us": file("-1")},
	} {
		if got := quotaIn(sys, "4:cpu,cpuacct:/slurm/job\n0::/slice/scope\n"); got != int64(want) {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

func TestSlurmNarrowsTheLimits(t *testing.T) {
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	t.Setenv("SLURM_MEM_PER_NODE", "64")
	if CPUs() != 1 || Memory() != 64<<20 {
		t.Errorf("got %d CPUs and %d bytes", CPUs(), Memory())
	}
	t.Setenv("SLURM_CPUS_PER_TASK", "")
	t.Setenv("SLURM_CPUS_ON_NODE", "1")
	if CPUs() != 1 {
		t.Errorf("got %d CPUs of an allocation of 1", CPUs())
	}
	t.Setenv("SLURM_CPUS_PER_TASK", "100000")
	if CPUs() >= 100000 {
		t.Error("Slurm's variable widened the CPUs")
	}
}
