//go:build !amd64 || purego

package backdoor

func run(registers []register, steps []step) { runInGo(registers, steps) }
