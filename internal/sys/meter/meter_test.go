package meter

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestNestedActivitiesAreSummedApart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Meter
		search, vivify := Activity{Name: "search", Unit: "conflicts"}, Activity{Name: "vivify", Unit: "clauses"}
		conflicts, shortened := int64(100), int64(0)
		for worker := range 2 {
			thread := m.Thread(worker).Begin(search, &conflicts)
			time.Sleep(time.Second)
			conflicts += 7
			thread.Begin(vivify, &shortened)
			time.Sleep(5 * time.Second)
			shortened++
			thread.End()
			time.Sleep(time.Second)
			if worker == 0 { // the other is left under way
				thread.End()
			}
		}
		want := []Row{{"vivify", 10 * time.Second, 2, "clauses"}, {"search", 4 * time.Second, 14, "conflicts"}}
		if got := m.Rows(); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestNilMeasuresNothing(t *testing.T) {
	var m *Meter
	m.Thread(0).Begin(Activity{}, nil).End()
	if rows := m.Rows(); rows != nil {
		t.Errorf("got %v", rows)
	}
}
