package api

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// Duration is a length of time, written as in "365d", "2w", "36h" or "500ms". A day is 24 hours.
type Duration time.Duration

func (d Duration) String() string {
	if d != 0 && time.Duration(d)%day == 0 {
		return fmt.Sprintf("%dd", time.Duration(d)/day)
	}
	return time.Duration(d).String()
}

// MarshalText writes whole days as days.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText refuses a negative length, and a number without a unit.
func (d *Duration) UnmarshalText(text []byte) error {
	length, err := time.ParseDuration(string(text))
	for suffix, unit := range map[string]time.Duration{"d": day, "w": 7 * day} {
		if number, found := strings.CutSuffix(string(text), suffix); found {
			if count, parseErr := strconv.ParseInt(number, 10, 64); parseErr == nil && count >= 0 && count <= math.MaxInt64/int64(unit) {
				length, err = time.Duration(count)*unit, nil
			}
		}
	}
	if err != nil || length < 0 {
		return fmt.Errorf("%q is not a length of time, such as 365d, 2w, 36h or 30s", text)
	}
	*d = Duration(length)
	return nil
}
