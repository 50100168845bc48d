package source

import (
	"archive/zip"
	"errors"
	"io"
	"path"
	"strings"
)

var errDamaged = errors.New("damaged file")

// archive is the parts of an xlsx file, and what reading them has cost.
type archive struct {
	in    *input
	parts map[string]*zip.File
	// opened marks the parts that unpacked counts.
	opened         map[*zip.File]bool
	unpacked, held uint64
}

func openArchive(in *input) (*archive, error) {
	files, err := zip.NewReader(in, in.size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	a := &archive{in: in, parts: map[string]*zip.File{}, opened: map[*zip.File]bool{}}
	for _, part := range files.File {
		a.parts[partKey(part.Name)] = part
	}
	return a, nil
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func (a *archive) part(name string) *zip.File {
	if part := a.parts[partKey(name)]; part != nil {
		return part
	}
	return a.parts[partKey(unescape(name))]
}

// unpack counts bytes toward the limit of the whole file, since many parts may share the same packed bytes.
func (a *archive) unpack(n uint64) error {
	a.unpacked += min(n, MaxUnpackedBytes+1)
	return checkUnpacked(a.in.name, uint64(a.in.size), a.unpacked, maxWorkbookRatio)
}

func (a *archive) mostHeld() uint64 {
	return min(maxHeldRatio*uint64(max(a.in.size, smallFileBytes)), MaxHeldBytes)
}

// hold counts bytes that stay in memory.
func (a *archive) hold(n int) error {
	a.held += uint64(n)
	if a.held > a.mostHeld() {
		return Faultf(a.in.name, "its strings, styles or merged cells take more than the limit of %d MiB; save it as CSV", a.mostHeld()>>20)
	}
	return nil
}

// openPart relies on archive/zip to stop a part that outgrows its stated size, and to test its checksum at the end.
func (a *archive) openPart(name string) (io.ReadCloser, error) {
	part := a.part(name)
	if part == nil {
		return nil, errDamaged
	}
	if !a.opened[part] {
		if err := a.unpack(part.UncompressedSize64); err != nil {
			return nil, err
		}
		a.opened[part] = true
	}
	return part.Open()
}

// eachTag calls visit at each opening tag of a part.
func (a *archive) eachTag(name string, visit func(*markup) error) error {
	part, err := a.openPart(name)
	if err != nil {
		return err
	}
	defer func() { _ = part.Close() }()
	for m := newMarkup(part); ; {
		err := m.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && m.token == openTag {
			err = visit(m)
		}
		if err != nil {
			return err
		}
	}
}

// recordBytes is what a relation, a sheet or a format is taken to hold, besides its text.
const recordBytes = 256

// relation leads from one part to another.
type relation struct{ id, kind, target string }

// relations returns those of a part, or of the whole file for "".
func (a *archive) relations(of string) (list []relation, err error) {
	folder, base := path.Split(of)
	name := path.Join(folder, "_rels", base+".rels")
	if a.part(name) == nil {
		return nil, nil
	}
	err = a.eachTag(name, func(m *markup) error {
		if !m.opens("Relationship") {
			return nil
		}
		target := strings.ReplaceAll(m.attribute("Target"), `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join(folder, target)
		}
		list = append(list, relation{m.attribute("Id"), path.Base(m.attribute("Type")), path.Clean(target)})
		return a.hold(recordBytes + len(m.content))
	})
	return list, err
}
