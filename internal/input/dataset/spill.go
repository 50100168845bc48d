package dataset

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"slices"
)

const (
	// runBytes of records are held before they go to disk.
	runBytes = 32 << 20
	// They are held in blocks of about blockBytes, so that more of them never means a copy.
	blockBytes = 1 << 18
)

// spill groups one table's records by pool, as an external sort does. Records
// gather in memory and are written as runs, each sorted by pool id; a cursor
// then reads all the runs side by side, in one pass.
type spill struct {
	dir      string
	runBytes int
	// The first filled blocks hold records, of held bytes in all. The rest are from an earlier run.
	blocks       [][]byte
	filled, held int
	spans        []span
	// runs each open a run from its start.
	runs []func() io.Reader
	file *os.File
	size int64
	// linked is true if the system would not remove the file while it is open.
	linked bool
}

// span is a stretch of a block that belongs to one pool.
type span struct {
	pool              *poolEntry
	block, start, end int32
}

func (s *spill) add(pool *poolEntry, record []byte) error {
	block := s.blockFor(len(record) + binary.MaxVarintLen32)
	added := span{pool: pool, block: int32(s.filled - 1), start: int32(len(*block))}
	*block = appendBytes(*block, record)
	added.end = int32(len(*block))
	s.held += int(added.end - added.start)
	if last := len(s.spans) - 1; last >= 0 && s.spans[last].pool == pool && s.spans[last].block == added.block {
		s.spans[last].end = added.end
	} else {
		s.spans = append(s.spans, added)
	}
	const spanBytes = 24
	if s.held+spanBytes*len(s.spans) < s.runBytes {
		return nil
	}
	return s.flush()
}

// blockFor returns the last filled block, after starting another if it lacks room. A longer record makes its block grow.
func (s *spill) blockFor(bytes int) *[]byte {
	if s.filled == 0 || len(s.blocks[s.filled-1])+bytes > blockBytes {
		if s.filled == len(s.blocks) {
			s.blocks = append(s.blocks, make([]byte, 0, blockBytes))
		}
		s.blocks[s.filled] = s.blocks[s.filled][:0]
		s.filled++
	}
	return &s.blocks[s.filled-1]
}

// finish closes the last run, which stays in memory.
func (s *spill) finish() {
	pieces := slices.Collect(s.sorted)
	// Reading uses up the list of pieces, so each reader gets its own.
	s.runs = append(s.runs, func() io.Reader { return new(net.Buffers(slices.Clone(pieces))) })
	s.blocks, s.spans = nil, nil
}

func (s *spill) flush() (err error) {
	if s.file == nil {
		if s.dir != "" {
			if err := os.MkdirAll(s.dir, 0o700); err != nil {
				return err
			}
		}
		s.file, err = os.CreateTemp(s.dir, "matchaudit-rows-*")
		if err != nil {
			return err
		}
		// Without a name, people's rows do not outlast a process that is killed.
		s.linked = os.Remove(s.file.Name()) != nil
	}
	w := bufio.NewWriterSize(s.file, blockBytes)
	file, start := s.file, s.size
	for piece := range s.sorted {
		_, _ = w.Write(piece) // Flush repeats the error of any write.
		s.size += int64(len(piece))
	}
	length := s.size - start
	s.runs = append(s.runs, func() io.Reader { return io.NewSectionReader(file, start, length) })
	s.filled, s.held, s.spans = 0, 0, s.spans[:0]
	return w.Flush()
}

// sorted yields the pieces of a run: for each pool, its id, the length of its records and the records.
func (s *spill) sorted(yield func([]byte) bool) {
	type group struct {
		pool         *poolEntry
		first, bytes int
	}
	var groups []group
	// Going backwards chains each pool's spans in their order.
	next := make([]int32, len(s.spans))
	for i, span := range slices.Backward(s.spans) {
		if slot := span.pool.slot; slot >= len(groups) || groups[slot].pool != span.pool {
			span.pool.slot = len(groups)
			groups = append(groups, group{pool: span.pool, first: -1})
		}
		g := &groups[span.pool.slot]
		next[i], g.first = int32(g.first), i
		g.bytes += int(span.end - span.start)
	}
	slices.SortFunc(groups, func(a, b group) int { return comparePools(a.pool, b.pool) })
	for _, g := range groups {
		if !yield(binary.AppendUvarint(appendBytes(nil, []byte(g.pool.id)), uint64(g.bytes))) {
			return
		}
		for i := g.first; i >= 0; i = int(next[i]) {
			if span := s.spans[i]; !yield(s.blocks[span.block][span.start:span.end]) {
				return
			}
		}
	}
}

func (s *spill) close() error {
	if s == nil || s.file == nil {
		return nil
	}
	file := s.file
	s.file = nil
	if s.linked {
		return errors.Join(file.Close(), os.Remove(file.Name()))
	}
	return file.Close()
}

// cursor reads a spill's pools in the order of their ids.
type cursor struct {
	runs    []runReader
	records []byte
}

// runReader is a run, and the pool whose records come next in it.
type runReader struct {
	*bufio.Reader
	id []byte
	// pending is the length of that pool's records, or 0 if its heading is not read yet.
	pending int
	ended   bool
}

func (s *spill) cursor() *cursor {
	c := &cursor{}
	if s != nil {
		for _, open := range s.runs {
			c.runs = append(c.runs, runReader{Reader: bufio.NewReaderSize(open(), 1<<16)})
		}
	}
	return c
}

// read gathers a pool's records, in the order in which they were added.
func (c *cursor) read(id string) (err error) {
	c.records = c.records[:0]
	for i := range c.runs {
		c.records, err = c.runs[i].appendPool(c.records, id)
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *runReader) appendPool(to []byte, id string) ([]byte, error) {
	for {
		if r.pending == 0 && !r.ended {
			if err := r.readHeading(); err != nil {
				return nil, err
			}
		}
		if r.ended || string(r.id) > id {
			return to, nil
		}
		length := r.pending
		r.pending = 0
		if string(r.id) == id {
			to = slices.Grow(to, length)[:len(to)+length]
			_, err := io.ReadFull(r, to[len(to)-length:])
			return to, err
		}
		if _, err := r.Discard(length); err != nil {
			return nil, err
		}
	}
}

func (r *runReader) readHeading() error {
	length, err := binary.ReadUvarint(r)
	if errors.Is(err, io.EOF) {
		r.ended = true
		return nil
	} else if err != nil {
		return err
	}
	r.id = slices.Grow(r.id[:0], int(length))[:length]
	if _, err := io.ReadFull(r, r.id); err != nil {
		return err
	}
	length, err = binary.ReadUvarint(r)
	r.pending = int(length)
	return err
}
