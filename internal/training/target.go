package training

import (
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/models/transformer"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// Repair lists the scores that a repair at policy.Margin changes, which are at most one a person.
type Repair struct {
	Cells  []int     `json:"cells"`
	Scores []float64 `json:"scores"`
}

// RepairAll returns each pool's repair.
func RepairAll(pools pool.Sequence) (all []Repair, err error) {
	for p, err := range pools {
		if err != nil {
			return nil, err
		}
		repaired, err := solver.Repair(p, policy.Margin)
		if err != nil {
			return nil, err
		}
		var r Repair
		for cell, score := range repaired.Scores.Data {
			if score != p.Scores.Data[cell] && !pool.IsForbidden(score) {
				r.Cells = append(r.Cells, cell)
				r.Scores = append(r.Scores, score)
			}
		}
		all = append(all, r)
	}
	return all, nil
}

// target returns the pool's repaired scores at another margin, which only shifts those of the employed.
func (r Repair) target(p *pool.Pool, epsilon float64) pool.Matrix {
	scores := p.Scores.Clone()
	for i, cell := range r.Cells {
		scores.Data[cell] = r.Scores[i]
		if person := &p.People[cell/scores.Cols]; person.Pinned() && person.Location == cell%scores.Cols {
			scores.Data[cell] += epsilon - policy.Margin
		}
	}
	return scores
}

// Examples are what the transformer learns from at one margin.
type Examples struct {
	epsilon              float64
	training, validation []transformer.Example
	// pools are the validation pools.
	pools []*pool.Pool
}

// NewExamples makes them from a history, with each of its pools' part and repair.
func NewExamples(history pool.Sequence, parts Parts, repairs []Repair, epsilon float64) (Examples, error) {
	data, index := Examples{epsilon: epsilon}, 0
	for p, err := range history {
		if err != nil {
			return data, err
		}
		switch example := transformer.NewExample(p, repairs[index].target(p, epsilon)); parts[index] {
		case Training:
			data.training = append(data.training, example)
		case Validation:
			data.validation = append(data.validation, example)
			data.pools = append(data.pools, p)
		}
		index++
	}
	return data, nil
}
