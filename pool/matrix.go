package pool

import (
	"math"
	"slices"
)

// Matrix holds a number for each person and location, a person's row at a time.
type Matrix struct {
	Cols int
	Data []float64
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(people, locations int) Matrix {
	return Matrix{Cols: locations, Data: make([]float64, people*locations)}
}

// Empty reports whether the matrix holds nothing.
func (m Matrix) Empty() bool { return len(m.Data) == 0 }

// Row returns person i's numbers, sharing their storage.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Cols : (i+1)*m.Cols] }

// At returns the number for person i at location l.
func (m Matrix) At(i, l int) float64 { return m.Data[i*m.Cols+l] }

// Set changes the number for person i at location l.
func (m Matrix) Set(i, l int, value float64) { m.Data[i*m.Cols+l] = value }

// Clone returns a copy with its own storage.
func (m Matrix) Clone() Matrix { return Matrix{Cols: m.Cols, Data: slices.Clone(m.Data)} }

// Forbidden returns the score that bars a person from a location. It is a NaN.
func Forbidden() float64 { return math.NaN() }

// IsForbidden reports whether a score bars its pair.
func IsForbidden(score float64) bool { return math.IsNaN(score) }
