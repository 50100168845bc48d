package api

import (
	"fmt"

	"github.com/matchaudit/matchaudit/harm"
)

// Alarm says whether the policy in use is worse, on evidence that holds however often the audit is repeated.
type Alarm struct {
	Policy          string        `json:"policy"`
	MonitorInterval harm.Interval `json:"monitor_interval"`
	Fired           bool          `json:"fired"`
	// Withheld says why an interval below zero did not fire the alarm.
	Withheld string `json:"withheld,omitempty"`
}

func (a Alarm) String() string {
	gain := fmt.Sprintf("its gain lies between %+.1f and %+.1f points", 100*a.MonitorInterval[0], 100*a.MonitorInterval[1])
	switch {
	case a.Fired:
		return fmt.Sprintf("the policy %q is worse: %s, however often the audit is repeated", a.Policy, gain)
	case a.Withheld != "":
		return fmt.Sprintf("the policy %q looks worse, but the evidence is not sound. %s", a.Policy, a.Withheld)
	}
	return fmt.Sprintf("the policy %q is not shown to be worse: %s", a.Policy, gain)
}
