package machine

import (
	"bytes"
	"runtime"
	"testing"
	"testing/fstest"
)

func TestResidentMemoryIsRead(t *testing.T) {
	status := "Name:\tpsat\nVmPeak:\t  900000 kB\nVmHWM:\t    2048 kB\nVmRSS:\t    1024 kB\n"
	memory, peak := residentIn(fstest.MapFS{"self/status": {Data: []byte(status)}})
	if memory != 1<<20 || peak != 2<<20 {
		t.Errorf("got %d bytes and a peak of %d", memory, peak)
	}
}

func TestUsageCountsWhatIsHeld(t *testing.T) {
	const size = 64 << 20
	held := bytes.Repeat([]byte{1}, size)
	if used := Used(); used.CPU <= 0 || used.Memory < size || used.Peak < used.Memory {
		t.Errorf("got %+v", used)
	}
	if memory, peak := runtimeMemory(); memory < size || peak < memory {
		t.Errorf("the runtime has %d bytes and a peak of %d", memory, peak)
	}
	runtime.KeepAlive(held)
}
