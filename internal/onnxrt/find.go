// Package onnxrt finds, installs and loads ONNX Runtime, and runs graphs on it.
package onnxrt

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/matchaudit/matchaudit/internal/fault"
)

// LibraryVariable is the environment variable that names a library to use.
const LibraryVariable = "ONNXRUNTIME_LIB"

// currentFile, in the cache, names the folder of the latest install.
const currentFile = "current"

// ErrMissing means that there is no library to load.
var ErrMissing = fault.Permanent("ONNX Runtime is not installed (run `matchaudit runtime install`)")

// Find returns the library to load: the one that ONNXRUNTIME_LIB names, else
// the configured one, else the latest install in the user's cache. A named
// library that does not exist is an error, not a reason to use another.
func Find(configured string) (string, error) {
	if named := cmp.Or(os.Getenv(LibraryVariable), configured); named != "" {
		if isFile(named) {
			return filepath.Abs(named)
		}
		source := "the configuration"
		if os.Getenv(LibraryVariable) != "" {
			source = LibraryVariable
		}
		return "", fmt.Errorf("%s names %s, which is not a file, so %w", source, named, ErrMissing)
	}
	cache, err := cacheFolder()
	if err != nil {
		return "", fmt.Errorf("%w: %w", ErrMissing, err)
	}
	current, err := os.ReadFile(filepath.Join(cache, currentFile))
	library := filepath.Join(cache, strings.TrimSpace(string(current)), libraryName())
	if err != nil || !isFile(library) {
		return "", ErrMissing
	}
	return library, nil
}

// cacheFolder depends on the release that the binding needs, so that a program
// built for a later one does not pick up this one's library.
func cacheFolder() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	release := fmt.Sprintf("onnxruntime-1.%d-%s-%s", leastMinor, runtime.GOOS, runtime.GOARCH)
	return filepath.Join(cache, "matchaudit", release), nil
}

func libraryName() string {
	switch runtime.GOOS {
	case "windows":
		return "onnxruntime.dll"
	case "darwin":
		return "libonnxruntime.dylib"
	}
	return "libonnxruntime.so"
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
