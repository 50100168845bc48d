// Package policy places a pool by each policy that is being compared.
package policy

import (
	"errors"
	"fmt"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// Margin is the audit's epsilon: clear of rounding, and too small to show in a score.
const Margin = 1e-4

// Scorer is a trained model.
type Scorer interface {
	Scores(*pool.Pool) (pool.Matrix, error)
}

// Model is a trained model under its policy's name.
type Model struct {
	Policy string
	Scorer
	// Locations, if set, are the model's spelling of the pools' locations.
	Locations []string
}

func (m Model) respelt(p *pool.Pool) *pool.Pool {
	if m.Locations == nil {
		return p
	}
	respelt := *p
	respelt.Locations = m.Locations
	return &respelt
}

// Advise returns the moves worth making on the pool's recorded placements. The model must be a calibrated one.
func (m Model) Advise(p *pool.Pool, maxHarm float64) (calibrated.Advice, error) {
	adviser, can := m.Scorer.(*calibrated.Model)
	if !can {
		return calibrated.Advice{}, fmt.Errorf("a %s model gives no advice", m.Policy)
	}
	return adviser.Advise(m.respelt(p), maxHarm)
}

// Set says which policies to compare with the plain matcher.
type Set struct {
	Models []Model
	// MaxHarm adds the advice of a calibrated model, on the recorded placements.
	MaxHarm *float64
	// Yardsticks adds hindsight and, where the pool has true probabilities, the oracle.
	Yardsticks bool
}

// Choice is one policy's placement of a pool.
type Choice struct {
	harm.Policy
	// Gap bounds the score that the search for families left behind.
	Gap float64
	// Unproven is true if the search did not prove that no more people fit.
	Unproven bool
	// Unadvised is true if no advice could be given, since the record splits a case or contradicts a fixed location.
	Unadvised bool
	// ModelScores is empty unless the policy is a trained model.
	ModelScores pool.Matrix
	// Repair is set for hindsight alone.
	Repair *solver.Repaired
}

// Match places a pool by other scores than its own.
func Match(name string, p *pool.Pool, scores pool.Matrix) (Choice, error) {
	matching, err := solver.Match(p.WithScores(scores))
	return Choice{Policy: harm.Policy{Name: name, Placement: matching.Placement}, Gap: matching.Gap, Unproven: !matching.MostPlaced}, err
}

// Place returns the model's choice.
func (m Model) Place(p *pool.Pool) (Choice, error) {
	scores, err := m.Scores(m.respelt(p))
	if err != nil {
		return Choice{}, err
	}
	choice, err := Match(m.Policy, p, scores)
	choice.ModelScores = scores
	return choice, err
}

// Place returns every policy's choice, the matcher's first.
func (s Set) Place(p *pool.Pool) ([]Choice, error) {
	var (
		choices []Choice
		first   error
	)
	add := func(choice Choice, err error) {
		if choices = append(choices, choice); err != nil && first == nil {
			first = fmt.Errorf("policy %s: %w", choice.Name, err)
		}
	}
	add(Match(harm.Matcher, p, p.Scores))
	for _, model := range s.Models {
		choice, err := model.Place(p)
		choice.Name = model.Policy
		add(choice, err)
		if model.Policy == harm.Calibrated && s.MaxHarm != nil {
			add(model.adviseOnRecord(p, *s.MaxHarm))
		}
	}
	if s.Yardsticks && !p.Truth.Empty() {
		add(Match(harm.Oracle, p, allowedTruth(p)))
	}
	if s.Yardsticks {
		repaired, err := solver.Repair(p, Margin)
		hindsight := harm.Policy{Name: harm.Hindsight, Placement: repaired.Placement, UsesOutcomes: true}
		add(Choice{Policy: hindsight, Gap: repaired.Gap, Repair: &repaired}, err)
	}
	return choices, first
}

// adviseOnRecord leaves a pool as it was if its record is no valid proposal, which history need not be.
func (m Model) adviseOnRecord(p *pool.Pool, maxHarm float64) (Choice, error) {
	advice, err := m.Advise(p, maxHarm)
	choice := Choice{Policy: harm.Policy{Name: harm.Advised, Placement: advice.Placement}}
	if errors.Is(err, calibrated.ErrProposal) {
		choice.Placement, choice.Unadvised, err = p.Recorded(), true, nil
	}
	return choice, err
}

// allowedTruth keeps the oracle to the pairs that the scores allow.
func allowedTruth(p *pool.Pool) pool.Matrix {
	truth := p.Truth.Clone()
	for i, score := range p.Scores.Data {
		if pool.IsForbidden(score) {
			truth.Data[i] = score
		}
	}
	return truth
}

// Policies returns the choices as a tally takes them.
func Policies(choices []Choice) []harm.Policy {
	policies := make([]harm.Policy, len(choices))
	for i := range choices {
		policies[i] = choices[i].Policy
	}
	return policies
}
