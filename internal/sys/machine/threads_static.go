//go:build !cgo

package machine

// threadAddresses is generous for a thread of the Go runtime's own.
const threadAddresses = 1 << 20
