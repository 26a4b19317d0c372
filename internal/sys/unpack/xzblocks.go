package unpack

import (
	"bytes"
	"errors"
	"io"
	"os"
	"runtime"
	"sync"

	"github.com/mikelolasagasti/xz"
)

const (
	// xzDecoders is enough to outrun the parser.
	xzDecoders = 8
	// xzAhead bounds the decoded bytes that wait for the reader.
	xzAhead = 512 << 20
	xzPiece = 1 << 20
)

// xzBlocks decodes the blocks of one xz file side by side, as "xz -T" wrote
// them. Each is dressed as a stream of its own, so the decoder checks it whole.
type xzBlocks struct {
	file   io.ReaderAt
	header []byte
	window int64
	// So many decoders run at a time, and take at most so many bytes together.
	decoders int
	bytes    int64

	waiting []xzBlock
	running []chan xzOutput // in the order of the file
	current xzOutput
	closed  chan struct{}
	group   sync.WaitGroup
}

type xzOutput struct {
	data []byte
	err  error
}

// openXZBlocks returns nil unless r is an unread file of several xz blocks,
// and there are cores and memory to decode more than one at a time.
func openXZBlocks(r io.Reader, window, ahead int64) *xzBlocks {
	file, ok := r.(*os.File)
	if !ok {
		return nil
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	if at, err := file.Seek(0, io.SeekCurrent); err != nil || at != 0 {
		return nil
	}
	header, blocks := xzIndex(file, info.Size())
	largest := int64(1)
	for _, block := range blocks {
		largest = max(largest, block.size)
	}
	decoders := min(len(blocks), runtime.GOMAXPROCS(0), xzDecoders, int(min(xzAhead, ahead)/largest))
	head := make([]byte, xzFrame+xzMaxHeader)
	if n, _ := file.ReadAt(head, 0); decoders < 2 || firstXZHeader(head[:n]).hasNewFilter() {
		return nil
	}
	// A decoder uses no more of its window than its block is long.
	return &xzBlocks{file: file, header: header, window: window, decoders: decoders, bytes: 2 * int64(decoders) * largest, waiting: blocks, closed: make(chan struct{})}
}

func (x *xzBlocks) start() {
	for range x.decoders {
		x.startNext()
	}
}

func (x *xzBlocks) startNext() {
	if len(x.waiting) == 0 {
		return
	}
	block := x.waiting[0]
	x.waiting = x.waiting[1:]
	out := make(chan xzOutput, block.size/xzPiece+2)
	x.running = append(x.running, out)
	x.group.Go(func() {
		defer close(out)
		if err := x.decode(block, out); err != nil {
			x.send(out, xzOutput{err: err})
		}
	})
}

func (x *xzBlocks) decode(block xzBlock, out chan<- xzOutput) (err error) {
	defer func() {
		if recover() != nil {
			err = xz.ErrData
		}
	}()
	decoder, err := xz.NewReader(io.MultiReader(
		bytes.NewReader(x.header),
		io.NewSectionReader(x.file, block.offset, padded(block.unpadded)),
		bytes.NewReader(xzTail(x.header, []xzBlock{block})),
	), uint32(x.window))
	if err != nil {
		return err
	}
	for left := block.size; left > 0; left -= xzPiece {
		piece := make([]byte, min(left, xzPiece))
		if _, err := io.ReadFull(decoder, piece); errors.Is(err, io.EOF) {
			return xz.ErrData
		} else if err != nil {
			return err
		}
		if !x.send(out, xzOutput{data: piece}) {
			return nil
		}
	}
	_, err = io.Copy(io.Discard, decoder) // reaches the checksum and the index
	return err
}

func (x *xzBlocks) send(out chan<- xzOutput, output xzOutput) bool {
	select {
	case out <- output:
		return true
	case <-x.closed:
		return false
	}
}

func (x *xzBlocks) Read(p []byte) (int, error) {
	for len(x.current.data) == 0 && x.current.err == nil {
		if len(x.running) == 0 {
			return 0, io.EOF
		}
		var more bool
		if x.current, more = <-x.running[0]; !more {
			x.running = x.running[1:]
			x.startNext()
		}
	}
	n := copy(p, x.current.data)
	x.current.data = x.current.data[n:]
	return n, x.current.err
}

func (x *xzBlocks) Close() error {
	close(x.closed)
	x.group.Wait()
	return nil
}
