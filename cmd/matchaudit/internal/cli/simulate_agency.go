package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/internal/output/terminal"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
)

// simulatedAgency holds the flags of the agency's world, and what was made of them.
type simulatedAgency struct {
	World string `json:"world"`
	simulate.AgencySettings
	Out    string `json:"out"`
	Format string `json:"format"`
	Pools  int    `json:"pools"`
	People int    `json:"people"`
	// TrialEffect is the true one.
	TrialEffect *float64 `json:"trial_effect,omitempty"`
	Arrivals    string   `json:"arrivals,omitempty"`
	Arriving    int      `json:"arriving_people,omitempty"`
	weeks       int
}

func (s *simulatedAgency) flags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("agency", pflag.ContinueOnError)
	flags.IntVar(&s.Cases, "cases", s.Cases, "cases a year")
	flags.IntVar(&s.Years, "years", s.Years, "years of history")
	flags.IntVar(&s.FirstYear, "first-year", s.FirstYear, "the `year` in which the history starts")
	flags.IntVar(&s.Locations, "locations", s.Locations, "number of locations")
	flags.Float64Var(&s.Fixed, "fixed", s.Fixed, "share of cases that relatives tie to a location")
	flags.Float64Var(&s.Forbidden, "forbidden", s.Forbidden, "chance that a location cannot take a case")
	flags.Float64Var(&s.Restricted, "restricted", s.Restricted, "share of cases to which four locations in five are forbidden")
	flags.Float64Var(&s.Spare, "spare", s.Spare, "what the quotas hold beyond the arrivals, as a share of them")
	flags.Float64Var(&s.Effects, "effects", s.Effects, "how much locations matter; at 0 no policy gains or loses")
	flags.Float64Var(&s.Drift, "drift", s.Drift, "yearly change in the locations' effects and in who arrives, from 0 to 1")
	flags.Float64Var(&s.Confounding, "confounding", s.Confounding, "the most by which unrecorded knowledge multiplies the odds of a placement")
	flags.IntVar(&s.Months, "months", s.Months, "make each outcome the share of so many months in work")
	flags.IntVar(&s.FitCases, "fit-cases", s.FitCases, "earlier cases on which the scores are fitted")
	flags.Float64Var(&s.Relevance, "relevance", s.Relevance, "how well those years describe these: 1 well, 0 not at all, -1 the reverse")
	flags.IntVar(&s.DeployAfter, "deploy-after", s.DeployAfter, "years before the matcher or its trial starts")
	flags.Float64Var(&s.Follow, "follow", s.Follow, "share of recommendations that caseworkers accept")
	flags.Float64Var(&s.Trial, "trial", s.Trial, "run a trial, with this chance of the matcher arm")
	flags.Float64Var(&s.TrialSpread, "trial-spread", s.TrialSpread, "raise that chance by so much for those who speak the language, and lower it for the rest")
	flags.StringVar(&s.Arrivals, "arrivals", "", "`folder` for the next year's quotas and first arrivals, unplaced")
	flags.IntVar(&s.weeks, "weeks", 4, "weeks of those arrivals")
	return flags
}

// refuseIdleFlags refuses an agency's flag that does nothing without another.
func refuseIdleFlags(flags *pflag.FlagSet) error {
	for _, name := range []string{"follow", "deploy-after"} {
		if flags.Changed(name) && !flags.Changed("deployed") && !flags.Changed("trial") {
			return usagef("--%s needs --deployed or --trial", name)
		}
	}
	if flags.Changed("weeks") && !flags.Changed("arrivals") {
		return usagef("--weeks needs --arrivals")
	}
	return nil
}

