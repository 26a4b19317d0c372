package cluster

import (
	"crypto/rand"
	"testing"
)

func TestAJobOwnsOnlyTheNamesThatItUses(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, want := range map[string]bool{
		"j": true, "j/model.json": true, "./j/x/../simplified": true, "j/proofs": true, "j/proofs/" + rand.Text() + ".drat.zst": true,
		"j/refuted/" + cube{}.name(): true, "j/claims/" + claimName(cube{}.name(), 1): true, "j/local/0.log": true,
		"j/slurm/001": true, "j/slurm/001/script.sh": true, "j/" + stagePrefix + "x/p": true,
		"j/all.drat": false, "j/proofs/all.drat": false, "j/proofs/all.drat.zst": false, "j/refuted/all.drat": false,
		"j/local/all.drat": false, "j/slurm/all.drat": false, "model.json": false, "k/model.json": false,
	} {
		if got := WouldOwn("j/", path); got != want {
			t.Errorf("%s: got %v", path, got)
		}
	}
}
