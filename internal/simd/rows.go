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

const outOfRange = "simd: a row is out of range"

// From returns the same rows without their first columns.
func (m Rows) From(column int) Rows { return Rows{m.Data[column:], m.Stride} }

// Row returns the first n numbers of a row.
func (m Rows) Row(index, n int) []float64 { return m.Data[index*m.Stride:][:n] }

// Gather adds to sum each term's multiple of its row.
func (m Rows) Gather(sum []float64, terms []Term) {
	if !vectors || len(terms) == 0 {
		m.gatherPortable(sum, terms)
	} else if len(m.Data) < len(sum) || !gatherAVX2(sum, m.Data, m.Stride, terms) {
		panic(outOfRange)
	}
}

// Scatter adds to each term's row that multiple of a vector, which is no part of the matrix.
func (m Rows) Scatter(vector []float64, terms []Term) {
	if !vectors || len(terms) == 0 {
		m.scatterPortable(vector, terms)
	} else if len(m.Data) < len(vector) || !scatterAVX2(vector, m.Data, m.Stride, terms) {
		panic(outOfRange)
	}
}

// rowOf also refuses an index so large that its offset would wrap round into the matrix.
func (m Rows) rowOf(term Term, n int) []float64 {
	if uint(term.Index) > uint(len(m.Data)) {
		panic(outOfRange)
	}
	return m.Row(term.Index, n)
}

func (m Rows) gatherPortable(sum []float64, terms []Term) {
	for _, term := range terms {
		for j, x := range m.rowOf(term, len(sum)) {
			sum[j] += float64(term.Value * x)
		}
	}
}

func (m Rows) scatterPortable(vector []float64, terms []Term) {
	for _, term := range terms {
		row := m.rowOf(term, len(vector))
		for j, x := range vector {
			row[j] += float64(term.Value * x)
		}
	}
}
