package placing

import (
	"slices"
	"time"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/policy/timeline"
	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/internal/xslices"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver/quota"
)

// Quotas say how to place under quotas.
type Quotas struct {
	// Table spells locations as the arrivals do.
	Table quota.Table
	// Options get their Trial from the design.
	Options quota.Options
	// History holds earlier pools. A person counts once: as an arrival, or else from the first sequence that has them.
	History []pool.Sequence
}

// underQuotas places pools in order of date.
type underQuotas struct {
	planner *quota.Planner
	options quota.Options
	design  *trial.Design
	// scorer is nil for the plain scores.
	scorer *scorer
	// history holds the pools whose dates have not been reached.
	history []*pool.Pool
	notes   quotaNotes
}

// startQuotas returns the arrivals in order of date.
func (r *Result) startQuotas(pools pool.Sequence, options Options) (pool.Sequence, error) {
	u := &underQuotas{options: options.Quotas.Options, design: options.Trial}
	if u.design != nil {
		u.options.Trial = u.design.Share
	}
	arrivals, err := timeline.Sorted(pools)
	if err != nil {
		return nil, err
	}
	u.planner, err = quota.NewPlanner(options.Quotas.Table, u.options)
	if err != nil {
		return nil, err
	}
	u.history, u.notes.laterPools, err = options.Quotas.historyFor(arrivals)
	if err != nil {
		return nil, err
	}
	needs := policy.Lookup(r.Policy).Needs
	if model, has := options.Policies.Model(needs.Model); has && len(arrivals) > 0 {
		u.scorer, err = newScorer(model, options.Policies.MaxHarm, arrivals[0], u.planner)
	} else {
		r.Policy = harm.Lookahead
	}
	r.underQuotas = u
	return pool.Of(arrivals...), err
}

// catchUp records the history up to a day.
func (u *underQuotas) catchUp(day time.Time) error {
	for len(u.history) > 0 && !quota.Day(u.history[0].Date).After(day) {
		past := u.history[0]
		u.history = u.history[1:]
		scored, err := u.scorer.rescored(past, false)
		if err == nil {
			err = u.planner.Record(scored, past.Recorded())
		}
		if err != nil {
			return err
		}
		u.notes.noteHistory(past)
	}
	return nil
}

func (u *underQuotas) place(p *pool.Pool) (choice, error) {
	if err := u.catchUp(quota.Day(p.Date)); err != nil {
		return choice{}, err
	}
	scored, err := u.scorer.rescored(p, u.options.Capacities)
	if err != nil {
		return choice{}, err
	}
	people := len(p.People)
	whole := choice{reasons: make([]string, people), explained: make([]*quota.Explanation, people), forced: make([]bool, people)}
	whole.Placement = slices.Repeat(pool.Placement{pool.None}, people)
	whole.Advice.Gain = make([]float64, people)
	if u.scorer != nil {
		whole.ModelScores = scored.Scores
	}
	u.notes.noteDate(p.Date, u.planner)
	if u.design == nil {
		err = u.placePart(&whole, p, scored, func(int) bool { return true }, p.Capacity)
	} else {
		err = u.placeArms(&whole, p, scored)
	}
	u.notes.notePlaced(p, whole)
	return whole, err
}

// placeArms places the fixed cases, and then each arm within its share of the quotas and of the pool's capacities.
func (u *underQuotas) placeArms(whole *choice, p, scored *pool.Pool) error {
	inArm := func(arm pool.Arm) func(int) bool { return func(i int) bool { return p.People[i].Arm == arm } }
	if err := u.placePart(whole, p, scored, inArm(pool.NoArm), p.Capacity); err != nil {
		return err
	}
	sizes := map[pool.Arm]int{}
	for i := range p.People {
		sizes[p.People[i].Arm] += p.People[i].Size
	}
	free := p.Occupancy(whole.Placement)
	for l, taken := range free {
		free[l] = max(p.Capacity[l]-taken, 0)
	}
	share := float64(sizes[pool.MatcherArm]) / float64(max(sizes[pool.MatcherArm]+sizes[pool.ControlArm], 1))
	matcher := u.design.Apportion(p.ID, free, share)
	for l := range free {
		free[l] -= matcher[l]
	}
	if err := u.placePart(whole, p, scored, inArm(pool.MatcherArm), matcher); err != nil {
		return err
	}
	return u.placePart(whole, p, scored, inArm(pool.ControlArm), free)
}

// placePart places some of a pool's cases, counts them against the quotas, and adds them to the whole.
func (u *underQuotas) placePart(whole *choice, p, scored *pool.Pool, has func(i int) bool, capacity []int) error {
	part, members := subset(scored, has)
	if len(members) == 0 {
		return nil
	}
	part.Capacity = capacity
	var proposal pool.Placement
	if u.scorer.advises() {
		proposal = part.Recorded()
	}
	decision, err := u.planner.Plan(part, proposal)
	if err != nil {
		return err
	}
	u.notes.noteExpected(decision.Expected)
	counted := decision.Placement
	if proposal != nil {
		for at, i := range members {
			whole.forced[i] = counted[at] != proposal[at]
		}
		original, _ := subset(p, has)
		advice, err := u.scorer.advise(original, decision)
		if err != nil {
			return err
		}
		// The control arm is given no advice, so its proposals are what take places.
		if u.design == nil || part.People[0].Arm == pool.MatcherArm {
			counted = decision.Placement
			whole.addAdvice(advice, members)
		}
	}
	for _, e := range decision.Explain() {
		for _, at := range e.Members {
			whole.describe(members[at], e, proposal != nil, &part.People[at])
		}
	}
	return u.planner.Record(part, counted)
}

// subset returns some of a pool's people as a pool to be placed, and their indexes.
func subset(p *pool.Pool, has func(i int) bool) (*pool.Pool, []int) {
	part := &pool.Pool{
		ID: p.ID, Date: p.Date, Locations: p.Locations, AttributeNames: p.AttributeNames, Capacity: p.Capacity,
		Scores: pool.Matrix{Cols: len(p.Locations)}, Unscored: p.Unscored,
	}
	var members []int
	for i := range p.People {
		if has(i) {
			members = append(members, i)
			part.People = append(part.People, p.People[i])
			part.Scores.Data = append(part.Scores.Data, p.Scores.Row(i)...)
		}
	}
	return part, members
}

// peopleOf counts the places that a pool's people take.
func peopleOf(p *pool.Pool) int {
	sizes := make([]int, len(p.People))
	for i := range sizes {
		sizes[i] = p.People[i].Size
	}
	return xslices.Sum(sizes)
}
