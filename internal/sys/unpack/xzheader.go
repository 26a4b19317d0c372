package unpack

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
)

// These are filters of "The .xz File Format", version 1.2.1.
const (
	filterARM64 = 0x0a
	filterRISCV = 0x0b
	filterLZMA2 = 0x21
)

const xzMaxHeader = 1024

var errXZHeader = errors.New("a block has a bad header")

// xzHeader is what a block's header says about its filters.
type xzHeader struct {
	size    int // of the header itself
	window  int64
	filters []xzFilter // those before the compression
}

type xzFilter struct {
	id         uint64
	properties []byte
}

// parseXZHeader is given the bytes from the start of a block on.
func parseXZHeader(head []byte) (h xzHeader, err error) {
	if len(head) == 0 || head[0] == 0 || len(head) < 4*(int(head[0])+1) {
		return h, errXZHeader
	}
	h.size = 4 * (int(head[0]) + 1)
	body, sum := head[:h.size-4], head[h.size-4:]
	if crc32.ChecksumIEEE(body) != binary.LittleEndian.Uint32(sum) {
		return h, errXZHeader
	}
	flags, fields := body[1], bytes.NewReader(body[2:])
	number := func() uint64 { // a failure gives 0, and then no last filter
		n, _ := binary.ReadUvarint(fields)
		return n
	}
	for _, hasSize := range []byte{0x40, 0x80} {
		if flags&hasSize != 0 {
			number()
		}
	}
	for range flags&3 + 1 {
		filter := xzFilter{number(), make([]byte, min(number(), xzMaxHeader))}
		if _, err := io.ReadFull(fields, filter.properties); err != nil {
			return h, errXZHeader
		}
		h.filters = append(h.filters, filter)
	}
	last := h.filters[len(h.filters)-1]
	if last.id != filterLZMA2 || len(last.properties) != 1 || last.properties[0] > 40 {
		return h, errXZHeader
	}
	bits := int64(last.properties[0])
	h.window, h.filters = (2+bits%2)<<(bits/2+11), h.filters[:len(h.filters)-1]
	return h, nil
}

// hasNewFilter tells the two that the library does not know.
func (h xzHeader) hasNewFilter() bool {
	return len(h.filters) == 1 && (h.filters[0].id == filterARM64 || h.filters[0].id == filterRISCV)
}

// firstXZHeader is given the start of a stream. It returns the zero header if there is no block.
func firstXZHeader(head []byte) xzHeader {
	h, err := parseXZHeader(head[min(xzFrame, len(head)):])
	if err != nil {
		return xzHeader{}
	}
	return h
}
