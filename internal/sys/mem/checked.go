//go:build checked

package mem

// Checked turns on bounds checks and invariant checks throughout the solver.
const Checked = true
