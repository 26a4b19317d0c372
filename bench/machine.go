package bench

import (
	"os"
	"runtime"

	"github.com/psat/psat/internal/sys/machine"
)

type machineInfo struct {
	Host   string `json:"host"`
	System string `json:"system"`
	CPU    string `json:"cpu"`
	Cores  int    `json:"cores"`
	Bytes  int64  `json:"bytes"`
}

func thisMachine() machineInfo {
	host, _ := os.Hostname() // empty if it has none
	return machineInfo{
		Host: host, System: runtime.GOOS + "/" + runtime.GOARCH,
		CPU: machine.Processor(), Cores: machine.CPUs(), Bytes: machine.Memory(),
	}
}
