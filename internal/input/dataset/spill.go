package dataset

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"
)

// runBytes of records are held before they go to disk.
const runBytes = 32 << 20

// spill groups one table's records by pool, as an external sort does. Records
// gather in memory and are written as runs, each sorted by pool id; a cursor
// then reads all the runs side by side, in one pass.
type spill struct {
	dir      string
	runBytes int
	buffer   []byte
	spans    []span
	runs     []*io.SectionReader
	file     *os.File
	size     int64
	// linked is true if the system would not remove the file while it is open.
	linked bool
}

// span is a stretch of the buffer that belongs to one pool.
type span struct {
	pool       *poolEntry
	start, end int32
}

func (s *spill) add(pool *poolEntry, record []byte) error {
	start := len(s.buffer)
	if needed := start + len(record) + binary.MaxVarintLen32; needed > cap(s.buffer) {
		// Growing fourfold copies far less than append would.
		s.buffer = append(make([]byte, 0, max(needed, min(4*needed, s.runBytes+s.runBytes/16))), s.buffer...)
	}
	s.buffer = appendBytes(s.buffer, record)
	if last := len(s.spans) - 1; last >= 0 && s.spans[last].pool == pool {
		s.spans[last].end = int32(len(s.buffer))
	} else {
		s.spans = append(s.spans, span{pool, int32(start), int32(len(s.buffer))})
	}
	const spanBytes = 16
	if len(s.buffer)+spanBytes*len(s.spans) < s.runBytes {
		return nil
	}
	return s.flush()
}

// finish closes the last run, which stays in memory if it is the only one.
func (s *spill) finish() (err error) {
	if s.file == nil {
		var run bytes.Buffer
		run.Grow(len(s.buffer) + len(s.buffer)/8)
		err = s.writeRun(&run)
		s.runs = append(s.runs, io.NewSectionReader(bytes.NewReader(run.Bytes()), 0, int64(run.Len())))
	} else {
		err = s.flush()
	}
	s.buffer, s.spans = nil, nil
	return err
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
	if err := s.writeRun(s.file); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.runs = append(s.runs, io.NewSectionReader(s.file, s.size, end-s.size))
	s.size, s.buffer, s.spans = end, s.buffer[:0], s.spans[:0]
	return err
}

// writeRun writes, for each pool, its id, the length of its records and the records.
func (s *spill) writeRun(to io.Writer) error {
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

	w := bufio.NewWriterSize(to, 1<<18) // Flush repeats the error of any write.
	for _, g := range groups {
		_, _ = w.Write(binary.AppendUvarint(appendBytes(w.AvailableBuffer(), []byte(g.pool.id)), uint64(g.bytes)))
		for i := g.first; i >= 0; i = int(next[i]) {
			_, _ = w.Write(s.buffer[s.spans[i].start:s.spans[i].end])
		}
	}
	return w.Flush()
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
		for _, run := range s.runs {
			c.runs = append(c.runs, runReader{Reader: bufio.NewReaderSize(io.NewSectionReader(run, 0, run.Size()), 1<<16)})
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
