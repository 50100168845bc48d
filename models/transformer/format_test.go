package transformer

import (
	"bytes"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
)

// The files in testdata come from two epochs of small() on lessons(1, 20, 9).
func fixture(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return data
}

func TestFirstFormatsStayReadable(t *testing.T) {
	trainer := newTrainer(t, oneThread, small())
	require.NoError(t, trainer.Restore(fixture(t, "v1.checkpoint")))
	require.Equal(t, 2, trainer.Epochs())
	require.InEpsilon(t, 0.362530, lossOf(t, trainer, lessons(1, 20, 9)...), 1e-4)

	model, err := Load(oneThread, fixture(t, "v1.onnx"))
	require.NoError(t, err)
	defer model.Close()
	p := randomPool(rand.New(rand.NewPCG(1, 0)), 5)
	require.InDeltaSlice(t, scoresOf(t, modelOf(t, trainer), p).Data, scoresOf(t, model, p).Data, 1e-5)
}

func TestRestoreRefuses(t *testing.T) {
	trainer, sound := newTrainer(t, oneThread, small()), fixture(t, "v1.checkpoint")
	flipped := slices.Clone(sound)
	flipped[len(flipped)/2] ^= 1
	for want, checkpoint := range map[string][]byte{
		"not a checkpoint":   nil,
		"cut short":          sound[:len(sound)-9],
		"damaged":            flipped,
		"upgrade matchaudit": bytes.Replace(sound, []byte(`"version":1`), []byte(`"version":2`), 1),
	} {
		err := trainer.Restore(checkpoint)
		require.ErrorIs(t, err, ErrFormat)
		require.ErrorContains(t, err, want)
	}
	require.Zero(t, trainer.Epochs())
	require.ErrorIs(t, newTrainer(t, oneThread, variants()["two heads"]).Restore(sound), ErrMismatch)
}

func TestLoadRefuses(t *testing.T) {
	trainer, sound := newTrainer(t, oneThread, small()), fixture(t, "v1.onnx")
	for want, file := range map[string][]byte{
		"unreadable":         nil,
		"parsing":            sound[:len(sound)/2],
		"not a trained":      trainer.TrainingGraph(),
		"upgrade matchaudit": bytes.Replace(sound, []byte(versionKey+"\x12\x011"), []byte(versionKey+"\x12\x012"), 1),
	} {
		_, err := Load(oneThread, file)
		require.ErrorIs(t, err, ErrFormat)
		require.ErrorContains(t, err, want)
	}
}

func TestWithoutTheLibrary(t *testing.T) {
	t.Setenv(onnxrt.LibraryVariable, t.TempDir()+"/absent")
	_, err := NewTrainer(Runtime{}, testLocations, small())
	require.ErrorIs(t, err, ErrNoRuntime)
	_, err = Load(Runtime{}, fixture(t, "v1.onnx"))
	require.ErrorIs(t, err, ErrNoRuntime)
	require.ErrorContains(t, err, "matchaudit runtime install")
}
