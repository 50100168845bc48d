package onnxrt

import (
	"errors"
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDeviceSelection(t *testing.T) {
	for _, c := range []struct {
		requested string
		gpu       bool
		want      string
		err       error
	}{
		{Auto, true, CUDA, nil},
		{"", true, CUDA, nil},
		{Auto, false, CPU, nil},
		{CPU, true, CPU, nil},
		{CUDA, true, CUDA, nil},
		{CUDA, false, "", ErrNoCUDA},
		{"tpu", true, "", ErrDevice},
	} {
		started := ""
		taken, err := onDevice(c.requested, func(device string) error {
			if device == CUDA && !c.gpu {
				return errors.New("no driver")
			}
			started = device
			return nil
		})
		require.ErrorIs(t, err, c.err, "%+v", c)
		require.Equal(t, c.want, taken, "%+v", c)
		require.Equal(t, c.want, started, "%+v", c)
	}
}

// tiny is a variable, so that the compiler leaves arithmetic on it to the processor.
var tiny = math.SmallestNonzeroFloat64

func TestDenormalsAreFlushedOnlyDuringWork(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("denormals are flushed on x86 alone")
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	require.NoError(t, flushingDenormals(func() error {
		require.Zero(t, math.Float64bits(tiny*3))
		return nil
	}))
	require.EqualValues(t, 3, math.Float64bits(tiny*3))
}
