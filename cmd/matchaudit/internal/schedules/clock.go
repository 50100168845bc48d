package schedules

import (
	"iter"
	"reflect"
	"slices"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/server/service/worker/scheduler"
)

// The years that Temporal's calendars can name.
const firstYear, lastYear = 2000, 2100

// clockChange is the readings that a zone's clock skips or repeats, from first up to end.
type clockChange struct {
	first, end time.Time
	repeats    bool
}

func clockChanges(zone *time.Location) iter.Seq[clockChange] {
	return func(yield func(clockChange) bool) {
		// A weekly step finds each change. ZoneBounds alone can stand still at the end of a leap year.
		const week = 7 * 24 * time.Hour
		for at := time.Date(firstYear, 1, 2, 0, 0, 0, 0, time.UTC); at.Add(week).Year() <= lastYear; at = at.Add(week) {
			_, before := at.In(zone).Zone()
			_, after := at.Add(week).In(zone).Zone()
			if before == after {
				continue
			}
			moment, _ := at.Add(week).In(zone).ZoneBounds()
			change := clockChange{
				first: moment.UTC().Add(time.Duration(min(before, after)) * time.Second),
				end:   moment.UTC().Add(time.Duration(max(before, after)) * time.Second), repeats: after < before,
			}
			if !yield(change) {
				return
			}
		}
	}
}

// allowForClockChanges makes a time that a clock change skips or repeats run once, later by the length of the change.
//
// Left alone, Temporal drops a skipped time, runs a repeated one twice west of Greenwich, and east of it runs the
// hour before the repeated one twice. An exclusion holds for both passes of a repeated hour, so neither can be kept.
// A cron for every hour runs once in each hour that passes.
func (t *timetable) allowForClockChanges(readings *scheduler.CompiledSpec) {
	hourly := len(values(t.calendar.GetHour())) == 24
	if hourly && t.daily() && keepsWholeHours(t.zone) {
		t.spec.TimeZoneName = "" // UTC gives the same times, and none is lost.
		return
	}
	for change := range clockChanges(t.zone) {
		if !hourly {
			t.putOff(change, readings)
		}
		t.mendWeekday(change, readings)
	}
}

func (t *timetable) putOff(change clockChange, readings *scheduler.CompiledSpec) {
	var later []time.Time
	for _, at := range between(readings, change.first, change.end) {
		later = append(later, at.Add(change.end.Sub(change.first)))
	}
	t.spec.Calendars = addReadings(t.spec.Calendars, later, values(t.calendar.GetSecond()))
	if !change.repeats || len(between(readings, change.first.Add(-time.Hour), change.end)) == 0 {
		return
	}
	var minutes []time.Time
	for at := change.first; at.Before(change.end); at = at.Add(time.Minute) {
		minutes = append(minutes, at)
	}
	t.spec.Skip = addReadings(t.spec.Skip, minutes, values(t.calendar.GetSecond()))
}

// mendWeekday spells out a day whose midnight is skipped, to which Temporal may give the weekday of the day before.
func (t *timetable) mendWeekday(change clockChange, readings *scheduler.CompiledSpec) {
	midnight := change.first
	if change.repeats || !midnight.Equal(midnight.Truncate(day)) || len(values(t.calendar.GetDayOfWeek())) == 7 {
		return
	}
	wholeDay := client.ScheduleCalendarSpec{
		Second: ranges(values(t.calendar.GetSecond())...), Minute: ranges(values(t.calendar.GetMinute())...), Hour: ranges(values(t.calendar.GetHour())...),
	}
	if len(between(readings, midnight, midnight.Add(day))) > 0 {
		t.spec.Calendars = addDay(t.spec.Calendars, wholeDay, midnight)
	} else {
		t.spec.Skip = addDay(t.spec.Skip, wholeDay, midnight)
	}
}

func (t timetable) daily() bool {
	c := t.calendar
	return len(values(c.GetDayOfWeek())) == 7 && len(values(c.GetDayOfMonth())) == 31 && len(values(c.GetMonth())) == 12 && len(c.GetYear()) == 0
}

// keepsWholeHours reports whether a zone's clock is whole hours from UTC's, in summer and in winter.
func keepsWholeHours(zone *time.Location) bool {
	_, now := time.Now().In(zone).Zone()
	_, later := time.Now().AddDate(0, 6, 0).In(zone).Zone()
	return now%3600 == 0 && later%3600 == 0
}

// between returns the times from first up to end.
func between(spec *scheduler.CompiledSpec, first, end time.Time) (times []time.Time) {
	for at := following(spec, first.Add(-time.Second)); !at.IsZero() && at.Before(end); at = following(spec, at) {
		times = append(times, at)
	}
	return times
}

// addReadings makes calendars match some seconds of the minutes of ordered readings.
func addReadings(calendars []client.ScheduleCalendarSpec, readings []time.Time, seconds []int) []client.ScheduleCalendarSpec {
	for len(readings) > 0 {
		hour := readings[0].Truncate(time.Hour)
		var minutes []int
		for len(readings) > 0 && readings[0].Truncate(time.Hour).Equal(hour) {
			minutes = append(minutes, readings[0].Minute())
			readings = readings[1:]
		}
		clock := client.ScheduleCalendarSpec{Second: ranges(seconds...), Minute: ranges(slices.Compact(minutes)...), Hour: ranges(hour.Hour())}
		calendars = addDay(calendars, clock, hour)
	}
	return calendars
}

// addDay makes calendars match a clock's times on one date.
// Those that differ only in their year are joined, which keeps a century of changes to a few dozen.
func addDay(calendars []client.ScheduleCalendarSpec, clock client.ScheduleCalendarSpec, date time.Time) []client.ScheduleCalendarSpec {
	clock.DayOfMonth = ranges(date.Day())
	clock.Month = ranges(int(date.Month()))
	clock.DayOfWeek = ranges(0, 1, 2, 3, 4, 5, 6)
	clock.Comment = "clock change"
	at := slices.IndexFunc(calendars, func(other client.ScheduleCalendarSpec) bool {
		other.Year = nil
		return reflect.DeepEqual(other, clock)
	})
	if at < 0 {
		at = len(calendars)
		calendars = append(calendars, clock)
	}
	calendars[at].Year = append(calendars[at].Year, ranges(date.Year())...)
	return calendars
}

// ranges joins ordered values that follow one another.
func ranges(values ...int) (joined []client.ScheduleRange) {
	for _, value := range values {
		if last := len(joined) - 1; last >= 0 && joined[last].End == value-1 {
			joined[last].End = value
		} else {
			joined = append(joined, client.ScheduleRange{Start: value, End: value})
		}
	}
	return joined
}
