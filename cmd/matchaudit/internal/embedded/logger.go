package embedded

import (
	"fmt"
	"strings"

	"go.temporal.io/server/common/log/tag"
)

// diskFaults are SQLite's words for what no retry inside the server can mend.
var diskFaults = []string{"database or disk is full", "disk I/O error", "database disk image is malformed"}

// faultLogger is the server's logger. It drops the chatter of a cluster's services,
// and reports a failing disk, over which the server would retry for ever.
type faultLogger struct{ report func(error) }

func (faultLogger) Debug(string, ...tag.Tag) {}
func (faultLogger) Info(string, ...tag.Tag)  {}
func (faultLogger) Warn(string, ...tag.Tag)  {}

func (l faultLogger) Error(_ string, tags ...tag.Tag) {
	detail := errorText(tags)
	for _, fault := range diskFaults {
		if strings.Contains(detail, fault) {
			l.report(fmt.Errorf("%s; free some space or check the disk, then run the command again", fault))
		}
	}
}

func (l faultLogger) DPanic(message string, tags ...tag.Tag) { l.Error(message, tags...) }
func (l faultLogger) Panic(message string, tags ...tag.Tag)  { l.Fatal(message, tags...) }

func (l faultLogger) Fatal(message string, tags ...tag.Tag) {
	l.report(fmt.Errorf("%s %s", message, errorText(tags)))
}

func errorText(tags []tag.Tag) string {
	for _, t := range tags {
		if t.Key() == "error" {
			return fmt.Sprint(t.Value())
		}
	}
	return ""
}
