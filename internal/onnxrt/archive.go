package onnxrt

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

// Names of shared libraries on this system, with any version in them.
var (
	extension     = `(\.\d+)*` + regexp.QuoteMeta(filepath.Ext(libraryName())) + `(\.\d+)*$`
	sharedLibrary = regexp.MustCompile(`^\w+` + extension)
	mainLibrary   = regexp.MustCompile(`^(lib)?onnxruntime` + extension)
)

// visitor receives an archive's regular files by their slash-separated names.
type visitor func(name string, content io.Reader) error

// unpack copies an archive's shared libraries for this system into one flat folder.
func unpack(ctx context.Context, archive, folder string) error {
	err := walk(archive, func(name string, content io.Reader) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		parent, base := path.Dir(name), path.Base(name)
		switch {
		case base == "VERSION_NUMBER":
			return checkRelease(content)
		case path.Base(parent) != "lib" && parent != npmFolder(), !sharedLibrary.MatchString(base):
			return nil
		case mainLibrary.MatchString(base):
			base = libraryName()
		}
		return writeFile(filepath.Join(folder, base), blamingArchive{content})
	})
	if err == nil && !isFile(filepath.Join(folder, libraryName())) {
		err = fmt.Errorf("%w: it has no library for %s/%s", ErrArchive, runtime.GOOS, runtime.GOARCH)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(archive), err)
	}
	return nil
}

// blamingArchive tells a damaged archive from a fault in writing its files.
type blamingArchive struct{ content io.Reader }

func (b blamingArchive) Read(buffer []byte) (int, error) {
	n, err := b.content.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("%w: %w", ErrArchive, err)
	}
	return n, err
}

func npmFolder() string {
	system := strings.NewReplacer("windows", "win32", "amd64", "x64").Replace(runtime.GOOS + "/" + runtime.GOARCH)
	return "package/bin/napi-v6/" + system
}

func checkRelease(content io.Reader) error {
	var major, minor int
	if _, err := fmt.Fscanf(content, "%d.%d", &major, &minor); err != nil {
		return fmt.Errorf("%w: VERSION_NUMBER: %w", ErrArchive, err)
	}
	if major == 1 && minor < leastMinor {
		return fmt.Errorf("%w: it is release 1.%d, and 1.%d or later is needed", ErrArchive, minor, leastMinor)
	}
	return nil
}

func walk(archive string, visit visitor) (err error) {
	if zipped, err := zip.OpenReader(archive); err == nil {
		return errors.Join(walkZip(&zipped.Reader, visit), zipped.Close())
	}
	file, err := os.Open(archive)
	if err != nil {
		return err
	}
	return errors.Join(walkTar(file, visit), file.Close())
}

func walkZip(archive *zip.Reader, visit visitor) error {
	for _, file := range archive.File {
		if !file.Mode().IsRegular() {
			continue
		}
		content, err := file.Open()
		if err != nil {
			return fmt.Errorf("%w: %w", ErrArchive, err)
		}
		if err := errors.Join(visit(strings.ReplaceAll(file.Name, `\`, "/"), content), content.Close()); err != nil {
			return err
		}
	}
	return nil
}

func walkTar(compressed io.Reader, visit visitor) error {
	stream, err := gzip.NewReader(compressed)
	if err != nil {
		return fmt.Errorf("%w: it is neither a .tgz nor a .zip file", ErrArchive)
	}
	for archive := tar.NewReader(stream); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			// Reading to the end makes gzip verify its checksum.
			if _, err = io.Copy(io.Discard, stream); err == nil {
				return nil
			}
		}
		if err != nil {
			return fmt.Errorf("%w: %w", ErrArchive, err)
		}
		if header.Typeflag == tar.TypeReg {
			if err := visit(header.Name, archive); err != nil {
				return err
			}
		}
	}
}
