package unpack

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
	"go.uber.org/goleak"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/psat/psat/internal/sys/mem"
)

func TestMain(m *testing.M) {
	runtime.GOMAXPROCS(4) // blocks are decoded side by side only with several
	goleak.VerifyTestMain(m)
}

var sample = func() (text []byte) {
	for i := range 150 {
		text = fmt.Appendf(text, "%d -%d 0\n", i*i%977+1, i+1)
	}
	return text
}()

var packers = map[string]func(io.Writer) (io.WriteCloser, error){
	"xz": func(w io.Writer) (io.WriteCloser, error) { return xz.WriterConfig{DictCap: 1 << 16}.NewWriter(w) },
	"xz blocks": func(w io.Writer) (io.WriteCloser, error) {
		return xz.WriterConfig{DictCap: 1 << 16, BlockSize: 200}.NewWriter(w)
	},
	"lzma": func(w io.Writer) (io.WriteCloser, error) { return lzma.WriterConfig{DictCap: 1 << 16}.NewWriter(w) },
	"gzip": func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriterLevel(w, gzip.DefaultCompression) },
	"zstd": func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
}

func pack(t *testing.T, format string, text []byte) []byte {
	t.Helper()
	var packed bytes.Buffer
	w, err := packers[format](&packed)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(text); err != nil || w.Close() != nil {
		t.Fatal("cannot pack", err)
	}
	return packed.Bytes()
}

func asFile(t *testing.T, data []byte) *os.File {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "input"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	if _, err := file.WriteAt(data, 0); err != nil {
		t.Fatal(err)
	}
	return file
}

func unpacked(r io.Reader, memory int64) ([]byte, error) {
	stream, err := Open(r, mem.Exactly(memory))
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return io.ReadAll(stream)
}

func TestEveryFormatFromAFileAndAPipe(t *testing.T) {
	for format := range packers {
		packed := pack(t, format, sample)
		for _, r := range []io.Reader{bytes.NewReader(packed), asFile(t, packed), bytes.NewReader(pack(t, "gzip", packed))} {
			if got, err := unpacked(r, 0); !bytes.Equal(got, sample) || err != nil {
				t.Errorf("%s from %T: %d bytes, %v", format, r, len(got), err)
			}
		}
	}
}

func TestBzip2(t *testing.T) {
	packed, _ := hex.DecodeString("425a6839314159265359dd063862000001d8000010400060002000219a68334d32bc5dc914e142437418e188") // "1 0\n", from the bzip2 command
	if got, err := unpacked(bytes.NewReader(packed), 0); string(got) != "1 0\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := unpacked(bytes.NewReader(packed[:len(packed)-2]), 0); err == nil {
		t.Error("a cut stream was read")
	}
}

func TestJoinedStreamsAreReadWholeOrRefused(t *testing.T) {
	for format := range packers {
		got, err := unpacked(asFile(t, bytes.Repeat(pack(t, format, sample), 2)), 0)
		if whole := err == nil && bytes.Equal(got, bytes.Repeat(sample, 2)); !whole && (format != "lzma" || err == nil) {
			t.Errorf("%s: %d bytes, %v", format, len(got), err)
		}
	}
}

func TestDamageIsNeverReadAsOtherText(t *testing.T) {
	const magic = 14 // damage here makes it another format, which the parser refuses
	for format := range packers {
		packed := pack(t, format, sample)
		for at := magic; at < len(packed); at += 3 {
			if _, err := unpacked(asFile(t, packed[:at]), 0); err == nil || !strings.Contains(err.Error(), "damaged or cut short") {
				t.Fatalf("%s cut at %d of %d: %v", format, at, len(packed), err)
			}
			flipped := slices.Clone(packed)
			flipped[at] ^= 0x10
			if got, err := unpacked(asFile(t, flipped), 0); err == nil && !bytes.Equal(got, sample) {
				t.Fatalf("%s with byte %d changed was read as other text", format, at)
			}
		}
	}
}

func TestBlocksAreDecodedSideBySideAndCanBeAbandoned(t *testing.T) {
	blocks := openXZBlocks(asFile(t, pack(t, "xz blocks", sample)), MaxWindow, MaxWindow)
	if blocks != nil {
		blocks.start()
	}
	if blocks == nil || len(blocks.running) != 4 {
		t.Fatalf("got %v, want four decoders", blocks)
	}
	if err := blocks.Close(); err != nil {
		t.Error(err)
	}
}

func TestWindowLimitsAreRefusedByName(t *testing.T) {
	wideXZ, wideLZMA := pack(t, "xz", sample), pack(t, "lzma", sample)
	header := wideXZ[xzFrame : xzFrame+12]
	header[4] = 39 // 3 GiB
	binary.LittleEndian.PutUint32(header[8:], crc32.ChecksumIEEE(header[:8]))
	binary.LittleEndian.PutUint32(wideLZMA[1:], 3<<30)
	for _, packed := range [][]byte{wideXZ, wideLZMA, []byte("\x28\xb5\x2f\xfd\x00\xb0\x01\x00\x00")} {
		if _, err := unpacked(bytes.NewReader(packed), 0); err == nil || !strings.Contains(err.Error(), "window beyond the limit of 2147483648") {
			t.Errorf("%q: %v", packed[:6], err)
		}
	}
	if _, err := unpacked(bytes.NewReader(pack(t, "xz", sample)), 1<<12); !errors.Is(err, ErrMemory) {
		t.Errorf("under a memory limit: %v", err)
	}
}

func TestUnicodeEncodings(t *testing.T) {
	const text = "c é\r\np cnf 0 0\r\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		encoded, _ := e.NewEncoder().String(text)
		if got, err := io.ReadAll(UTF8(strings.NewReader(encoded))); string(got) != text {
			t.Errorf("%v: got %q, %v", e, got, err)
		}
	}
}
