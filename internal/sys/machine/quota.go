package machine

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

func quotaCPUs() int64 { return quotaIn(sysfs, readText(os.DirFS("/proc"), "self/cgroup")) }

// quotaIn returns the least CPU quota of a process's cgroup and of those above it, rounded up,
// or 0. Membership is the text of /proc/self/cgroup. A container may see its own as the root.
func quotaIn(sys fs.FS, membership string) (cpus int64) {
	unified, legacy := "/", "/"
	for line := range strings.Lines(membership) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			unified = fields[2]
		case slices.Contains(strings.Split(fields[1], ","), "cpu"):
			legacy = fields[2]
		}
	}
	for _, group := range lineage(unified) {
		cpus = least(cpus, parseQuota(readText(sys, path.Join("fs/cgroup", group, "cpu.max"))))
	}
	for _, group := range lineage(legacy) {
		folder := path.Join("fs/cgroup/cpu", group)
		if quota := readText(sys, folder+"/cpu.cfs_quota_us"); quota != "" && quota != "-1" {
			cpus = least(cpus, parseQuota(quota+" "+readText(sys, folder+"/cpu.cfs_period_us")))
		}
	}
	return cpus
}

// lineage returns a group and each above it.
func lineage(group string) (groups []string) {
	for group = path.Clean("/" + group); group != "/"; group = path.Dir(group) {
		groups = append(groups, group)
	}
	return append(groups, "/")
}

func parseQuota(text string) int64 {
	var quota, period int64
	if _, err := fmt.Sscan(text, &quota, &period); err != nil || quota <= 0 || period <= 0 {
		return 0
	}
	return (quota + period - 1) / period
}
