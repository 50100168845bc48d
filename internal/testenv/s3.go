package testenv

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
	"github.com/stretchr/testify/require"
)

const bucketName = "audits"

// dummyCredentials also stop the search for real ones, which ends at a cloud's metadata address.
var dummyCredentials = []string{
	"AWS_ACCESS_KEY_ID=dummy",
	"AWS_SECRET_ACCESS_KEY=dummy",
	"AWS_SESSION_TOKEN=",
	"AWS_PROFILE=",
	"AWS_DEFAULT_PROFILE=",
	"AWS_REGION=us-east-1",
	"AWS_EC2_METADATA_DISABLED=true",
	"AWS_CONFIG_FILE=" + os.DevNull,
	"AWS_SHARED_CREDENTIALS_FILE=" + os.DevNull,
}

// They are set for the whole process, because a step may outlive its failed test and open a bucket afterwards.
func init() {
	for _, entry := range dummyCredentials {
		name, value, _ := strings.Cut(entry, "=")
		if err := os.Setenv(name, value); err != nil {
			panic(err)
		}
	}
}

// Bucket is an empty bucket on a local S3 server.
type Bucket struct {
	// URL opens the bucket through gocloud.dev. It has a query, so use At for a path.
	URL string
	// Env is what a client needs, as NAME=value: append it to a child's environment,
	// or call Setenv. It has dummy credentials, and stops the search for real ones.
	Env []string
	// Address is the server's host and port.
	Address string

	t testing.TB
}

// S3 starts an S3 server that keeps its objects in memory.
func S3(t testing.TB) *Bucket {
	t.Helper()
	return S3Behind(t, func(server http.Handler) http.Handler { return server })
}

// S3Behind is S3 with a handler in front of the server, which may change or refuse requests.
func S3Behind(t testing.TB, front func(server http.Handler) http.Handler) *Bucket {
	t.Helper()
	backend := s3mem.New()
	require.NoError(t, backend.CreateBucket(bucketName))
	server := httptest.NewServer(front(gofakes3.New(backend).Server()))
	t.Cleanup(server.Close)

	query := url.Values{
		"endpoint":                     {server.URL},
		"region":                       {"us-east-1"},
		"use_path_style":               {"true"},
		"request_checksum_calculation": {"when_required"},
		"response_checksum_validation": {"when_required"},
	}
	return &Bucket{t: t, Address: server.Listener.Addr().String(), URL: "s3://" + bucketName + "?" + query.Encode(), Env: slices.Concat(dummyCredentials, []string{
		// A URL that has lost its query still reaches this server and no other.
		"AWS_ENDPOINT_URL=" + server.URL,
	})}
}

// At returns the URL of an object or folder in the bucket.
func (b *Bucket) At(path string) string {
	return strings.Replace(b.URL, "?", "/"+path+"?", 1)
}

// Setenv puts Env in this process's environment until the test ends. Like
// testing.T.Setenv, it is not for parallel tests.
func (b *Bucket) Setenv() {
	for _, entry := range b.Env {
		name, value, _ := strings.Cut(entry, "=")
		b.t.Setenv(name, value)
	}
}
