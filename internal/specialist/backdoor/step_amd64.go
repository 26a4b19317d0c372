//go:build !purego

package backdoor

import "golang.org/x/sys/cpu"

func run(registers []register, steps []step) {
	if cpu.X86.HasAVX2 {
		runInAVX2(registers, steps)
	} else {
		runInGo(registers, steps)
	}
}

//go:noescape
func runInAVX2(registers []register, steps []step)
