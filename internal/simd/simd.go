// Package simd holds the few inner loops that vector instructions make several times faster.
//
// Each has a portable form, which is its definition, and one for AVX2 that gives the same bits. Neither fuses a
// multiplication with an addition, and every sum is added in the order of its terms.
package simd

// Term is a multiple of one row of a matrix.
type Term struct {
	Index int
	Value float64
}

// Rows is a matrix whose rows begin Stride apart. A kernel uses as much of each row as its vector is long.
type Rows struct {
	Data   []float64
	Stride int
}

// From returns the same rows without their first columns.
func (m Rows) From(column int) Rows { return Rows{m.Data[column:], m.Stride} }

// Row returns the first n numbers of a row.
func (m Rows) Row(index, n int) []float64 { return m.Data[index*m.Stride:][:n] }

// check panics as the portable forms would, since the others look at no bounds.
func (m Rows) check(terms []Term, n int) {
	var last uint
	for _, term := range terms {
		last = max(last, uint(term.Index))
	}
	if size := uint(len(m.Data)); last > size || uint(m.Stride) > size || last*uint(m.Stride)+uint(n) > size {
		panic("simd: a row is out of range")
	}
}

// Gather adds to sum each term's multiple of its row.
func (m Rows) Gather(sum []float64, terms []Term) {
	if len(terms) == 0 || len(sum) == 0 {
		return
	}
	m.check(terms, len(sum))
	gather(sum, m.Data, m.Stride, terms)
}

// Scatter adds to each term's row that multiple of a vector, which is no part of the matrix.
func (m Rows) Scatter(vector []float64, terms []Term) {
	if len(terms) == 0 || len(vector) == 0 {
		return
	}
	m.check(terms, len(vector))
	scatter(vector, m.Data, m.Stride, terms)
}

func gatherPortable(sum, data []float64, stride int, terms []Term) {
	for _, term := range terms {
		for j, x := range data[term.Index*stride:][:len(sum)] {
			sum[j] += float64(term.Value * x)
		}
	}
}

func scatterPortable(vector, data []float64, stride int, terms []Term) {
	for _, term := range terms {
		row := data[term.Index*stride:][:len(vector)]
		for j, x := range vector {
			row[j] += float64(term.Value * x)
		}
	}
}
