package xslices_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matchaudit/matchaudit/internal/xslices"
)

func TestStorageIsReusedWhereItFits(t *testing.T) {
	storage := []int{1, 2, 3}
	assert.Equal(t, []int{1, 2, 3}, xslices.Resize(storage[:1], 3))
	assert.Equal(t, []int{7, 7}, xslices.Filled(storage[:0], 2, 7))
	assert.Equal(t, []int{0}, xslices.Zeros(storage, 1))
	assert.Equal(t, []int{9, 9, 9, 9}, xslices.Filled(storage, 4, 9))
	assert.Equal(t, []int{0, 7, 3}, storage)
}

func TestSumAddsInOrder(t *testing.T) {
	assert.Equal(t, 4, xslices.Sum([]int{2, -1, 3}))
	// 1e17 absorbs the first 1, and is gone before the second.
	assert.Equal(t, 1.0, xslices.Sum([]float64{1, 1e17, -1e17, 1}))
}