func (a *app) simulateAgency(ctx context.Context, s simulation, made simulatedAgency) error {
	made.World = "agency"
	made.Out, made.Format = s.out, s.format
	made.Seed = s.seed
	made.Deployed = s.deployed || made.Trial > 0
	history, err := simulate.NewAgency(made.AgencySettings)
	if err != nil {
		return err
	}
	made.Pools = len(history.Pools)
	made.People = countPeople(history.Pools)
	if made.Trial > 0 {
		made.TrialEffect = &history.TrialEffect
	}
	dirs, contents := []string{s.out}, []*simulate.Agency{history}
	if made.Arrivals != "" {
		next, err := made.nextArrivals(history)
		if err != nil {
			return err
		}
		made.Arriving = countPeople(next.Pools)
		dirs = append(dirs, made.Arrivals)
		contents = append(contents, next)
	}
	if err := s.claim(dirs...); err != nil {
		return err
	}
	for i, dir := range dirs {
		if err := s.writeAgency(ctx, dir, contents[i]); err != nil {
			return err
		}
	}
	return emit(a, made, simulatedAgency.describe)
}

func (s simulatedAgency) describe() string {
	text := fmt.Sprintf("Wrote %s in %s, with the quotas of %s, to %s.", terminal.Count(s.People, "person", "people"),
		terminal.Count(s.Pools, "weekly pool", "weekly pools"), terminal.Count(s.Years, "year", "years"), s.Out)
	if s.TrialEffect != nil {
		text += fmt.Sprintf("\nThe trial's true effect is %+.1f points.", 100**s.TrialEffect)
	}
	if s.Arrivals != "" {
		text += fmt.Sprintf("\nWrote %s to place, with the quotas of %d, to %s.", terminal.Count(s.Arriving, "person", "people"), s.FirstYear+s.Years, s.Arrivals)
	}
	return text
}

// nextArrivals returns the quotas of the year after a history, and its first weeks before anyone is placed.
func (s simulatedAgency) nextArrivals(history *simulate.Agency) (*simulate.Agency, error) {
	if s.weeks < 1 || s.weeks > 53 {
		return nil, usagef("--weeks must be from 1 to 53")
	}
	out, outErr := filepath.Abs(s.Out)
	arrivals, arrivalsErr := filepath.Abs(s.Arrivals)
	if err := errors.Join(outErr, arrivalsErr); err != nil {
		return nil, err
	}
	if out == arrivals {
		return nil, usagef("--arrivals must be another folder than --out")
	}
	s.Years++
	longer, err := simulate.NewAgency(s.AgencySettings)
	if err != nil {
		return nil, err
	}
	pools := longer.Pools[len(history.Pools):]
	pools = pools[:min(s.weeks, len(pools))]
	for _, p := range pools {
		p.Recommended = nil
		for i, placed := range p.People {
			p.People[i] = pool.Person{
				ID: placed.ID, CaseID: placed.CaseID, Size: placed.Size, JobSeeker: placed.JobSeeker, Attributes: placed.Attributes,
				Location: pool.None, Fixed: placed.Fixed, Baseline: pool.None,
			}
		}
	}
	return &simulate.Agency{Pools: pools, Quotas: longer.Quotas[len(history.Quotas):]}, nil
}

func countPeople(pools []*pool.Pool) (people int) {
	for _, p := range pools {
		people += len(p.People)
	}
	return people
}

// writeAgency saves people.* and quotas.*.
func (s simulation) writeAgency(ctx context.Context, dir string, agency *simulate.Agency) error {
	if err := s.write(ctx, dir, pool.Of(agency.Pools...)); err != nil {
		return err
	}
	// An agency has no weekly capacities, and a table of them would bind the policies that use the quotas.
	if err := os.Remove(filepath.Join(dir, "capacities."+s.format)); err != nil {
		return err
	}
	quotas, err := sheet.Create(filepath.Join(dir, "quotas."+s.format), []sheet.Column{
		{Name: "location", Repeats: true}, {Name: "capacity", Kind: sheet.KindInteger},
		{Name: "start", Kind: sheet.KindTime}, {Name: "end", Kind: sheet.KindTime},
	})
	if err != nil {
		return err
	}
	defer quotas.Discard()
	for _, q := range agency.Quotas {
		if err := quotas.Write(sheet.Text(q.Location), sheet.Integer(int64(q.Capacity)), sheet.Time(q.Start), sheet.Time(q.End)); err != nil {
			return err
		}
	}
	return quotas.Close()
}
