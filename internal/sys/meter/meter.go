// Package meter times what each worker's thread is doing, and counts what that yields. It
// only observes: no search is steered by it. A nil Meter or Thread reads no clock.
package meter

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

// Activity is a technique, with the unit of its yield.
type Activity struct{ Name, Unit string }

// Row is an activity's sum over all threads. Its time leaves out that of activities within it.
type Row struct {
	Name  string
	Time  time.Duration
	Yield int64
	Unit  string
}

// Meter sums its threads. The zero value is ready for use.
type Meter struct {
	mu      sync.Mutex
	threads map[int]*Thread
}

// Thread returns that of a worker.
func (m *Meter) Thread(worker int) *Thread {
	if m == nil {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.threads == nil {
		m.threads = map[int]*Thread{}
	}
	if m.threads[worker] == nil {
		m.threads[worker] = &Thread{sums: map[Activity]sum{}}
	}
	return m.threads[worker]
}

// Rows returns the activities so far, the one with most time first. Any goroutine may call it
// at any time; the yield of an activity that is under way may lag.
func (m *Meter) Rows() (rows []Row) {
	if m == nil {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	total := map[Activity]sum{}
	for _, t := range m.threads {
		t.addTo(total)
	}
	for a, s := range total {
		rows = append(rows, Row{a.Name, s.time, s.yield, a.Unit})
	}
	slices.SortFunc(rows, func(a, b Row) int { return cmp.Or(cmp.Compare(b.Time, a.Time), cmp.Compare(a.Name, b.Name)) })
	return rows
}

type sum struct {
	time  time.Duration
	yield int64
}

func (s sum) plus(other sum) sum { return sum{s.time + other.time, s.yield + other.yield} }

// Thread is for one goroutine at a time.
type Thread struct {
	mu    sync.Mutex
	sums  map[Activity]sum
	stack []open
	since time.Time // when the last of the stack was last settled
}

type open struct {
	Activity
	counter *int64
	counted int64
}

// Begin interrupts the present activity with another, whose yield is what the counter gains
// until End. It returns the thread, for "defer t.Begin(...).End()".
func (t *Thread) Begin(a Activity, counter *int64) *Thread {
	if t != nil {
		t.push(a, counter)
	}
	return t
}

// End goes back to the activity that Begin interrupted.
func (t *Thread) End() {
	if t != nil {
		t.pop()
	}
}

func (t *Thread) push(a Activity, counter *int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.settle()
	t.stack = append(t.stack, open{a, counter, *counter})
}

func (t *Thread) pop() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.settle()
	last := len(t.stack) - 1
	t.stack[last] = open{} // whose counter would keep its owner alive
	t.stack = t.stack[:last]
}

func (t *Thread) settle() {
	now := time.Now()
	if len(t.stack) > 0 {
		top := &t.stack[len(t.stack)-1]
		t.sums[top.Activity] = t.sums[top.Activity].plus(sum{now.Sub(t.since), *top.counter - top.counted})
		top.counted = *top.counter
	}
	t.since = now
}

func (t *Thread) addTo(total map[Activity]sum) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for a, s := range t.sums {
		total[a] = total[a].plus(s)
	}
	if len(t.stack) > 0 {
		a := t.stack[len(t.stack)-1].Activity
		total[a] = total[a].plus(sum{time: time.Since(t.since)})
	}
}
