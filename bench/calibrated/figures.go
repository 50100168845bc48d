package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// figure is a mean with its standard error.
type figure struct{ mean, err float64 }

// measure takes values that come in so many runs, each from another training.
// The error is that between the runs, if it is the larger.
func measure(values []float64, repeats int) figure {
	mean, deviation := stat.MeanStdDev(values, nil)
	f := figure{mean, stat.StdErr(deviation, float64(len(values)))}
	if repeats > 1 {
		means := make([]float64, repeats)
		for r := range means {
			means[r] = stat.Mean(share(values, r, repeats), nil)
		}
		f.err = max(f.err, measure(means, 1).err)
	}
	return f
}

// share returns part r of so many.
func share[T any](all []T, r, parts int) []T { return all[r*len(all)/parts : (r+1)*len(all)/parts] }

// average returns the mean of independent figures.
func average(figures []figure) (f figure) {
	count := float64(len(figures))
	for _, each := range figures {
		f.mean += each.mean / count
		f.err = math.Hypot(f.err, each.err/count)
	}
	return f
}

func (f figure) format(decimals int) string {
	return fmt.Sprintf("%.*f ± %.*f", decimals, f.mean, decimals, f.err)
}

// kept formats the ratio of two mean gains on the same pools, with its error by the delta method.
func kept(part, whole []float64) string {
	total := stat.Mean(whole, nil)
	if total <= 0 {
		return "-"
	}
	ratio := stat.Mean(part, nil) / total
	residuals := floats.AddScaledTo(make([]float64, len(part)), part, -ratio, whole)
	return figure{100 * ratio, 100 * measure(residuals, 1).err / total}.format(0)
}

// less returns the differences in harm and gain from another record of the same pools.
func (r record) less(other record) record {
	r.harmed = floats.SubTo(make([]float64, len(r.harmed)), r.harmed, other.harmed)
	r.gain = floats.SubTo(make([]float64, len(r.gain)), r.gain, other.gain)
	return r
}
