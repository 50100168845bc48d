package api

import (
	"fmt"
	"time"
)

// At returns the source with From and To fixed for a run at the given time.
//
// With a Timezone, a window of whole days is counted on that zone's clock, so its ends keep their
// time of day across a clock change and consecutive windows meet. At then reads zone data, which may
// differ between machines: a workflow must record its result. A zone that CheckTimezone refuses is ignored.
func (s Source) At(at time.Time) Source {
	zone, err := time.LoadLocation(s.Timezone)
	if err != nil || !s.Zoned() {
		return s.AtElapsed(at)
	}
	counted := s.OnTheClock().AtElapsed(s.intendedReading(at.In(zone)))
	if s.From.IsZero() && !counted.From.IsZero() {
		s.From = Instant(counted.From, zone)
	}
	if s.To.IsZero() && !counted.To.IsZero() {
		s.To = Instant(counted.To, zone)
	}
	return s
}

// CheckTimezone returns an error unless this machine knows the zone. Blank is UTC.
func CheckTimezone(name string) error {
	// "Local" would be another zone on each machine.
	if _, err := time.LoadLocation(name); err != nil || name == "Local" {
		return fmt.Errorf("the time zone %q is unknown; use a name such as America/New_York", name)
	}
	return nil
}

// AtElapsed is At in elapsed time, where every day has 24 hours.
func (s Source) AtElapsed(at time.Time) Source {
	if s.To.IsZero() && (s.Window > 0 || s.OutcomeLag > 0) {
		s.To = at.Add(-time.Duration(s.OutcomeLag))
	}
	if s.From.IsZero() && s.Window > 0 {
		s.From = s.To.Add(-time.Duration(s.Window))
	}
	return s
}

// Zoned reports whether the period is counted on a time zone's clock.
func (s Source) Zoned() bool {
	return s.Timezone != "" && (s.Window > 0 || s.OutcomeLag > 0) && time.Duration(s.Window)%day == 0
}

// OnTheClock returns the source with the ends that dates in the data are compared with. A plain date
// has no zone and is held as midnight in UTC, so a zoned period's ends become readings of its clock.
func (s Source) OnTheClock() Source {
	if s.Zoned() {
		s.From = Reading(s.From)
		s.To = Reading(s.To)
	}
	return s
}

// intendedReading returns the clock time for which a run was scheduled. A time that a clock change
// skips or repeats is run later by the length of that change.
func (s Source) intendedReading(at time.Time) time.Time {
	reading := Reading(at)
	change, _ := at.ZoneBounds()
	if change.IsZero() {
		return reading
	}
	shift := (offset(at) - offset(change.Add(-time.Second))).Abs()
	intended := reading.Add(-shift)
	if at.Sub(change) < 2*shift && intended.Format(time.TimeOnly) == s.TimeOfDay {
		return intended
	}
	return reading
}

// Reading returns what a time's own clock shows, as a time in UTC.
func Reading(t time.Time) time.Time { return t.UTC().Add(offset(t)) }

// Instant returns the time at which a zone's clock shows a Reading. One that is skipped or repeated takes
// the offset from before the change, as in RFC 5545, section 3.3.5, where time.Date may take either.
// The result has a fixed offset, so it gives the same Reading back, also after a trip through JSON.
func Instant(reading time.Time, zone *time.Location) time.Time {
	chosen := offset(reading.Add(-day).In(zone))
	later := offset(reading.Add(day).In(zone))
	holds := func(candidate time.Duration) bool { return offset(reading.Add(-candidate).In(zone)) == candidate }
	if !holds(chosen) && holds(later) {
		chosen = later
	}
	return reading.Add(-chosen).In(time.FixedZone("", int(chosen.Seconds())))
}

func offset(t time.Time) time.Duration {
	_, seconds := t.Zone()
	return time.Duration(seconds) * time.Second
}
