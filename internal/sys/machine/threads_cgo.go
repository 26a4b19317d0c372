//go:build cgo

package machine

// threadAddresses is the stack and the arena that the C library reserves for a thread.
const threadAddresses = 72 << 20
