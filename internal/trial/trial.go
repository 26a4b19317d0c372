// Package trial lets a test shorten the solver's schedules, so that every technique runs
// on a small formula, and see which did. A Trial travels in the context of a call.
package trial

import (
	"context"
	"reflect"
)

// Trial is the terms of one run.
type Trial struct {
	// Seed chooses the workers' schedules.
	Seed uint64
	// Haste is how many times as soon to simplify, to wake the workers, and to call the specialists.
	Haste float64
	// Note is told, from any goroutine, of a counter and whether it is above 0.
	Note func(counter string, fired bool)
}

type key struct{}

// With returns a context under which calls run on these terms.
func With(ctx context.Context, t *Trial) context.Context { return context.WithValue(ctx, key{}, t) }

// From returns the terms, or nil.
func From(ctx context.Context) *Trial {
	t, _ := ctx.Value(key{}).(*Trial)
	return t
}

// NoteAll notes each field of a struct of counters, unless the Trial is nil.
func NoteAll[Counters any](t *Trial, kind string, counters *Counters) {
	if t == nil {
		return
	}
	for field, count := range reflect.ValueOf(counters).Elem().Fields() {
		t.Note(kind+" "+field.Name, count.Int() > 0)
	}
}
