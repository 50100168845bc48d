package api

import (
	"errors"
	"regexp"
)

// secretURL matches a URL with a password, or with a parameter that signs it, also inside another parameter.
var secretURL = regexp.MustCompile(`(?i)(://|%3A%2F%2F)[^/?&]*(:|%3A)[^/?&]*(@|%40)|://.*[?&](sig|[a-z_-]*(signature|token|secret|password)[a-z_-]*)=`)

// checkNoSecret keeps credentials out of Temporal's history, where a run's input goes.
func checkNoSecret(s Source) error {
	locations := []string{s.Data}
	for _, table := range AllTables(&s) {
		locations = append(locations, table.File)
	}
	for _, location := range locations {
		if secretURL.MatchString(location) {
			return errors.New("a file's URL holds a password, token or signature: give that in the cloud's " +
				"own environment variable, such as AZURE_STORAGE_SAS_TOKEN")
		}
	}
	return nil
}
