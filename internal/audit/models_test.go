package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/pool"
)

func TestOneWildScoreMovesNoFigure(t *testing.T) {
	pools := record(t, "dot-for-missing", "age")
	_, before := estimated(t, byAge, pools)
	pools[3].Scores.Set(5, 1, 9999)
	_, after := estimated(t, byAge, pools)
	// The matcher does follow the score, which may change that one pool.
	require.InDelta(t, *before.HarmedShare, *after.HarmedShare, 1.01/150)
	require.InDelta(t, *before.Gain, *after.Gain, 0.002)
	require.InDelta(t, *before.ModelGain, *after.ModelGain, 0.001)

	_, matcher := estimated(t, byAge, record(t, "score-999", "age"))
	require.InDelta(t, 0.1, *matcher.HarmedShare, 0.03)
}

func TestMarkersOfNoValueGiveTheFiguresOfBlanks(t *testing.T) {
	pools := record(t, "dot-for-missing", "age")
	_, dotted := estimated(t, byAge, pools)
	for _, p := range pools {
		for i := range p.People {
			p.People[i].Attributes[0] = strings.TrimPrefix(p.People[i].Attributes[0], ".")
		}
	}
	_, blank := estimated(t, byAge, pools)
	require.Equal(t, blank, dotted)
	require.InDelta(t, -0.063, *dotted.Gain, 0.005)
}

func TestManyCategoriesAndCodesAreLearnt(t *testing.T) {
	pools := record(t, "many-categories", "origin")
	settings := api.AuditSettings{Features: []string{"origin"}}
	_, named := estimated(t, settings, pools)
	require.InDelta(t, -0.088, *named.Gain, 0.01)

	codes := map[string]string{}
	for _, p := range pools {
		for _, person := range p.People {
			origin := person.Attributes[0]
			if codes[origin] == "" {
				codes[origin] = fmt.Sprint(len(codes) + 1)
			}
			person.Attributes[0] = codes[origin]
		}
	}
	_, asQuantity := estimated(t, settings, pools)
	require.Greater(t, *asQuantity.Gain, *named.Gain+0.03)
	settings.Categories = []string{"origin"}
	_, declared := estimated(t, settings, pools)
	require.InDelta(t, *named.Gain, *declared.Gain, 1e-6)
}

func TestMovesToALocationThatTheFittedPeriodLackedAreUnsupported(t *testing.T) {
	pools := record(t, "new-location-fit-before", "age")
	split := slices.IndexFunc(pools, func(p *pool.Pool) bool { return !p.Date.Before(time.Date(2023, 6, 10, 0, 0, 0, 0, time.UTC)) })
	earlier := pools[:split]
	judge := func() harm.PolicySummary {
		found, err := audit.Run(t.Context(), audit.Request{Settings: byAge, Pools: pool.Of(pools[split:]...), Earlier: pool.Of(earlier...)})
		require.NoError(t, err)
		matcher := found.Policies[harm.Matcher]
		require.InDelta(t, 0.25, matcher.Overlap.UnsupportedShare, 0.03)
		require.Equal(t, harm.Inconclusive, matcher.Verdict)
		require.True(t, matcher.GainInterval[0] < 0.004 && 0.004 < matcher.GainInterval[1])
		return matcher
	}
	want := judge()

	for _, p := range earlier {
		p.Locations = slices.Clone(p.Locations)
		for l, name := range p.Locations {
			p.Locations[l] = strings.ToUpper(name)
		}
	}
	require.InDelta(t, *want.Gain, *judge().Gain, 1e-9, "the case of a location's name changes nothing")

	for _, p := range earlier {
		k := len(p.Locations) - 1
		require.Zero(t, p.Capacity[k])
		scores := pool.NewMatrix(len(p.People), k)
		for i := range p.People {
			copy(scores.Row(i), p.Scores.Row(i))
		}
		p.Locations, p.Capacity, p.Scores = p.Locations[:k], p.Capacity[:k], scores
	}
	judge()
}

func TestPoolsInWhichNobodyWorksDoNotDiffer(t *testing.T) {
	pools := record(t, "dot-for-missing", "age")
	for _, p := range pools {
		for i := range p.People {
			p.People[i].SetWork(0)
		}
	}
	found, _ := estimated(t, byAge, pools)
	require.Contains(t, strings.Join(found.Warnings, "\n"), "Every known outcome is the same")
	require.NotRegexp(t, "Pools differ|Whole pools", strings.Join(found.Warnings, "\n"))
}

func TestAGroupsHarmedShareIsNearItsTruth(t *testing.T) {
	pools := record(t, "group-not-a-feature", "age", "sex")
	settings := api.AuditSettings{Features: []string{"age"}, GroupBy: []string{"sex"}}
	truth, err := audit.Run(t.Context(), audit.Request{Settings: settings, Pools: pool.Of(pools...)})
	require.NoError(t, err)
	found, _ := estimated(t, settings, pools)
	settings.Features = []string{"age", "sex"}
	featured, _ := estimated(t, settings, pools)
	for g, group := range found.Details.Groups {
		want := *truth.Details.Groups[g].HarmedShare
		require.InDelta(t, want, *group.HarmedShare, 0.06)
		require.InDelta(t, *featured.Details.Groups[g].HarmedShare, *group.HarmedShare, 0.04)
		require.True(t, group.HarmedShareInterval[0] < want && want < group.HarmedShareInterval[1])
	}
}
