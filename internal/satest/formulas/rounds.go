package formulas

import (
	"os"
	"strconv"
	"testing"
)

// Rounds returns how many seeds a property test tries: n, times the whole number in
// PSAT_EFFORT if there is one. Under -short, which the race detector's run uses, it is a tenth.
func Rounds(n int) int {
	if effort, err := strconv.Atoi(os.Getenv("PSAT_EFFORT")); err == nil && effort > 0 {
		n *= effort
	}
	if testing.Short() {
		return max(1, n/10)
	}
	return n
}
