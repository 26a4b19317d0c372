//go:build !checked

package mem

// Checked is true in builds with the tag "checked".
const Checked = false
