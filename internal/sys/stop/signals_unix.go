//go:build unix

package stop

import (
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

var saveSignals = []os.Signal{syscall.SIGUSR1}

func listen(signals chan<- os.Signal) {
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGXCPU, syscall.SIGALRM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	// Caught, not ignored, since the programs that psat starts would inherit that.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
}

func nameOf(s os.Signal) string { return unix.SignalName(s.(syscall.Signal)) }
