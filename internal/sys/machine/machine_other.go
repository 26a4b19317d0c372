//go:build !linux

package machine

import "errors"

var errNoPinning = errors.New("only Linux lets a program choose its cores")

// Cores fails, since threads cannot be pinned on this system.
func Cores() ([]int, error) { return nil, errNoPinning }

// Pin fails, since threads cannot be pinned on this system.
func Pin(int) (unpin func() error, err error) { return nil, errNoPinning }

// PreferHugePages does nothing on this system.
func PreferHugePages([]byte) {}

// Discard does nothing on this system.
func Discard([]byte) {}

func addressRoom() int64 { return 0 }
