package source

import (
	"errors"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// folderTable reads Parquet parts one after another. Folders named key=value add columns.
type folderTable struct {
	root  string
	parts []string
	// next is the index of the part after the open one.
	next    int
	part    Table
	columns []string
	needed  []bool
	// from gives each column's index in the part, or -1 where cells holds a partition's value.
	from  []int
	cells []Cell
}

func openFolder(root string) (Table, error) {
	parts, err := listParts(root)
	if err != nil {
		return nil, err
	}
	t := &folderTable{root: root, parts: parts}
	if err := t.openNext(); err != nil {
		_ = t.Close()
		return nil, err
	}
	return t, nil
}

func listParts(root string) ([]string, error) {
	var parts []string
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return pathFault(filepath.Join(root, name), err)
		case name == ".":
		case entry.Name() == "_delta_log" || entry.Name() == ".hoodie":
			return Faultf(root, "a Delta or Hudi table keeps deleted rows among its parts; export it as plain Parquet")
		case entry.Name() == "_temporary":
			return Faultf(root, "it holds _temporary, so the job that writes it has not finished")
		case isBookkeeping(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case !isBookkeeping(entry.Name()) && !entry.IsDir():
			parts = append(parts, name)
		}
		return nil
	})
	if err == nil && len(parts) == 0 {
		err = Faultf(root, "the folder has no Parquet parts")
	}
	return parts, err
}

// partName leaves out the values of partitions, which may be ids or attributes.
func (t *folderTable) partName(part string) string {
	segments := strings.Split(part, "/")
	for i, segment := range segments {
		if key, _, found := strings.Cut(segment, "="); found {
			segments[i] = key + "=…"
		}
	}
	return path.Join(filepath.Base(t.root), path.Join(segments...))
}

func (t *folderTable) openNext() error {
	name := t.parts[t.next]
	part, err := openFile(filepath.Join(t.root, name), func(in *input) (Table, error) {
		in.name = t.partName(name)
		return openParquet(in)
	})
	if err != nil {
		return err
	}
	_ = t.Close()
	t.part = part
	t.next++

	columns, values := withPartitions(part.Columns(), path.Dir(name))
	if t.columns == nil {
		t.columns, t.from, t.cells = columns, make([]int, len(columns)), make([]Cell, len(columns))
	}
	if !slices.Equal(slices.Sorted(slices.Values(columns)), slices.Sorted(slices.Values(t.columns))) {
		return Faultf(part.Name(), "its columns differ from those of %s", t.partName(t.parts[0]))
	}
	for i, column := range t.columns {
		t.from[i] = slices.Index(part.Columns(), column)
		t.cells[i] = values[column]
	}
	t.Select(t.needed)
	return nil
}

// withPartitions adds the keys in a part's folders to its columns, unless it holds them itself.
func withPartitions(columns []string, folder string) ([]string, map[string]Cell) {
	columns = slices.Clone(columns)
	values := map[string]Cell{}
	for segment := range strings.SplitSeq(folder, "/") {
		key, value, found := strings.Cut(segment, "=")
		key = unescape(key)
		if !found || slices.Contains(columns, key) {
			continue
		}
		columns = append(columns, key)
		if value != "__HIVE_DEFAULT_PARTITION__" {
			values[key] = TextCell([]byte(unescape(value)))
		}
	}
	return columns, values
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

func (t *folderTable) Select(needed []bool) {
	t.needed = needed
	if needed != nil {
		inPart := make([]bool, len(t.part.Columns()))
		for i, from := range t.from {
			if from >= 0 && needed[i] {
				inPart[from] = true
			}
		}
		t.part.Select(inPart)
	}
}

func (t *folderTable) Next() ([]Cell, error) {
	row, err := t.part.Next()
	for errors.Is(err, io.EOF) && t.next < len(t.parts) {
		err = t.openNext()
		if err == nil {
			row, err = t.part.Next()
		}
	}
	if err != nil {
		return nil, err
	}
	for i, from := range t.from {
		if from >= 0 {
			t.cells[i] = row[from]
		}
	}
	return t.cells, nil
}

func (t *folderTable) FolderName() string { return filepath.Base(t.root) }
func (t *folderTable) Name() string       { return t.part.Name() }
func (t *folderTable) Columns() []string  { return t.columns }
func (t *folderTable) Row() int64         { return t.part.Row() }
func (t *folderTable) Form() Form         { return Form{Format: FormatParquet, Parts: len(t.parts)} }

func (t *folderTable) Close() error {
	if t.part == nil {
		return nil
	}
	return t.part.Close()
}
