package unpack

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// UTF8 drops a byte-order mark, and converts UTF-16 and UTF-32. Without a mark
// it tells them by the zero bytes in the first characters, which in every
// format that psat reads are ASCII. Other bytes pass unchanged.
func UTF8(r io.Reader) io.Reader {
	buffered := bufio.NewReader(&sticky{r: r})
	head, _ := buffered.Peek(4) // an error comes again with Read
	if mark := []byte("\xef\xbb\xbf"); bytes.HasPrefix(head, mark) {
		_, _ = buffered.Discard(len(mark)) // cannot fail after Peek
		return buffered
	}
	shape := bytes.Clone(head)
	for i, c := range shape {
		if c > 0 && c < 0x80 {
			shape[i] = 'a'
		}
	}
	var decoder transform.Transformer
	switch string(shape) {
	case "\xff\xfe\x00\x00", "a\x00\x00\x00":
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case "\x00\x00\xfe\xff", "\x00\x00\x00a":
		decoder = utf32.UTF32(utf32.BigEndian, utf32.UseBOM).NewDecoder()
	case "\xff\xfea\x00", "a\x00a\x00":
		decoder = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case "\xfe\xff\x00a", "\x00a\x00a":
		decoder = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()
	default:
		return buffered
	}
	return transform.NewReader(buffered, decoder)
}

// ScanLines is a bufio.SplitFunc for lines that end in LF, CRLF or CR.
func ScanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0 || data[end] == '\r' && end == len(data)-1 && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}
