package onnxrt

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/matchaudit/matchaudit/internal/fault"
)

const (
	// Version is the release that Install gets.
	Version = "1.31.1"
	// leastMinor is the oldest 1.x release that the Go binding can load.
	leastMinor = 31

	npmPackage = "onnxruntime-node"
	npmDigest  = "d7a3de2b1bba92614abc74af909cc0ba4f4dd5347735418794edeb58cfef2d22"
)

var (
	// ErrDigest means that the downloaded package is not the pinned one.
	ErrDigest = errors.New("the ONNX Runtime package does not have the pinned SHA-256 digest")
	// ErrArchive marks a file that holds no usable library.
	ErrArchive = fault.BadInput("not a usable ONNX Runtime archive")
)

// Install puts the CPU library in the user's cache, unless it is there, and
// makes it the one that Find returns. It gets Microsoft's npm package with
// `npm pack`, which runs none of the package's code.
func Install(ctx context.Context) (string, error) {
	return install(ctx, "cpu-"+Version, func(scratch string) (string, error) { return download(ctx, scratch) })
}

// InstallFrom is Install from an official release archive (.tgz or .zip), such
// as the GPU build, or from a copy of the npm package. Provider libraries are
// kept beside the main one, where ONNX Runtime looks for them.
func InstallFrom(ctx context.Context, archive string) (string, error) {
	digest, err := fileDigest(archive)
	if err != nil {
		return "", fmt.Errorf("%w: %w", ErrArchive, err)
	}
	return install(ctx, "archive-"+digest[:16], func(string) (string, error) { return archive, nil })
}

// install unpacks the archive that fetch returns into a folder of the cache.
// The folder appears whole or not at all.
func install(ctx context.Context, name string, fetch func(scratch string) (string, error)) (library string, err error) {
	cache, err := cacheFolder()
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(cache, 0o700); err != nil {
		return "", err
	}
	lock := flock.New(filepath.Join(cache, "lock"))
	if _, err := lock.TryLockContext(ctx, 50*time.Millisecond); err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, lock.Unlock()) }()

	// The lock lets every install use one scratch folder, and so clear up after one that was killed.
	scratch := filepath.Join(cache, "scratch")
	unpacked := filepath.Join(scratch, "unpacked")
	if err := errors.Join(os.RemoveAll(scratch), os.MkdirAll(unpacked, 0o700)); err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()

	folder := filepath.Join(cache, name)
	library = filepath.Join(folder, libraryName())
	if !isFile(library) {
		archive, err := fetch(scratch)
		if err != nil {
			return "", err
		}
		if err := unpack(ctx, archive, unpacked); err != nil {
			return "", err
		}
		if err := errors.Join(os.RemoveAll(folder), os.Rename(unpacked, folder)); err != nil {
			return "", err
		}
	}
	pointer := filepath.Join(scratch, currentFile)
	if err := writeFile(pointer, bytes.NewBufferString(name+"\n")); err != nil {
		return "", err
	}
	return library, os.Rename(pointer, filepath.Join(cache, currentFile))
}

func download(ctx context.Context, folder string) (string, error) {
	npm, err := exec.LookPath("npm")
	if err != nil {
		return "", fmt.Errorf("install Node.js and npm, or give a release archive to `matchaudit runtime install --from`: %w", err)
	}
	command := exec.CommandContext(ctx, npm, "pack", npmPackage+"@"+Version, "--ignore-scripts", "--loglevel=error")
	command.Dir, command.WaitDelay = folder, time.Second
	if output, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("npm pack %s: %w\n%s", npmPackage, errors.Join(ctx.Err(), err), bytes.TrimSpace(output))
	}
	archive := filepath.Join(folder, npmPackage+"-"+Version+".tgz")
	digest, err := fileDigest(archive)
	if err != nil {
		return "", err
	}
	if digest != npmDigest {
		return "", fmt.Errorf("%w: got %s, want %s", ErrDigest, digest, npmDigest)
	}
	return archive, nil
}

func fileDigest(path string) (digest string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), errors.Join(err, file.Close())
}

// writeFile syncs, so that a rename after it never publishes an empty file.
func writeFile(path string, content io.Reader) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Sync(), file.Close())
}
