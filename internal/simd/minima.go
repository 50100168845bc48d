package simd

// Minima sets least to the minimum of each column of a matrix, which has at least one row and is as wide as least.
func Minima(least, matrix []int64) {
	if len(least) == 0 || len(matrix) == 0 || len(matrix)%len(least) != 0 {
		panic("simd: the matrix has no whole number of rows")
	}
	if vectors && len(least) >= Lanes {
		minimaAVX2(least, matrix)
	} else {
		minimaPortable(least, matrix)
	}
}

func minimaPortable(least, matrix []int64) {
	for matrix = matrix[copy(least, matrix):]; len(matrix) > 0; matrix = matrix[len(least):] {
		for column, x := range matrix[:len(least)] {
			least[column] = min(least[column], x)
		}
	}
}
