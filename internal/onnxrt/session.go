package onnxrt

import (
	"errors"
	"runtime"
	"sync"

	ort "github.com/yalue/onnxruntime_go"
)

// mostThreads caps the default. The graphs are too small to gain from more.
const mostThreads = 8

// ErrClosed marks the use of a session after Close.
var ErrClosed = errors.New("the ONNX Runtime session is closed")

// Options says where a session runs. The zero value finds the library and the
// device, and uses a thread for each core.
type Options struct {
	Library, Device string
	Threads         int
}

// ThreadCount returns Threads, or the default if that is not positive.
func (o Options) ThreadCount() int {
	if o.Threads > 0 {
		return o.Threads
	}
	return min(runtime.GOMAXPROCS(0), mostThreads)
}

// Session runs one graph. It is safe for concurrent use.
type Session struct {
	device string
	mutex  sync.RWMutex
	inner  *ort.DynamicAdvancedSession
}

// Open prepares an ONNX model to compute the named outputs from the named inputs.
func Open(o Options, model []byte, inputs, outputs []string) (*Session, error) {
	if _, err := load(o.Library); err != nil {
		return nil, err
	}
	s := &Session{}
	var err error
	s.device, err = onDevice(o.Device, func(device string) error {
		options, err := sessionOptions(device, o.ThreadCount())
		if err != nil {
			return err
		}
		return flushingDenormals(func() error {
			s.inner, err = ort.NewDynamicAdvancedSessionWithONNXData(model, inputs, outputs, options)
			return errors.Join(err, options.Destroy())
		})
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

func sessionOptions(device string, threads int) (*ort.SessionOptions, error) {
	options, err := ort.NewSessionOptions()
	if err != nil {
		return nil, err
	}
	err = errors.Join(
		options.SetIntraOpNumThreads(threads),
		options.AddSessionConfigEntry("session.set_denormal_as_zero", "1"),
		// Threads wait busily from one operator to the next, but not for long,
		// which would starve a shared machine, and not between runs.
		options.AddSessionConfigEntry("session.intra_op.spin_duration_us", "100"),
		options.AddSessionConfigEntry("session.force_spinning_stop", "1"),
		options.AddSessionConfigEntry("session.use_deterministic_compute", "1"),
	)
	if err == nil && device == CPU {
		// The CPU's Gemm reads a transposed first factor more slowly than Transpose copies it.
		err = options.AddSessionConfigEntry("optimization.disable_specified_optimizers", "GemmTransposeFusion")
	}
	if err == nil && device == CUDA {
		err = appendCUDA(options)
	}
	if err != nil {
		return nil, errors.Join(err, options.Destroy())
	}
	return options, nil
}

// Device returns the device taken: CPU or CUDA.
func (s *Session) Device() string { return s.device }

// Close waits for runs in progress and frees the session. It may be called twice.
func (s *Session) Close() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.inner != nil {
		_ = s.inner.Destroy() // The binding's Destroy has no failing path.
		s.inner = nil
	}
}

// Metadata returns the value of a key in the model's metadata, or "".
func (s *Session) Metadata(key string) (string, error) {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	if s.inner == nil {
		return "", ErrClosed
	}
	metadata, err := s.inner.GetModelMetadata()
	if err != nil {
		return "", err
	}
	value, _, err := metadata.LookupCustomMetadataMap(key)
	return value, errors.Join(err, metadata.Destroy())
}
