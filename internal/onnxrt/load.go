package onnxrt

import (
	"fmt"
	"os"
	"sync"

	ort "github.com/yalue/onnxruntime_go"

	"github.com/matchaudit/matchaudit/internal/fault"
)

// ErrLoad marks a library that exists and cannot be used.
var ErrLoad = fault.Permanent("cannot load ONNX Runtime")

// loaded is the process's one library. It is never unloaded, since a session
// may still be running when a worker stops.
var loaded struct {
	sync.Mutex
	library string
}

// load returns the library in use, loading it on the first call that finds one.
// Later calls get that library whatever they configure.
func load(configured string) (string, error) {
	library, err := Find(configured)
	if err != nil {
		return "", err
	}
	loaded.Lock()
	defer loaded.Unlock()
	if loaded.library != "" {
		return loaded.library, nil
	}
	// A program that hosts the plugin may have loaded a library for itself.
	if !ort.IsInitialized() {
		if err := initialize(library); err != nil {
			return "", fmt.Errorf("%w from %s (it must be release 1.%d or later, for this system): %w", ErrLoad, library, leastMinor, err)
		}
	}
	loaded.library = library
	return library, nil
}

func initialize(library string) error {
	// Official builds report usage to Microsoft. Only the variable stops the
	// first event, and only the call works on Windows.
	if err := os.Setenv("ORT_DISABLE_TELEMETRY", "1"); err != nil {
		return err
	}
	ort.SetSharedLibraryPath(library)
	// Faults come back as errors, so the library's own log would only repeat them.
	if err := ort.InitializeEnvironment(ort.WithLogLevelFatal()); err != nil {
		return err
	}
	return ort.DisableTelemetry()
}
