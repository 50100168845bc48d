package schedules

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"go.temporal.io/api/schedule/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/server/service/worker/scheduler"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/matchaudit/matchaudit/internal/config"
)

// timetable is when a schedule runs. It reads and steps through a cron with the server's own code, so the two agree.
type timetable struct {
	when string
	zone *time.Location
	// spec is what the server is given.
	spec     client.ScheduleSpec
	compiled *scheduler.CompiledSpec
	// Either calendar or interval is set.
	calendar *schedule.StructuredCalendarSpec
	interval time.Duration
}

func newTimetable(when config.Schedule) (t timetable, err error) {
	zone, cron := when.Zone()
	t.zone, err = time.LoadLocation(zone)
	if err != nil {
		return t, err
	}
	if cron == "" {
		t.when = "every " + when.Every.String()
		t.spec.Intervals = []client.ScheduleIntervalSpec{{Every: time.Duration(when.Every)}}
	} else {
		t.when = cron + " " + cmp.Or(zone, "UTC")
		t.spec.CronExpressions = []string{cron}
	}
	// Without a zone, it gives the readings of a clock that never changes.
	readings, err := compile(t.spec)
	if err != nil {
		return t, fmt.Errorf("the cron %q: %w", cron, err)
	}
	t.spec.TimeZoneName = zone
	if parsed := readings.CanonicalForm(); len(parsed.GetInterval()) > 0 {
		t.interval = parsed.GetInterval()[0].GetInterval().AsDuration()
	} else {
		t.calendar = parsed.GetStructuredCalendar()[0]
		t.allowForClockChanges(readings)
	}
	t.compiled, err = compile(t.spec)
	return t, err
}

func compile(spec client.ScheduleSpec) (*scheduler.CompiledSpec, error) {
	message := &schedule.ScheduleSpec{CronString: spec.CronExpressions, TimezoneName: spec.TimeZoneName}
	for _, interval := range spec.Intervals {
		message.Interval = append(message.Interval, &schedule.IntervalSpec{Interval: durationpb.New(interval.Every), Phase: durationpb.New(interval.Offset)})
	}
	for _, calendar := range spec.Calendars {
		message.StructuredCalendar = append(message.StructuredCalendar, messageOf(calendar))
	}
	for _, calendar := range spec.Skip {
		message.ExcludeStructuredCalendar = append(message.ExcludeStructuredCalendar, messageOf(calendar))
	}
	unlimited := func() int { return math.MaxInt }
	return scheduler.NewSpecBuilder(unlimited, unlimited).NewCompiledSpec(message)
}

func messageOf(c client.ScheduleCalendarSpec) *schedule.StructuredCalendarSpec {
	convert := func(ranges []client.ScheduleRange) (converted []*schedule.Range) {
		for _, r := range ranges {
			converted = append(converted, &schedule.Range{Start: int32(r.Start), End: int32(r.End), Step: int32(r.Step)})
		}
		return converted
	}
	return &schedule.StructuredCalendarSpec{
		Second: convert(c.Second), Minute: convert(c.Minute), Hour: convert(c.Hour), DayOfMonth: convert(c.DayOfMonth),
		Month: convert(c.Month), Year: convert(c.Year), DayOfWeek: convert(c.DayOfWeek),
	}
}

// following returns the first time after another, or zero if there is none.
func following(spec *scheduler.CompiledSpec, after time.Time) time.Time {
	next, _ := spec.GetNextTime("", after) // Its only error is a limit, which is off.
	return next.Nominal
}

// upcoming returns up to count times after another, in the schedule's zone.
func (t timetable) upcoming(after time.Time, count int) (times []time.Time) {
	for next := following(t.compiled, after); !next.IsZero() && len(times) < count; next = following(t.compiled, next) {
		times = append(times, next.In(t.zone))
	}
	return times
}

// timeOfDay returns the cron's, as "02:15:00", or blank unless it has just one.
func (t timetable) timeOfDay() string {
	hours, minutes, seconds := values(t.calendar.GetHour()), values(t.calendar.GetMinute()), values(t.calendar.GetSecond())
	if len(hours)*len(minutes)*len(seconds) != 1 {
		return ""
	}
	return fmt.Sprintf("%02d:%02d:%02d", hours[0], minutes[0], seconds[0])
}

// checkRuns refuses a schedule that will never start a run.
func (t timetable) checkRuns(now time.Time) error {
	if following(t.compiled, now).IsZero() {
		return errors.New("the cron names no day that is still to come, so it would never run; its fields are minute, hour, day, month and weekday")
	}
	return nil
}

// values returns what a field of a calendar matches, in order.
func values(field []*schedule.Range) (all []int) {
	for _, r := range field {
		for value := r.GetStart(); value <= max(r.GetStart(), r.GetEnd()); value += max(r.GetStep(), 1) {
			all = append(all, int(value))
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}
