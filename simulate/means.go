package simulate

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var (
	// targetWeight is each attribute's part in the rate that a cell is drawn toward.
	targetWeight = [attributeCount]float64{age: 5. / 16, region: 6. / 16, education: 3. / 16, sex: 2. / 16}
	// rateTolerance is how far, relatively, an attribute value's mean may be from its published rate.
	rateTolerance = [attributeCount]float64{age: 0.5, education: 0.1}
)

// slackScale shrinks the variables that turn ranges into equations, so that
// they add only its square, 1e-8, to the weight of the objective.
const slackScale = 1e-4

// cellMeans returns the employment rate of each cell. Statistics give rates for
// one attribute at a time, so these are the rates nearest to a blend of the four
// that still average to the published ones.
func (s *state) cellMeans(cells []cell) ([]float64, error) {
	var q projection
	for _, c := range cells {
		var rates [attributeCount]float64
		for attribute, value := range c {
			rates[attribute] = s.EmploymentRate.of(attribute)[value]
		}
		q.addVariable(floats.Dot(rates[:], targetWeight[:]),
			max(0.01, 0.4*slices.Max(rates[:])), min(0.99, 1.6*slices.Min(rates[:])))
	}
	ranges := 0
	for attribute := range attributeCount {
		ranges += len(s.EmploymentRate.of(attribute))
	}
	q.equations = mat.NewDense(ranges, len(cells)+ranges, nil)
	row := 0
	for attribute := range attributeCount {
		for value, rate := range s.EmploymentRate.of(attribute) {
			s.averageInto(q.equations.RawRowView(row), cells, attribute, value)
			q.equations.Set(row, len(cells)+row, -1/slackScale)
			scaled, tolerance := rate*slackScale, rateTolerance[attribute]
			q.addVariable(scaled, scaled*(1-tolerance), scaled*(1+tolerance))
			row++
		}
	}
	solution, err := q.solve()
	if err != nil {
		return nil, err
	}
	return solution[:len(cells)], nil
}

// averageInto writes the weights that average the cells with one attribute value
// over the other attributes, as they are spread among all residents.
func (s *state) averageInto(weights []float64, cells []cell, attribute, value int) {
	for j, c := range cells {
		if c[attribute] != value {
			continue
		}
		for c[attribute] = range s.EmploymentRate.of(attribute) {
			weights[j] += s.residents(c)
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
}
