package unpack

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
)

// The layout is that of "The .xz File Format", version 1.0.4: a header, the
// blocks, an index of their sizes, and a footer that gives the index's size.
const (
	xzFrame    = 12      // bytes in the header, and in the footer
	xzMaxIndex = 1 << 24 // a larger index is left to the serial decoder
)

// xzBlock is a record of the index, with the block's place in the file.
type xzBlock struct {
	offset   int64
	unpadded int64 // compressed bytes, without the padding to a multiple of 4
	size     int64 // decoded bytes
}

func padded(n int64) int64 { return (n + 3) &^ 3 }

// xzIndex returns the header and the blocks of a file that is exactly one xz
// stream with a sound index, and no blocks for any other file.
func xzIndex(file io.ReaderAt, size int64) (header []byte, blocks []xzBlock) {
	read := func(offset, n int64) []byte {
		buf := make([]byte, n)
		if _, err := io.ReadFull(io.NewSectionReader(file, offset, n), buf); err != nil {
			return nil
		}
		return buf
	}
	header = read(0, xzFrame)
	if !bytes.HasPrefix(header, []byte(xzMagic)) {
		return nil, nil
	}
	footer := read(size-xzFrame, xzFrame)
	if footer == nil {
		return nil, nil
	}
	indexSize := 4 * (int64(binary.LittleEndian.Uint32(footer[4:])) + 1)
	indexStart := size - xzFrame - indexSize
	if indexSize > xzMaxIndex || indexStart < xzFrame {
		return nil, nil
	}
	tail := read(indexStart, indexSize+xzFrame)
	records := bytes.NewReader(tail)
	number := func() int64 { // a failure gives 0, which the comparison below rejects
		n, _ := binary.ReadUvarint(records)
		return int64(n & (1<<60 - 1))
	}
	number() // the index indicator
	offset := int64(xzFrame)
	for count := number(); count > 0 && records.Len() > 0 && offset < indexStart; count-- {
		block := xzBlock{offset: offset, unpadded: number(), size: number()}
		blocks = append(blocks, block)
		offset += padded(block.unpadded)
	}
	if offset != indexStart || !bytes.Equal(tail, xzTail(header, blocks)) {
		return nil, nil
	}
	return header, blocks
}

// xzTail returns the index and footer of a stream made of these blocks.
func xzTail(header []byte, blocks []xzBlock) []byte {
	index := binary.AppendUvarint([]byte{0}, uint64(len(blocks)))
	for _, block := range blocks {
		index = binary.AppendUvarint(index, uint64(block.unpadded))
		index = binary.AppendUvarint(index, uint64(block.size))
	}
	for len(index)%4 != 0 {
		index = append(index, 0)
	}
	index = binary.LittleEndian.AppendUint32(index, crc32.ChecksumIEEE(index))
	flags := header[len(xzMagic) : len(xzMagic)+2]
	footer := append(binary.LittleEndian.AppendUint32(nil, uint32(len(index)/4-1)), flags...)
	tail := binary.LittleEndian.AppendUint32(index, crc32.ChecksumIEEE(footer))
	return append(append(tail, footer...), "YZ"...)
}
