package transformer

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matchaudit/matchaudit/pool"
)

// maxScore keeps the model's float32 arithmetic far from overflow.
const maxScore = 1e6

// Example is a pool with its repaired scores, in the form that training reads.
// It holds no ids, and takes 8 bytes for each person and location.
type Example struct {
	people   int
	capacity []float32
	// scores are 0 where forbidden, and target is NaN for pairs that the model leaves alone.
	scores, target []float32
	err            error
}

// NewExample copies what training needs from a pool and its repaired scores.
// The model learns to change the allowed scores of job seekers; everyone else
// is there for it to see. If the two do not fit each other, or the pool has
// over MaxPeople rows, training on the example returns ErrPool.
func NewExample(p *pool.Pool, target pool.Matrix) Example {
	e, order := encode(p)
	if e.err != nil {
		return e
	}
	if len(target.Data) != len(e.scores) || (e.people > 0 && target.Cols != len(e.capacity)) {
		return Example{err: fmt.Errorf("%w: the repaired scores are not %d people by %d locations", ErrPool, e.people, len(e.capacity))}
	}
	e.target = make([]float32, 0, len(e.scores))
	for _, i := range order {
		for l, repaired := range target.Row(i) {
			if !adjustable(p, i, l) {
				repaired = math.NaN()
			}
			e.target = append(e.target, float32(repaired))
		}
	}
	return e
}

// adjustable reports whether the model may change a score.
func adjustable(p *pool.Pool, i, l int) bool {
	return p.People[i].JobSeeker && !pool.IsForbidden(p.Scores.At(i, l))
}

// encode returns an example without a target, and the person in each of its rows.
// Rows go by id, so that not even rounding depends on the order of the data.
func encode(p *pool.Pool) (e Example, order []int) {
	if err := p.Validate(); err != nil {
		return Example{err: fmt.Errorf("%w: %w", ErrPool, err)}, nil
	}
	if len(p.People) > MaxPeople {
		return Example{err: fmt.Errorf("%w: a pool has %d people, and the limit is %d", ErrPool, len(p.People), MaxPeople)}, nil
	}
	order = make([]int, len(p.People))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p.People[i].ID, p.People[j].ID) })

	e = Example{people: len(order), capacity: make([]float32, len(p.Capacity)), scores: make([]float32, 0, len(p.Scores.Data))}
	for l, places := range p.Capacity {
		e.capacity[l] = float32(places)
	}
	for _, i := range order {
		for _, score := range p.Scores.Row(i) {
			if pool.IsForbidden(score) {
				score = 0
			}
			if score > maxScore {
				return Example{err: fmt.Errorf("%w: a score is %v, and the limit is %v", ErrPool, score, maxScore)}, nil
			}
			e.scores = append(e.scores, float32(score))
		}
	}
	return e, order
}

// check returns ErrPool unless the example suits a model of so many locations.
func (e *Example) check(locations int) error {
	if e.err == nil && len(e.capacity) != locations {
		return fmt.Errorf("%w: a pool has %d locations, and the model has %d", ErrPool, len(e.capacity), locations)
	}
	return e.err
}
