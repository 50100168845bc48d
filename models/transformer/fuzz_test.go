package transformer

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
)

// FuzzRestore checks that a checkpoint is refused and changes nothing, or gives a state that training could have reached.
func FuzzRestore(f *testing.F) {
	sound := fixture(f, "v1.checkpoint")
	unsealed := sound[:len(sound)-crc32.Size]
	f.Add(unsealed)
	f.Add(unsealed[:len(unsealed)-4])
	f.Add(unsealed[:bytes.IndexByte(unsealed, '\n')])
	f.Add(bytes.Replace(unsealed, []byte(`"steps":`), []byte(`"steps":-`), 1))
	f.Add(bytes.Replace(unsealed, []byte(`"epochs":`), []byte(`"epochs":-`), 1))
	f.Add(bytes.Replace(unsealed, []byte(`"locations":`), []byte(`"locations":99999999999`), 1))
	for _, last := range []string{"\x00\x00\xc0\x7f", "\x00\x00\x80\xbf"} { // NaN and -1
		f.Add(slices.Concat(unsealed[:len(unsealed)-4], []byte(last)))
	}
	trainer := newTrainer(f, oneThread, small())
	f.Fuzz(func(t *testing.T, content []byte) {
		// With a right checksum, the damage reaches the checks behind it.
		sealed := binary.LittleEndian.AppendUint32(slices.Clone(content), crc32.ChecksumIEEE(content))
		for _, checkpoint := range [][]byte{content, sealed} {
			before := checkpointOf(t, trainer)
			if err := trainer.Restore(checkpoint); err != nil {
				require.True(t, errors.Is(err, ErrFormat) || errors.Is(err, ErrMismatch), err)
				require.Equal(t, before, checkpointOf(t, trainer))
				continue
			}
			s := trainer.state
			require.GreaterOrEqual(t, min(s.epochs, s.steps), 0)
			require.True(t, finite(slices.Concat(s.weights, s.mean, s.square)))
			require.GreaterOrEqual(t, slices.Min(s.square), float32(0))
			require.NoError(t, trainer.Restore(checkpointOf(t, trainer)))
			require.Equal(t, s, trainer.state)
		}
	})
}

// metadataEntry returns the bytes of an entry in a ModelProto.
func metadataEntry(key, value string) []byte {
	text := func(to []byte, field protowire.Number, text string) []byte {
		return protowire.AppendString(protowire.AppendTag(to, field, protowire.BytesType), text)
	}
	return text(nil, 14, string(text(text(nil, 1, key), 2, value)))
}

// FuzzModelMetadata checks that a model is refused, or scores as its graph does, whatever it declares.
func FuzzModelMetadata(f *testing.F) {
	onnxtest.Require(f)
	bare, found := bytes.CutSuffix(fixture(f, "v1.onnx"), slices.Concat(metadataEntry(versionKey, "1"), metadataEntry(locationsKey, "3")))
	require.True(f, found)
	for _, locations := range []string{"3", "4", "0", "-3", "", "three", "9223372036854775807"} {
		f.Add("1", locations)
	}
	for _, version := range []string{"2", "0", "", "1\x00", "99999999999999999999"} {
		f.Add(version, "3")
	}
	p := randomPool(rand.New(rand.NewPCG(1, 0)), 5)
	f.Fuzz(func(t *testing.T, version, locations string) {
		model, err := Load(oneThread, slices.Concat(bare, metadataEntry(versionKey, version), metadataEntry(locationsKey, locations)))
		if err != nil {
			require.ErrorIs(t, err, ErrFormat)
			require.NotEqual(t, [2]string{"1", "3"}, [2]string{version, locations})
			return
		}
		defer model.Close()
		require.Len(t, scoresOf(t, model, p).Data, len(p.Scores.Data))
	})
}
