package unpack

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestZerosMayFollowAStream(t *testing.T) {
	bzip2, _ := hex.DecodeString("425a6839314159265359dd063862000001d8000010400060002000219a68334d32bc5dc914e142437418e188")
	text := []byte("1 0\n")
	for name, packed := range map[string][]byte{"gzip": pack(t, "gzip", text), "lzma": pack(t, "lzma", text), "xz": pack(t, "xz", text), "bzip2": bzip2} {
		padded := slices.Concat(packed, make([]byte, 512))
		if got, err := unpacked(bytes.NewReader(padded), 0); err != nil || !bytes.Equal(got, text) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
		if _, err := unpacked(bytes.NewReader(append(padded, "-1 0"...)), 0); err == nil {
			t.Errorf("%s: a clause after the zeros was passed over", name)
		}
	}
}

// xz 5.4.1 wrote the file from random words, most of them branches: three streams, with
// several blocks, a start offset, each kind of check, and padding.
func TestTheFilterForARM64IsUndone(t *testing.T) {
	const want = "ba1795fbebd36546f78eae61a1640ed721bd897d95d3dbe27af39c6e60e83291"
	packed, err := os.ReadFile("testdata/arm64.xz")
	if err != nil {
		t.Fatal(err)
	}
	whole, err := unpacked(asFile(t, packed), 0)
	if sum := fmt.Sprintf("%x", sha256.Sum256(whole)); err != nil || sum != want {
		t.Fatalf("got %d bytes, %v", len(whole), err)
	}
	for at := xzFrame; at < len(packed); at += 7 {
		flipped := slices.Clone(packed)
		flipped[at] ^= 4
		if got, err := unpacked(bytes.NewReader(flipped), 0); err == nil && !bytes.Equal(got, whole) {
			t.Fatalf("with byte %d changed it was read as other bytes", at)
		}
		if got, err := unpacked(bytes.NewReader(packed[:at]), 0); err == nil && !bytes.HasSuffix(bytes.TrimRight(packed[:at], "\x00"), []byte("YZ")) {
			t.Fatalf("cut after %d bytes it was read as %d", at, len(got))
		}
	}
}

func TestTheFilterForRISCVIsTakenWhereItChangesNothing(t *testing.T) {
	for text, want := range map[string]string{"1 -2 0\n": "1 -2 0\n", "c \xef\x00\x00\x00 and more\n": "a filter that psat lacks"} {
		// The writer's block header is replaced by one of the same length.
		packed, header := pack(t, "xz", []byte(text)), []byte{2, 1, filterRISCV, 0, filterLZMA2, 1, 8, 0}
		copy(packed[xzFrame:], binary.LittleEndian.AppendUint32(header, crc32.ChecksumIEEE(header)))
		if got, err := unpacked(bytes.NewReader(packed), 0); !strings.Contains(fmt.Sprint(string(got), err), want) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}
