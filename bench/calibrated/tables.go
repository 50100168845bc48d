package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/experiment/paper"
)

// noiseLevels counts the published levels of noise, which rise by eighths.
const noiseLevels = 9

// levels runs the published set-up at each level of noise.
func (s study) levels(ctx context.Context) ([]*peer.Table, error) {
	variants := s.variants()
	compared := header(variants, "noise", "published transformer", "matcher")
	harmed := comparison{Table: peer.NewTable("Pools harmed, in percent", compared...), decimals: 1, columns: make([][]figure, 1+len(variants))}
	utility := comparison{Table: peer.NewTable("Utility", compared...), decimals: 4, columns: make([][]figure, 1+len(variants))}
	advice := peer.NewTable(fmt.Sprintf("Advice at a limit of %v", limit), "noise", "pools harmed, %", "gain", "gain without a limit",
		"gain kept, %", "pools changed, %", "of those: harmed, %", "of those: stated chance, %")
	fromLess := peer.NewTable("Advice from less: pools harmed in percent, and gain", header(variants[1:], "noise")...)
	limits := peer.NewTable("Other limits: pools harmed in percent, and gain", "noise")
	otherLimits := []float64{0.05, 0.2, 0.3}
	for _, maxHarm := range otherLimits {
		limits.Header = append(limits.Header, fmt.Sprint(maxHarm))
	}
	for level := range noiseLevels {
		noise := float64(level) / (noiseLevels - 1)
		r, err := s.run(ctx, world{bias: paper.HarmBias}, noise, s.seed+uint64(level), variants, otherLimits)
		if err != nil {
			return nil, err
		}
		label := fmt.Sprint(noise)
		paperHarmed, paperUtility, _ := paper.Figures(harm.Transformer, noise, paper.HarmBias)
		harmed.add(label, 100**paperHarmed, r, func(r record) []float64 { return r.harmed })
		utility.add(label, *paperUtility, r, func(r record) []float64 { return r.utility })
		advice.Add(adviceRow(label, r.scored[0], r.advised[0])...)
		fromLess.Add(harmsAndGains(r.advised[1:], label)...)
		limits.Add(harmsAndGains(r.limits, label)...)
	}
	return []*peer.Table{harmed.withMeans(), utility.withMeans(), advice, fromLess, limits}, nil
}

// robustness compares the policy with the matcher, pool by pool, away from the published set-up.
func (s study) robustness(ctx context.Context) ([]*peer.Table, error) {
	variants := s.variants()[:3]
	changes := peer.NewTable("Robustness: pools harmed in percent, and gain; for the policy, the change from the matcher",
		header(variants, "world", "noise", "matcher")...)
	advice := peer.NewTable("Robustness of advice: pools harmed in percent, and gain", header(variants, "world", "noise")...)
	s.test /= 2
	seed := s.seed + noiseLevels
	for _, w := range worlds {
		for _, noise := range []float64{0, 0.5, 1} {
			r, err := s.run(ctx, w, noise, seed, variants, nil)
			if err != nil {
				return nil, err
			}
			seed++
			records := []record{r.matched}
			for _, scored := range r.scored {
				records = append(records, scored.less(r.matched))
			}
			changes.Add(harmsAndGains(records, w.name, fmt.Sprint(noise))...)
			advice.Add(harmsAndGains(r.advised, w.name, fmt.Sprint(noise))...)
		}
	}
	return []*peer.Table{changes, advice}, nil
}

// header returns the first columns, and then one for each variant.
func header(variants []variant, columns ...string) []string {
	for _, v := range variants {
		columns = append(columns, v.name)
	}
	return columns
}

// harmsAndGains returns the first cells, and then one for each record.
func harmsAndGains(records []record, cells ...string) []string {
	for _, r := range records {
		cells = append(cells, measure(r.harmed, r.repeats).format(1)+", "+measure(r.gain, r.repeats).format(2))
	}
	return cells
}

// adviceRow describes advice at the limit, beside the same model without one.
func adviceRow(label string, scored, advised record) []string {
	row := []string{
		label, measure(advised.harmed, 1).format(1), measure(advised.gain, 1).format(2),
		measure(scored.gain, 1).format(2), kept(advised.gain, scored.gain), measure(advised.changed, 1).format(1),
	}
	// A share of fewer pools says nothing.
	const fewest = 30
	if len(advised.stated) < fewest {
		return append(row, "-", "-")
	}
	return append(row, measure(advised.harmedIfChanged, 1).format(1), fmt.Sprintf("%.1f", stat.Mean(advised.stated, nil)))
}

// comparison sets one measure of the matcher and each variant beside the published transformer's.
type comparison struct {
	*peer.Table
	decimals  int
	published []float64
	columns   [][]figure
}

func (c *comparison) add(label string, published float64, r result, of func(record) []float64) {
	c.published = append(c.published, published)
	row := []string{label, fmt.Sprintf("%.*f", c.decimals, published)}
	for at, each := range slices.Concat([]record{r.matched}, r.scored) {
		f := measure(of(each), each.repeats)
		c.columns[at] = append(c.columns[at], f)
		row = append(row, f.format(c.decimals))
	}
	c.Add(row...)
}

func (c *comparison) withMeans() *peer.Table {
	row := []string{"mean", fmt.Sprintf("%.*f", c.decimals, stat.Mean(c.published, nil))}
	for _, column := range c.columns {
		row = append(row, average(column).format(c.decimals))
	}
	c.Add(row...)
	return c.Table
}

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
