package training

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
	"github.com/matchaudit/matchaudit/models/transformer"
)

func TestAnotherDeviceIsTimedBesideTheCPU(t *testing.T) {
	onnxtest.Require(t)
	paces, err := TimeDevices(t.Context(), transformer.Runtime{Device: onnxrt.CPUAsCUDA, Threads: 1}, 40)
	require.NoError(t, err)
	require.Len(t, paces, 2)
	cpu, other := paces[0], paces[1]
	assert.Equal(t, []string{onnxrt.CPU, onnxrt.CPUAsCUDA}, []string{cpu.Device, other.Device})
	assert.InEpsilon(t, cpu.Loss, other.Loss, 1e-4)

	other.Loss *= 1.02
	assert.ErrorContains(t, other.agreesWith(cpu), "set device to cpu")

	paces, err = TimeDevices(t.Context(), transformer.Runtime{Device: onnxrt.CPU, Threads: 1}, 2)
	require.NoError(t, err)
	assert.Len(t, paces, 1)
}
