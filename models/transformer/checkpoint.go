package transformer

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"slices"
)

const (
	checkpointKind    = "matchaudit transformer checkpoint"
	checkpointVersion = 1
)

// checkpointHeader is a checkpoint's first line. After it come the weights and
// AdamW's two averages as little-endian float32, and a CRC-32 of all before.
type checkpointHeader struct {
	Kind      string   `json:"kind"`
	Version   int      `json:"version"`
	Locations int      `json:"locations"`
	Settings  Settings `json:"settings"`
	Epochs    int      `json:"epochs"`
	Steps     int      `json:"steps"`
}

// Checkpoint returns the weights, the optimiser's state and the shuffle's state.
func (t *Trainer) Checkpoint() ([]byte, error) {
	a, s := t.architecture, t.state
	header, err := json.Marshal(checkpointHeader{checkpointKind, checkpointVersion, a.locations, a.Settings, s.epochs, s.steps})
	if err != nil {
		return nil, err
	}
	data, err := binary.Append(append(header, '\n'), binary.LittleEndian, slices.Concat(s.weights, s.mean, s.square))
	if err != nil {
		return nil, err
	}
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

// Restore returns the trainer to a checkpoint, after which it trains exactly as
// the trainer that wrote it would have. On ErrFormat or ErrMismatch nothing changes.
func (t *Trainer) Restore(checkpoint []byte) error {
	line, body, _ := bytes.Cut(checkpoint, []byte{'\n'})
	var header checkpointHeader
	err := json.Unmarshal(line, &header)
	end, a := len(checkpoint)-crc32.Size, t.architecture
	size := a.size()
	switch {
	case header.Kind == checkpointKind && header.Version > checkpointVersion:
		return tooNew("checkpoint", header.Version, checkpointVersion)
	case err != nil || header.Kind != checkpointKind:
		return fmt.Errorf("%w: it is not a checkpoint", ErrFormat)
	case crc32.ChecksumIEEE(checkpoint[:end]) != binary.LittleEndian.Uint32(checkpoint[end:]):
		return fmt.Errorf("%w: the checkpoint is cut short or damaged", ErrFormat)
	case header.Version < 1 || header.Epochs < 0 || header.Steps < header.Epochs:
		return fmt.Errorf("%w: the checkpoint's version or its counts of epochs and steps are impossible", ErrFormat)
	case architecture{header.Settings, header.Locations} != a:
		return fmt.Errorf("%w: it has %d locations and %+v, not %d and %+v", ErrMismatch, header.Locations, header.Settings, a.locations, a.Settings)
	}
	values := make([]float32, 3*size)
	if used, err := binary.Decode(body, binary.LittleEndian, values); err != nil || used != len(body)-crc32.Size {
		return fmt.Errorf("%w: the checkpoint does not hold %d weights", ErrFormat, size)
	}
	if !finite(values) || slices.Min(values[2*size:]) < 0 {
		return fmt.Errorf("%w: the checkpoint holds numbers that no training gives", ErrFormat)
	}
	t.state = state{header.Epochs, header.Steps, values[:size], values[size : 2*size], values[2*size:]}
	return nil
}

func tooNew(what string, version, known int) error {
	return fmt.Errorf("%w: the %s has format %d, and this program reads up to %d; upgrade matchaudit", ErrFormat, what, version, known)
}
