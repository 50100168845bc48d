package embedded

import (
	"fmt"
	"strings"

	"go.temporal.io/server/common/log/tag"
)

// diskFaults are SQLite's words for what no retry inside the server can mend.
var diskFaults = []string{"database or disk is full", "disk I/O error", "database disk image is malformed"}

// watcher is the server's logger. It drops the chatter of a cluster's services,
// and reports a failing disk, over which the server would retry for ever.
type watcher struct{ report func(error) }

func (watcher) Debug(string, ...tag.Tag) {}
func (watcher) Info(string, ...tag.Tag)  {}
func (watcher) Warn(string, ...tag.Tag)  {}

func (w watcher) Error(_ string, tags ...tag.Tag) {
	detail := describe(tags)
	for _, fault := range diskFaults {
		if strings.Contains(detail, fault) {
			w.report(fmt.Errorf("%s; free some space or check the disk, then run the command again", fault))
		}
	}
}

func (w watcher) DPanic(message string, tags ...tag.Tag) { w.Error(message, tags...) }
func (w watcher) Panic(message string, tags ...tag.Tag)  { w.Fatal(message, tags...) }

func (w watcher) Fatal(message string, tags ...tag.Tag) {
	w.report(fmt.Errorf("%s %s", message, describe(tags)))
}

func describe(tags []tag.Tag) string {
	for _, t := range tags {
		if t.Key() == "error" {
			return fmt.Sprint(t.Value())
		}
	}
	return ""
}
