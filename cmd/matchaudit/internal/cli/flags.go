package cli

import (
	"cmp"
	"errors"
	"os"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
)

// sourceFlags are the flags of every command that reads data.
type sourceFlags struct{ given api.Source }

func (f *sourceFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.given.Capacities.File, "capacities", "", "`file` with each location's capacity")
	flags.StringVar(&f.given.Scores.File, "scores", "", "`file` with a row for each person and location's score")
	flags.Var(moment{&f.given.From}, "from", "keep the pools from this date on")
	flags.Var(moment{&f.given.To}, "to", "keep the pools before this date")
	input := &f.given.Input
	flags.StringVar(&input.Encoding, "encoding", "", "character set of text files, such as windows-1252")
	flags.StringVar(&input.Delimiter, "delimiter", "", "comma, semicolon, tab or pipe")
	flags.StringVar(&input.Decimal, "decimal", "", "point or comma")
	flags.StringVar(&input.DateOrder, "date-order", "", "dmy, mdy or ymd")
	flags.StringVar(&input.Sheet, "sheet", "", "the workbook's sheet that holds the people")
}

// apply lays the flags over a configured source, whose tables DATA replaces.
func (f *sourceFlags) apply(c *config.Config, s *api.Source, args []string) error {
	given := f.given
	given.Input = config.Overlay(s.Input, given.Input)
	if len(args) > 0 {
		if given.Data = args[0]; given.Data == "" {
			return usagef("DATA is blank")
		}
		*s = api.Source{}
	}
	dir, err := os.Getwd()
	if err != nil {
		return err
	}
	c.CompleteSource(dir, &given)
	s.Data, s.Input = cmp.Or(given.Data, s.Data), given.Input
	s.Capacities, s.Scores = cmp.Or(given.Capacities, s.Capacities), cmp.Or(given.Scores, s.Scores)
	s.From, s.To = cmp.Or(given.From, s.From), cmp.Or(given.To, s.To)
	return usage(errors.Join(s.Input.Validate(), s.At(time.Now()).Validate()))
}

// changed reports whether the command line names other tables than a configured source's.
func (f *sourceFlags) changed(args []string) bool {
	return len(args) > 0 || f.given.Capacities.File != "" || f.given.Scores.File != ""
}

// moment is a flag for a date, which is taken as midnight in UTC, or an RFC 3339 time.
type moment struct{ at *time.Time }

func (moment) Type() string { return "date" }

func (m moment) String() string {
	if m.at == nil || m.at.IsZero() {
		return ""
	}
	return m.at.Format(time.RFC3339)
}

func (m moment) Set(text string) error {
	for _, form := range []string{time.DateOnly, time.RFC3339} {
		if at, err := time.Parse(form, text); err == nil {
			*m.at = at.UTC()
			return nil
		}
	}
	return errors.New("write a date as 2025-03-31, or a time as 2025-03-31T06:00:00Z")
}

// share is a flag for a fraction that may be left unset.
type share struct{ value **float64 }

func (share) Type() string { return "share" }

func (s share) String() string {
	if s.value == nil || *s.value == nil {
		return ""
	}
	return strconv.FormatFloat(**s.value, 'g', -1, 64)
}

func (s share) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value >= 0 && value <= 1) {
		return errors.New("it must be a number from 0 to 1")
	}
	*s.value = &value
	return nil
}

// positive refuses a zero that was typed, since workflow inputs read 0 as "the default".
func positive(flags *pflag.FlagSet, names ...string) error {
	for _, name := range names {
		if value, _ := strconv.ParseFloat(flags.Lookup(name).Value.String(), 64); flags.Changed(name) && !(value > 0) {
			return usagef("--%s must be above 0", name)
		}
	}
	return nil
}

// override replaces a configured value by a flag's, if the flag was given.
func override[T any](flags *pflag.FlagSet, name string, configured *T, given T) {
	if flags.Changed(name) {
		*configured = given
	}
}

func addLocal(flags *pflag.FlagSet, local *bool) {
	flags.BoolVar(local, "local", false, "do the work in this process, even if workers are running")
}
