package trial_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/pool"
)

// world is a trial whose effect is known. Women are drawn with chance womensChance, and men with a half.
type world struct {
	cases, members       int
	effect, womensChance float64
}

func (w world) draw(seed uint64) *pool.Pool {
	random := rand.New(rand.NewPCG(seed, 0))
	p := &pool.Pool{Locations: []string{"Good", "Other"}, AttributeNames: []string{"age", "sex"}}
	for c := range w.cases {
		sex, chance, base := "m", 0.5, 0.5
		if random.IntN(2) == 0 {
			sex, chance, base = "f", w.womensChance, 0.2
		}
		age := 20 + random.IntN(40)
		arm, asRecommended := pool.ControlArm, 0.1
		if random.Float64() < chance {
			arm, asRecommended = pool.MatcherArm, 0.9
		}
		location, gain := 1, 0.0
		if random.Float64() < asRecommended {
			location, gain = 0, w.effect/0.8
		}
		// A family shares its luck, so that treating members as independent would be wrong.
		employed := random.Float64() < base+float64(age-40)/200+gain
		for range w.members {
			person := pool.NewPerson(strconv.Itoa(len(p.People)))
			person.CaseID, person.Location, person.Attributes = strconv.Itoa(c), location, []string{strconv.Itoa(age), sex}
			person.Arm, person.TrialChance = arm, chance
			person.SetWork(map[bool]float64{true: 1}[employed])
			p.People = append(p.People, person)
			p.Recommended = append(p.Recommended, 0)
		}
	}
	return p
}

func analyse(p *pool.Pool, options trial.Options) *trial.Findings {
	var record trial.Record
	record.Add(p)
	return record.Analyse(options)
}

func TestWithoutFeaturesItIsNeymansEstimate(t *testing.T) {
	p := world{cases: 300, members: 1, effect: 0.1, womensChance: 0.5}.draw(1)
	outcomes := map[pool.Arm][]float64{}
	for _, person := range p.People {
		outcomes[person.Arm] = append(outcomes[person.Arm], person.Work())
	}
	matcher, control := outcomes[pool.MatcherArm], outcomes[pool.ControlArm]
	found := analyse(p, trial.Options{})
	require.InDelta(t, stat.Mean(matcher, nil)-stat.Mean(control, nil), *found.Effect, 1e-12)
	want := math.Sqrt(stat.Variance(matcher, nil)/float64(len(matcher)) + stat.Variance(control, nil)/float64(len(control)))
	require.InDelta(t, want, *found.StandardError, 1e-12)
	require.InDelta(t, 2.8016*want, *found.DetectableEffect, 1e-4)
}

func TestTheEffectIsTheArmsCoefficientInLinsRegression(t *testing.T) {
	p := world{cases: 400, members: 1, effect: 0.1, womensChance: 0.8}.draw(2)
	var ages, women, weights []float64
	for _, person := range p.People {
		age, _ := strconv.ParseFloat(person.Attributes[0], 64)
		ages, women = append(ages, age), append(women, map[string]float64{"f": 1}[person.Attributes[1]])
		weights = append(weights, 1/map[pool.Arm]float64{pool.MatcherArm: person.TrialChance, pool.ControlArm: 1 - person.TrialChance}[person.Arm])
	}
	x, y := mat.NewDense(400, 6, nil), mat.NewVecDense(400, nil)
	for i, person := range p.People {
		root, arm := math.Sqrt(weights[i]), float64(person.Arm-pool.ControlArm)
		age, woman := root*(ages[i]-stat.Mean(ages, weights)), root*(women[i]-stat.Mean(women, weights))
		x.SetRow(i, []float64{root * arm, root, age, woman, arm * age, arm * woman})
		y.SetVec(i, root*person.Work())
	}
	var coefficients mat.VecDense
	require.NoError(t, coefficients.SolveVec(x, y))
	require.InDelta(t, coefficients.AtVec(0), *analyse(p, trial.Options{Features: []string{"age", "sex", "sex"}}).Effect, 1e-10)
}

func TestIntervalsCoverWithFamiliesAndUnequalChances(t *testing.T) {
	const runs, effect = 200, 0.08
	covered, compliersCovered, warned := 0, 0, 0
	for seed := range uint64(runs) {
		found := analyse(world{cases: 500, members: 3, effect: effect, womensChance: 0.8}.draw(seed), trial.Options{Features: []string{"age"}, GroupBy: []string{"sex"}})
		if found.EffectInterval[0] < effect && effect < found.EffectInterval[1] {
			covered++
		}
		if found.ComplierInterval[0] < effect/0.8 && effect/0.8 < found.ComplierInterval[1] {
			compliersCovered++
		}
		if failures(found) != nil {
			warned++
		}
		require.Less(t, found.MonitorInterval[0], found.EffectInterval[0])
	}
	require.InDelta(t, 0.95*runs, covered, 8)
	require.InDelta(t, 0.95*runs, compliersCovered, 8)
	require.LessOrEqual(t, warned, 6)
}

func failures(found *trial.Findings) (causes []string) {
	for _, check := range found.Checks {
		if check.Cause != "" {
			causes = append(causes, check.Cause)
		}
	}
	return causes
}

func TestABrokenDrawIsNamedAndWithholdsTheVerdict(t *testing.T) {
	sound := world{cases: 3000, members: 1, effect: 0.1, womensChance: 0.5}
	options := trial.Options{Features: []string{"age"}, GroupBy: []string{"sex"}}
	require.Equal(t, harm.Better, analyse(sound.draw(3), options).Verdict)
	for cause, spoil := range map[string]func(i int, person *pool.Person){
		"differ in age": func(i int, person *pool.Person) {
			if person.Arm == pool.MatcherArm && i%4 == 0 {
				person.Attributes[0] = "59"
			}
		},
		"sizes of the trial's arms": func(_ int, person *pool.Person) { person.TrialChance = 0.45 },
		"Outcomes are missing for": func(i int, person *pool.Person) {
			if person.Arm == pool.MatcherArm && person.Work() == 0 && i%2 == 0 {
				person.Outcome = pool.Unknown
			}
		},
	} {
		p := sound.draw(3)
		for i := range p.People {
			spoil(i, &p.People[i])
		}
		found := analyse(p, options)
		require.Len(t, failures(found), 1, cause)
		require.Contains(t, found.Reason, cause)
		require.Equal(t, harm.Inconclusive, found.Verdict)
		require.Equal(t, harm.Inconclusive, found.Groups[1].Verdict)
	}
}

func TestSmallArmsAndGroupsGiveNoFigures(t *testing.T) {
	require.Nil(t, analyse(singles("a", 0, 5), trial.Options{}))
	require.Nil(t, analyse(world{cases: 12, members: 1, womensChance: 0.5}.draw(1), trial.Options{}).Effect)

	p := world{cases: 400, members: 1, womensChance: 0.5}.draw(1)
	p.People[0].Attributes[1] = "x"
	found := analyse(p, trial.Options{GroupBy: []string{"sex"}})
	require.Nil(t, found.Groups[2].Effect)
	require.True(t, found.Groups[2].Hidden)
	require.True(t, found.Groups[0].Hidden || found.Groups[1].Hidden, "subtraction would reveal the one")
	require.InDelta(t, 18_000, found.ToDetect.MoreOutcomes, 2500)
}
