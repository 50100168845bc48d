package onnxrt

import (
	"errors"
	"fmt"

	ort "github.com/yalue/onnxruntime_go"

	"github.com/matchaudit/matchaudit/internal/fault"
)

// The devices. Auto, which "" also means, takes CUDA if it works and else the CPU.
const (
	Auto = "auto"
	CPU  = "cpu"
	CUDA = "cuda"
	// CPUAsCUDA is the CPU, to be driven as a GPU is. With it, tests and benchmarks take the GPU's path.
	CPUAsCUDA = "cpu-as-cuda"
)

var (
	// ErrNoCUDA means that CUDA was asked for and cannot be had.
	ErrNoCUDA = fault.Permanent("CUDA is not available (it needs a GPU, its drivers, and the GPU build of ONNX Runtime from `matchaudit runtime install --from ARCHIVE`)")
	// ErrDevice marks an unknown device name.
	ErrDevice = fault.BadInput("the device must be auto, cpu or cuda")
)

// Info describes a working installation.
type Info struct {
	Library string `json:"library"`
	Version string `json:"version"`
	// Device is the one taken: CPU or CUDA.
	Device string `json:"device"`
}

// Check loads the library and says which device a session would take.
func Check(configured, device string) (Info, error) {
	library, err := load(configured)
	if err != nil {
		return Info{}, err
	}
	taken, err := onDevice(device, func(device string) error {
		options, err := sessionOptions(device, 1)
		if err != nil {
			return err
		}
		return options.Destroy()
	})
	return Info{Library: library, Version: ort.GetVersion(), Device: taken}, err
}

// onDevice calls start with each device that the request allows, best first,
// and returns the one on which it succeeds.
func onDevice(requested string, start func(device string) error) (string, error) {
	switch requested {
	case CUDA:
		if err := start(CUDA); err != nil {
			return "", fmt.Errorf("%w: %w", ErrNoCUDA, err)
		}
		return CUDA, nil
	case Auto, "":
		if start(CUDA) == nil {
			return CUDA, nil
		}
		return CPU, start(CPU)
	case CPU, CPUAsCUDA:
		return requested, start(CPU)
	}
	return "", fmt.Errorf("%w, not %q", ErrDevice, requested)
}

func appendCUDA(options *ort.SessionOptions) error {
	cuda, err := ort.NewCUDAProviderOptions()
	if err != nil {
		return err
	}
	// TF32 keeps ten bits of a product, which would blur close scores.
	if err = cuda.Update(map[string]string{"use_tf32": "0"}); err == nil {
		err = options.AppendExecutionProviderCUDA(cuda)
	}
	return errors.Join(err, cuda.Destroy())
}
