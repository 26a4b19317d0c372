package machine

import (
	"time"

	"golang.org/x/sys/windows"
)

func cpuTime() time.Duration {
	var created, exited, kernel, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user) // cannot fail for this process
	return spanOf(kernel) + spanOf(user)
}

func spanOf(t windows.Filetime) time.Duration {
	const unit = 100 * time.Nanosecond
	return (time.Duration(t.HighDateTime)<<32 + time.Duration(t.LowDateTime)) * unit
}
