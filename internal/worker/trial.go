package worker

// Trial lets a test shorten the schedules, so that every technique runs on a small
// formula, and see which did.
type Trial struct {
	// Seed chooses the workers' schedules.
	Seed uint64
	// Speedup is how many times as soon to simplify, to wake the workers, and to call the specialists.
	Speedup float64
	// Note is told, from any goroutine, of a counter and whether it is above 0.
	Note func(counter string, fired bool)
}

// NoteAll notes each of the counters, unless the Trial is nil.
func (t *Trial) NoteAll(kind string, counters func() map[string]int64) {
	if t == nil {
		return
	}
	for name, count := range counters() {
		t.Note(kind+" "+name, count > 0)
	}
}
