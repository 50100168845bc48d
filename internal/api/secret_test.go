package api_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api"
)

func TestASourceWithASecretIsRefusedUnquoted(t *testing.T) {
	for _, location := range []string{
		"azblob://data/people.csv?sv=2024&sig=MARKER", "https://host/people.csv?X-Amz-Signature=MARKER", "s3://key:MARKER@data/people.csv",
		"s3://data/people.csv?endpoint=http%3A%2F%2Fme%3AMARKER%40host", "gs://data/people.csv?access_token=MARKER",
	} {
		for _, source := range []api.Source{{Data: location}, {Data: "history", Scores: api.Table{File: location}}} {
			err := source.Validate()
			require.ErrorContains(t, err, "environment variable", location)
			require.NotContains(t, err.Error(), "MARKER")
		}
	}
	for _, location := range []string{
		"s3://data/token=1/a:b@c.csv?endpoint=http://localhost:9000&profile=me@work", "exports/a?sig=1.csv", "file:///a:b@c",
	} {
		require.NoError(t, api.Source{Data: location}.Validate(), location)
	}
}
