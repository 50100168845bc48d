package threshold

// Quotas says when a table of capacities is taken to hold a period's quotas.
type Quotas struct {
	// The capacities are at least MinRoom times what a pool needs, and at most MaxTight of the
	// people are at a location of whose capacity their pool took over half.
	MinRoom  float64 `json:"min_room"`
	MaxTight float64 `json:"max_tight"`
	// Unless a column names the period, there are MinPools and MinPlaces, and a period's people
	// take from 1/MaxSpare to MaxUse times the capacity.
	MinPools  int     `json:"min_pools"`
	MinPlaces int     `json:"min_places"`
	MaxSpare  float64 `json:"max_spare"`
	MaxUse    float64 `json:"max_use"`
	// Undated pools may take more than MaxUse if the capacities are WeeklyRoom times what one needs.
	WeeklyRoom float64 `json:"weekly_room"`
}

var defaultQuotas = Quotas{MinRoom: 4, MaxTight: 0.1, MinPools: 4, MinPlaces: 50, MaxSpare: 8, MaxUse: 1.5, WeeklyRoom: 10}
