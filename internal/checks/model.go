package checks

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/matchaudit/matchaudit/models/estimate"
	"github.com/matchaudit/matchaudit/pool"
)

// Model is what a fitted model expects of the data that it is applied to.
type Model struct {
	// Name stands in a sentence, as "the model advice@2" does.
	Name string
	// MeanScore is that of the history that it learnt from, or 0 if that is unknown.
	MeanScore float64
	Features  []estimate.FeatureUse
	// Judges marks the models behind an audit's estimates. Any other is a policy, which an audit judges as it acts.
	Judges bool
}

// ModelOf describes a model by its inputs.
func ModelOf(name string, inputs estimate.Inputs) Model {
	model := Model{Name: name, Features: inputs.Features}
	for _, location := range slices.Sorted(maps.Keys(inputs.MeanScores)) {
		model.MeanScore += inputs.MeanScores[location] / float64(len(inputs.MeanScores))
	}
	return model
}

// Against makes only the checks of a record against a model.
func Against(ctx context.Context, pools pool.Sequence, model Model) (Findings, error) {
	r := newRecord(Options{Models: []Model{model}})
	for p, err := range pools {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return Findings{}, err
		}
		r.sample.add(p)
		r.scores.add(p, r.sample.indexes, r.Models)
	}
	r.checkModels()
	return r.found, nil
}

func (r *record) checkModels() {
	for m, model := range r.Models {
		r.checkModelScale(m)
		r.checkKnownValues(model)
	}
}
