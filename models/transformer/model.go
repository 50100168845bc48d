package transformer

import (
	"fmt"
	"strconv"

	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/pool"
)

// Model is a trained transformer. It is safe for concurrent use.
type Model struct {
	session   *onnxrt.Session
	locations int
}

// Load opens a file from Trainer.InferenceModel. The caller must Close the model.
func Load(rt Runtime, onnx []byte) (*Model, error) {
	// Checking first tells a faulty installation from a faulty file.
	if _, err := onnxrt.Check(rt.Library, rt.Device); err != nil {
		return nil, err
	}
	session, err := onnxrt.Open(onnxrt.Options(rt), onnx, poolInputs, []string{repairedOutput})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrFormat, err)
	}
	m := &Model{session: session}
	if err := m.readMetadata(); err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

func (m *Model) readMetadata() error {
	number := func(key string) (int, error) {
		text, err := m.session.Metadata(key)
		if err != nil {
			return 0, err
		}
		return strconv.Atoi(text)
	}
	version, versionErr := number(versionKey)
	if version > modelVersion {
		return tooNew("model", version, modelVersion)
	}
	locations, err := number(locationsKey)
	if versionErr != nil || err != nil || version < 1 || locations < 1 || locations > maxLocations {
		return fmt.Errorf("%w: it is an ONNX model, but not a trained transformer", ErrFormat)
	}
	m.locations = locations
	trial := Example{people: 1, capacity: make([]float32, locations)}
	if _, err := m.predict(&trial); err != nil {
		return fmt.Errorf("%w: the model does not take the %d locations that it declares: %w", ErrFormat, locations, err)
	}
	return nil
}

// predict returns a row of repaired scores for each person of an example.
func (m *Model) predict(e *Example) ([]float32, error) {
	var (
		b        batch
		repaired onnxrt.Tensor
	)
	b.fill([]*Example{e})
	reset(&repaired, 1, e.people, m.locations)
	return repaired.Data, m.session.Run([]onnxrt.Tensor{b.scores, b.capacity, b.present}, []onnxrt.Tensor{repaired})
}

// Scores predicts the pool's repaired scores, which are at least 0. Forbidden
// pairs stay forbidden, and people who seek no job keep their scores. The pool's
// locations must be in the order that the model was trained on.
func (m *Model) Scores(p *pool.Pool) (pool.Matrix, error) {
	if p.Unscored {
		return pool.Matrix{}, errUnscored
	}
	e, order := encode(p)
	if err := e.check(m.locations); err != nil {
		return pool.Matrix{}, err
	}
	scores := p.Scores.Clone()
	if e.people == 0 {
		return scores, nil
	}
	repaired, err := m.predict(&e)
	if err != nil {
		return pool.Matrix{}, err
	}
	if !finite(repaired) {
		return pool.Matrix{}, errOverflow
	}
	for row, i := range order {
		for l := range m.locations {
			if adjustable(p, i, l) {
				scores.Set(i, l, float64(repaired[row*m.locations+l]))
			}
		}
	}
	return scores, nil
}

// Device returns the device taken: "cpu" or "cuda".
func (m *Model) Device() string { return m.session.Device() }

// Close waits for calls in progress and frees the model. It may be called twice.
func (m *Model) Close() { m.session.Close() }

var errUnscored = fault.BadInput("the transformer repairs scores, and the data have none")
