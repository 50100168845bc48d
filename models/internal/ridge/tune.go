package ridge

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// guessWeight is how many well-determined parameters the guess counts for in Tune.
// It decides a scale on which the data are silent, and keeps every scale above zero.
const guessWeight = 0.2

// maxScaleFactor bounds a scale, as a multiple of its guess, so that the equations stay well conditioned.
const maxScaleFactor = 50

// Tune moves the scales from start toward those under which the data are likeliest,
// by so many steps of the fixed point of MacKay, "Bayesian Interpolation" (1992).
func (s *Sums) Tune(guess, start Scales, steps int) (Scales, error) {
	scales, right := start, s.Spread(s.Moments)
	system := s.newSystem()
	for range steps {
		if !system.factor(s, scales) {
			return scales, ErrSingular
		}
		var squares, determined Scales
		variances := system.variances()
		for j, parameter := range system.Solve(right) {
			level, kind := s.level(j/len(s.Kinds)), s.Kinds[j%len(s.Kinds)]
			squares[level][kind] += parameter * parameter
			determined[level][kind] += max(0, 1-variances[j]*system.Penalties[j])
		}
		for level := range scales {
			for kind, guessed := range guess[level] {
				variance := (squares[level][kind] + guessWeight*guessed*guessed) / (determined[level][kind] + guessWeight)
				scales[level][kind] = min(math.Sqrt(variance), maxScaleFactor*guessed)
			}
		}
	}
	return scales, nil
}

// Fit returns each arm's coefficients under the given prior.
func (s *Sums) Fit(scales Scales) ([][]float64, error) {
	system, err := s.Factor(scales)
	if err != nil {
		return nil, err
	}
	return s.Combine(system.Solve(s.Spread(s.Moments))), nil
}

// DegreesOfFreedom returns the effective number of parameters.
func (y *System) DegreesOfFreedom() float64 {
	return float64(y.Size()) - floats.Dot(y.variances(), y.Penalties)
}
