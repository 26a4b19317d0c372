package unpack

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"io"
	"slices"

	"github.com/ulikunitz/xz/lzma"
)

// Since version 5.4, xz can turn the branches of ARM64 code into absolute addresses before it
// compresses, and some archivers do so to any file. No Go library undoes that, so such a
// stream is taken apart here, and only its LZMA2 is left to a library. The filter for RISC-V
// changes no ASCII text, and is taken for such text alone.

var errFilter = errors.New("a filter that psat lacks")

// xzBranches reads xz streams whose blocks have one of those filters, or none.
type xzBranches struct {
	in     countedReader
	window int64
	header []byte    // of the stream; nil between streams
	blocks []xzBlock // of the stream so far

	// These are for the block at hand.
	block    io.Reader // nil between blocks
	start    int64     // in the input
	filter   uint64
	position uint32 // of the next byte, as the filter counts
	size     int64
	check    hash.Hash // nil if there is none

	buffer, ready []byte
}

type countedReader struct {
	*bufio.Reader
	count int64
}

func (c *countedReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count += int64(n)
	return n, err
}

func (x *xzBranches) Read(p []byte) (n int, err error) {
	for len(x.ready) == 0 && err == nil {
		switch next, _ := x.in.Peek(1); {
		case x.block != nil:
			err = x.decode()
		case x.header == nil:
			err = x.startStream()
		case len(next) > 0 && next[0] == 0:
			err = x.expect(xzTail(x.header, x.blocks))
			x.header, x.blocks = nil, nil
		default:
			err = x.startBlock()
		}
	}
	if err != nil {
		return 0, err
	}
	n = copy(p, x.ready)
	x.ready = x.ready[n:]
	return n, nil
}

func (x *xzBranches) expect(want []byte) error {
	got := make([]byte, len(want))
	if _, err := io.ReadFull(&x.in, got); err != nil || !bytes.Equal(got, want) {
		return errors.New("a checksum or the index does not match")
	}
	return nil
}

func (x *xzBranches) startStream() error {
	head, err := x.in.Peek(xzFrame)
	for ; bytes.HasPrefix(head, make([]byte, 4)); head, err = x.in.Peek(xzFrame) {
		_, _ = x.in.Discard(4) // cannot fail after Peek
	}
	if len(head) == 0 {
		return err
	} else if len(head) < xzFrame {
		return io.ErrUnexpectedEOF
	}
	flags := head[len(xzMagic) : len(xzMagic)+2]
	x.header = binary.LittleEndian.AppendUint32(slices.Concat([]byte(xzMagic), flags), crc32.ChecksumIEEE(flags))
	return x.expect(x.header)
}

func (x *xzBranches) startBlock() error {
	head, _ := x.in.Peek(xzMaxHeader) // too little of it is a bad header
	h, err := parseXZHeader(head)
	switch {
	case err != nil:
		return err
	case h.window > x.window:
		return errWindow
	case len(h.filters) > 0 && !h.hasNewFilter():
		return errFilter
	}
	x.start, x.filter, x.position, x.size = x.in.count, 0, 0, 0
	for _, filter := range h.filters {
		x.filter, x.position = filter.id, binary.LittleEndian.Uint32(append(filter.properties, 0, 0, 0, 0))
	}
	switch x.header[len(xzMagic)+1] {
	case 0:
		x.check = nil
	case 1:
		x.check = crc32.NewIEEE()
	case 4:
		x.check = crc64.New(crc64.MakeTable(crc64.ECMA))
	case 10:
		x.check = sha256.New()
	default:
		return errXZHeader
	}
	if _, err := io.CopyN(io.Discard, &x.in, int64(h.size)); err != nil {
		return err
	}
	x.block, err = lzma.Reader2Config{DictCap: int(h.window)}.NewReader2(&x.in)
	return err
}

// decode takes whole instructions, until the block ends.
func (x *xzBranches) decode() (err error) {
	x.buffer = slices.Grow(x.buffer[:0], 1<<16)[:1<<16]
	n := 0
	for n < len(x.buffer) && err == nil {
		var more int
		more, err = x.block.Read(x.buffer[n:])
		n += more
	}
	piece := x.buffer[:n]
	if x.filter == filterARM64 {
		relativeARM64(piece, x.position)
	} else if x.filter == filterRISCV && slices.ContainsFunc(piece, startsRISCVBranch) {
		return errFilter
	}
	x.ready, x.position, x.size = piece, x.position+uint32(n), x.size+int64(n)
	if x.check != nil {
		x.check.Write(piece)
	}
	if errors.Is(err, io.EOF) {
		return x.endBlock()
	}
	return err
}

func (x *xzBranches) endBlock() error {
	var sum []byte
	if x.check != nil {
		sum = x.check.Sum(nil)
	}
	if len(sum) < sha256.Size {
		slices.Reverse(sum) // CRCs are stored with their lowest byte first
	}
	packed := x.in.count - x.start
	x.block, x.blocks = nil, append(x.blocks, xzBlock{unpadded: packed + int64(len(sum)), size: x.size})
	return x.expect(append(make([]byte, padded(packed)-packed), sum...))
}

func startsRISCVBranch(c byte) bool { return c == 0xef || c&0x7f == 0x17 }

// relativeARM64 takes each instruction's own address off the targets of BL, which counts
// words, and of ADRP, which counts pages and was converted only within 2^17 of them.
func relativeARM64(code []byte, address uint32) {
	for ; len(code) >= 4; code, address = code[4:], address+4 {
		word := binary.LittleEndian.Uint32(code)
		page := word>>29&3 | word>>5&0x7ffff<<2
		if word>>26 == 0x25 {
			word = 0x25<<26 | (word-address>>2)&(1<<26-1)
		} else if word&0x9f000000 == 0x90000000 && (page+1<<17)%(1<<21) < 1<<18 {
			page = uint32(int32(page-address>>12) << 14 >> 14)
			word = word&0x9000001f | page&3<<29 | page>>2&0x7ffff<<5
		}
		binary.LittleEndian.PutUint32(code, word)
	}
}
