//go:build !unix

package stop

import (
	"os"
	"os/signal"
	"syscall"
)

var saveSignals []os.Signal

func listen(signals chan<- os.Signal) { signal.Notify(signals, os.Interrupt, syscall.SIGTERM) }

func nameOf(s os.Signal) string {
	if s == os.Interrupt {
		return "SIGINT"
	}
	return "SIGTERM"
}
