package main

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/pool"
)

// published holds the transformer's results at bias 0.6, on 500 test pools, from Lee,
// Corvelo Benz, Thejaswi and Gomez-Rodriguez (2024).
var published = []struct{ noise, harmed, utility float64 }{
	{0, 69.24, 0.7078}, {0.125, 58.88, 0.7072}, {0.25, 45.44, 0.7074},
	{0.375, 38.00, 0.7064}, {0.5, 33.92, 0.7044}, {0.625, 30.64, 0.7005},
	{0.75, 22.88, 0.7001}, {0.875, 23.40, 0.6969}, {1, 16.04, 0.6965},
}

// limit is the limit on harm that is studied in full, and otherLimits show the trade-off.
const limit = 0.1

var otherLimits = []float64{0.05, 0.2, 0.3}

// variant is a way of training the policy.
type variant struct {
	name           string
	pools, repeats int
	features       []string
}

func (s study) variants() []variant {
	return []variant{
		{fmt.Sprintf("%d pools, features", s.long), s.long, 1, features},
		{fmt.Sprintf("%d pools, scores alone", s.long), s.long, 1, nil},
		{fmt.Sprintf("%d pools, features", s.short), s.short, s.repeats, features},
		{fmt.Sprintf("%d pools, scores alone", s.short), s.short, s.repeats, nil},
	}
}

// outcome is how one variant did. Model is the last that was trained.
type outcome struct {
	scored, advised record
	model           *calibrated.Model
}

// run trains on as many parts of the history as there are repeats, and tests each on its share of the pools.
func (v variant) run(ctx context.Context, history, test []*pool.Pool) (o outcome, err error) {
	length := v.pools + v.pools/8
	for r := range v.repeats {
		if o.model, err = train(ctx, history[r*length:(r+1)*length], v.features); err != nil {
			return o, err
		}
		pools := share(test, r, v.repeats)
		if err := cmp.Or(o.scored.judge(scoring(o.model), pools), o.advised.judge(advising(o.model, limit), pools)); err != nil {
			return o, err
		}
	}
	return o, nil
}

// level is the results at one level of noise.
type level struct {
	matched  record
	variants []outcome
	// limits holds the first variant's advice at the other limits.
	limits []record
}

func (s study) level(ctx context.Context, noise float64, seed uint64) (l level, err error) {
	history, test, err := s.simulate(world{bias: 0.6}, noise, seed, s.test)
	if err != nil {
		return l, err
	}
	for _, v := range s.variants() {
		o, err := v.run(ctx, history, test)
		if err != nil {
			return l, err
		}
		l.variants = append(l.variants, o)
	}
	l.limits = make([]record, len(otherLimits))
	for at, maxHarm := range otherLimits {
		if err := l.limits[at].judge(advising(l.variants[0].model, maxHarm), test[:len(test)/2]); err != nil {
			return l, err
		}
	}
	err = l.matched.judge(matcher, test)
	return l, err
}

// levels runs the published set-up at each level of noise.
func (s study) levels(ctx context.Context) ([]table, error) {
	levels := make([]level, len(published))
	for at, paper := range published {
		var err error
		if levels[at], err = s.level(ctx, paper.noise, s.seed+uint64(at)); err != nil {
			return nil, err
		}
	}
	harmed := s.compare("Pools harmed, in percent", levels, 1,
		func(at int) float64 { return published[at].harmed }, func(r record) []float64 { return r.harmed })
	utility := s.compare("Utility", levels, 4,
		func(at int) float64 { return published[at].utility }, func(r record) []float64 { return r.utility })
	return []table{harmed, utility, adviceTable(levels), s.variantAdviceTable(levels), limitsTable(levels)}, nil
}

// compare sets one measure of every policy beside the published transformer's.
func (s study) compare(
	title string, levels []level, decimals int, paper func(at int) float64, of func(record) []float64,
) table {
	t := table{title: title, header: []string{"noise", "published transformer", "matcher"}}
	variants := s.variants()
	for _, v := range variants {
		t.header = append(t.header, v.name)
	}
	papers, columns := make([]float64, len(levels)), make([][]figure, 1+len(variants))
	for at, l := range levels {
		papers[at] = paper(at)
		columns[0] = append(columns[0], measure(of(l.matched)))
		for v, o := range l.variants {
			columns[1+v] = append(columns[1+v], measureRepeats(of(o.scored), variants[v].repeats))
		}
		row := []string{fmt.Sprint(published[at].noise), fmt.Sprintf("%.*f", decimals, papers[at])}
		for _, column := range columns {
			row = append(row, column[at].format(decimals))
		}
		t.rows = append(t.rows, row)
	}
	row := []string{"mean", fmt.Sprintf("%.*f", decimals, stat.Mean(papers, nil))}
	for _, column := range columns {
		row = append(row, average(column).format(decimals))
	}
	t.rows = append(t.rows, row)
	return t
}
