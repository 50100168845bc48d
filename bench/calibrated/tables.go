package main

import (
	"context"
	"fmt"
	"slices"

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
