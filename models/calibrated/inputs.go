package calibrated

import "github.com/matchaudit/matchaudit/models/internal/design"

// Inputs says how the model reads scores and features. Its type is estimate.Inputs.
func (m *Model) Inputs() design.Inputs { return m.trained.Encoder.Inputs() }
