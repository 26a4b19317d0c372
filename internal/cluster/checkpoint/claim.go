package checkpoint

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/psat/psat/internal/sys/durable"
)

// Claim keeps other formulas off a path that has no checkpoint yet, by putting one there
// that holds nothing. Withdraw removes that, unless a save has taken its place. If the path
// has a file, the error is fs.ErrExist.
func Claim(path string, input Fingerprint) (withdraw func(), err error) {
	if err := durable.WriteNew(path, (&State{Input: input}).write); err != nil {
		return nil, err
	}
	claim, _ := os.Stat(path) // without it, nothing is the same file
	return func() {
		if now, err := os.Stat(path); err == nil && os.SameFile(claim, now) && now.Size() == claim.Size() {
			os.Remove(durable.Resolve(path))
		}
	}, nil
}

// checkOwner returns nil if the path has no file, or a checkpoint of this input.
func checkOwner(path string, input Fingerprint) error {
	file, content, err := open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	start, err := readFormat(content)
	if err != nil {
		return err
	}
	var owner Fingerprint
	if _, err := content.ReadAt(owner[:], start); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if owner != input {
		return ErrOtherFormula
	}
	return nil
}
