package onnxrt_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
)

func TestCheckWithTheRealLibrary(t *testing.T) {
	library := onnxtest.Require(t)
	info, err := onnxrt.Check("", onnxrt.CPU)
	require.NoError(t, err)
	require.Equal(t, library, info.Library)
	require.Regexp(t, `^1\.\d+\.\d+`, info.Version)
	require.Equal(t, onnxrt.CPU, info.Device)

	info, err = onnxrt.Check("", onnxrt.Auto)
	require.NoError(t, err)
	if _, err := onnxrt.Check("", onnxrt.CUDA); info.Device == onnxrt.CPU {
		require.ErrorIs(t, err, onnxrt.ErrNoCUDA)
	} else {
		require.NoError(t, err)
	}
}

// A process loads one library, so each case runs the test above in a new one.
func TestInANewProcess(t *testing.T) {
	run := func(variables ...string) (string, error) {
		command := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^TestCheckWithTheRealLibrary$")
		command.Env = append(os.Environ(), variables...)
		output, err := command.CombinedOutput()
		return string(output), err
	}
	library := filepath.Join(t.TempDir(), "library")
	named := onnxrt.LibraryVariable + "=" + library

	output, err := run(named, "CI=")
	require.NoError(t, err)
	require.Contains(t, output, "SKIP")

	output, err = run(named, "CI=1")
	require.Error(t, err)
	require.Contains(t, output, "matchaudit runtime install")

	require.NoError(t, os.WriteFile(library, []byte("not a library"), 0o600))
	output, err = run(named)
	require.Error(t, err)
	require.Contains(t, output, onnxrt.ErrLoad.Error())
}
