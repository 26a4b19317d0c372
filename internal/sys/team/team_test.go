package team

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestEachTaskRunsOnceAndEachMemberHasOneAtATime(t *testing.T) {
	for _, team := range []*Team{nil, Of(8, 1), Of(2, 2), Of(5, 5)} {
		byMember, total := make([]int, team.Members()), 0
		for tasks := range 200 {
			if tasks%50 == 0 {
				time.Sleep(5 * time.Millisecond) // so that the helpers sleep too
			}
			runs := make([]int, tasks)
			team.Run(tasks, func(member, task int) { runs[task]++; byMember[member]++ })
			for task, n := range runs {
				if n != 1 {
					t.Fatalf("task %d of %d ran %d times", task, tasks, n)
				}
			}
			total += tasks
		}
		team.Close()
		for _, n := range byMember {
			total -= n
		}
		if total != 0 {
			t.Errorf("the members' counts are off by %d", total)
		}
	}
}

func TestAHelperTakesPartAndItsPanicReachesTheCaller(t *testing.T) {
	team := Of(2, 2)
	defer team.Close()
	defer func() {
		if got := fmt.Sprint(recover()); !strings.Contains(got, "from the helper") {
			t.Errorf("got %q", got)
		}
	}()
	begun := make(chan struct{}, 2)
	team.Run(2, func(member, _ int) {
		if member == 0 {
			<-begun
			return
		}
		begun <- struct{}{}
		panic("from the helper")
	})
}
