package store_test

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/testenv"
)

func openAt(t *testing.T, location string) *store.Store {
	s, err := store.Open(t.Context(), location, t.TempDir())
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

// s3Behind is a bucket whose requests first go to intercept, which reports whether it has answered.
func s3Behind(t *testing.T, intercept func(http.ResponseWriter, *http.Request) bool) *store.Store {
	bucket := testenv.S3Behind(t, func(server http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if !intercept(w, r) {
				server.ServeHTTP(w, r)
			}
		})
	})
	bucket.Setenv()
	return openAt(t, testenv.WithoutRetries(bucket.URL))
}

func refuse(w http.ResponseWriter, r *http.Request, status int, code string) {
	_, _ = io.Copy(io.Discard, r.Body)
	w.Header().Set("x-ms-error-code", code)
	w.WriteHeader(status)
	_, _ = fmt.Fprintf(w, "<Error><Code>%s</Code><Message>%s</Message></Error>", code, strings.ReplaceAll(r.URL.RawQuery, "&", " "))
}

// requireEveryRequestFails checks that no request takes a fault for a missing file.
func requireEveryRequestFails(t *testing.T, s *store.Store, permanent bool, cause string) {
	t.Helper()
	ctx := policy.WithRetryOptions(t.Context(), policy.RetryOptions{MaxRetries: -1}) // Azure's retries take seconds.
	_, getErr := s.Get(ctx, "runs/a")
	_, existsErr := s.Exists(ctx, "runs/a")
	_, listErr := s.List(ctx, "runs")
	for request, err := range map[string]error{
		"get": getErr, "exists": existsErr, "list": listErr, "remove": s.RemoveAll(ctx, "runs/a"), "put": s.Put(ctx, "runs/a", []byte("a")),
	} {
		require.ErrorContains(t, err, cause, request)
		require.NotErrorIs(t, err, fs.ErrNotExist, request)
		require.Equal(t, permanent, fault.IsPermanent(err), "%s: %v", request, err)
		require.NotContains(t, err.Error(), "SECRET", request)
	}
}

func TestS3sRefusalsAreNoAbsence(t *testing.T) {
	for _, c := range []struct {
		status      int
		code, cause string
		permanent   bool
	}{
		{301, "PermanentRedirect", "another region", true},
		{400, "AuthorizationHeaderMalformed", "another region", true},
		{404, "NoSuchBucket", "bucket does not exist", true},
		{403, "InvalidAccessKeyId", "refused the credentials", true},
		{403, "SignatureDoesNotMatch", "refused the credentials", true},
		{404, "", "HTTP 404", false},
		{503, "SlowDown", "HTTP 503", false},
	} {
		t.Run(c.code, func(t *testing.T) {
			s := s3Behind(t, func(w http.ResponseWriter, r *http.Request) bool {
				w.Header().Set("x-amz-request-id", "A301B") // gocloud takes any "301" for NotFound.
				refuse(w, r, c.status, c.code)
				return true
			})
			requireEveryRequestFails(t, s, c.permanent, c.cause)
		})
	}
}

func TestAWrongKeyIsPermanentInTheMiddleOfAnUpload(t *testing.T) {
	s := s3Behind(t, func(w http.ResponseWriter, r *http.Request) bool {
		refuse(w, r, http.StatusForbidden, "InvalidAccessKeyId")
		return true
	})
	err := s.Write(t.Context(), "large", func(w io.Writer) (err error) {
		for megabyte := make([]byte, 1<<20); err == nil; {
			_, err = w.Write(megabyte)
		}
		return err
	})
	require.ErrorIs(t, err, fault.ErrPermanent)
}

func TestADeletionThatIsNotAnsweredFails(t *testing.T) {
	for _, status := range []int{http.StatusMovedPermanently, http.StatusNotFound} {
		s := s3Behind(t, func(w http.ResponseWriter, r *http.Request) bool {
			if r.Method == http.MethodDelete {
				refuse(w, r, status, "")
			}
			return r.Method == http.MethodDelete
		})
		require.NoError(t, s.Put(t.Context(), "runs/a/people", []byte("a")))
		require.ErrorContains(t, s.RemoveAll(t.Context(), "runs/a"), fmt.Sprint("HTTP ", status))
	}
}

func TestACutListingOrDownloadIsATransientFault(t *testing.T) {
	var cutting atomic.Bool
	s := s3Behind(t, func(w http.ResponseWriter, r *http.Request) bool {
		query := r.URL.Query()
		switch {
		case query.Has("list-type") && (!cutting.Load() || !query.Has("continuation-token")):
			query.Set("max-keys", "2")
			r.URL.RawQuery = query.Encode()
			return false
		case !cutting.Load():
			return false
		case !query.Has("list-type"):
			w.Header().Set("Content-Length", "100")
			_, _ = w.Write([]byte("half"))
			_ = http.NewResponseController(w).Flush()
		}
		panic(http.ErrAbortHandler)
	})
	for _, key := range []string{"parts/1", "parts/2", "parts/3"} {
		require.NoError(t, s.Put(t.Context(), key, bytes.Repeat([]byte("a"), 100)))
	}
	entries, err := s.List(t.Context(), "parts")
	require.NoError(t, err)
	require.Len(t, entries, 3)

	cutting.Store(true)
	_, listErr := s.List(t.Context(), "parts")
	_, getErr := store.Format[string]{Version: 1}.Get(t.Context(), s, "parts/1")
	for _, err := range []error{listErr, getErr} {
		require.ErrorContains(t, err, "cut off")
		require.NotErrorIs(t, err, io.EOF)
		require.False(t, fault.IsPermanent(err))
	}
}

func TestADamagedDocumentIsAPermanentFault(t *testing.T) {
	s := openAt(t, t.TempDir())
	for _, text := range []string{"", `{"format_version": 1, "cont`, "{}", `{"format_version": 1, "content": 7}`, "\x00\x00"} {
		require.NoError(t, s.Put(t.Context(), "a.json", []byte(text)))
		_, err := store.Format[string]{Version: 1}.Get(t.Context(), s, "a.json")
		require.ErrorIs(t, err, fault.ErrPermanent)
		require.ErrorContains(t, err, "a.json is damaged")
	}
}

// mock starts a server on loopback, and returns its host and port.
func mock(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func TestGCSsRefusalsAreNoAbsence(t *testing.T) {
	// With an emulator's address, the client uses no credentials and looks for none.
	gcs := func(handler http.HandlerFunc) *store.Store {
		address := mock(t, handler)
		t.Setenv("STORAGE_EMULATOR_HOST", address)
		t.Setenv("GCE_METADATA_HOST", address)
		return openAt(t, "gs://audits?anonymous=true")
	}
	s := gcs(func(w http.ResponseWriter, r *http.Request) { refuse(w, r, http.StatusForbidden, "") })
	requireEveryRequestFails(t, s, true, "refused the credentials")

	_, err := gcs(http.NotFound).Exists(t.Context(), "runs/a")
	require.ErrorIs(t, err, store.ErrNoBucket)

	s = gcs(func(w http.ResponseWriter, r *http.Request) {
		if !r.URL.Query().Has("prefix") {
			w.WriteHeader(http.StatusNotFound)
		}
		_, _ = w.Write([]byte("{}"))
	})
	_, err = s.Get(t.Context(), "runs/a")
	require.ErrorIs(t, err, fs.ErrNotExist)
	require.NoError(t, s.RemoveAll(t.Context(), "runs/a"))
}

func TestAzuresFaultsAreNoAbsenceAndHideTheToken(t *testing.T) {
	// With a SAS token, the client looks for no other credentials. It reads these once.
	for name, value := range map[string]string{
		"AZURE_STORAGE_ACCOUNT": "agency", "AZURE_STORAGE_SAS_TOKEN": "sv=2024-01-01&sig=SECRET", "AZURE_STORAGE_KEY": "",
	} {
		t.Setenv(name, value)
	}
	azure := func(handler http.HandlerFunc) *store.Store {
		return openAt(t, "azblob://audits?protocol=http&domain="+mock(t, handler))
	}
	answering := func(status int, code string) *store.Store {
		return azure(func(w http.ResponseWriter, r *http.Request) { refuse(w, r, status, code) })
	}
	requireEveryRequestFails(t, azure(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }), false, "cut off")
	// gocloud knows a failed look-up by these words, wherever they stand.
	requireEveryRequestFails(t, answering(http.StatusBadGateway, "no such host"), false, "HTTP 502")
	requireEveryRequestFails(t, answering(http.StatusForbidden, "AuthorizationPermissionMismatch"), true, "lack a permission")
	requireEveryRequestFails(t, answering(http.StatusNotFound, "ContainerNotFound"), true, "bucket does not exist")
	_, err := answering(http.StatusNotFound, "BlobNotFound").Get(t.Context(), "runs/a")
	require.ErrorIs(t, err, fs.ErrNotExist)

	// The client's error quotes a URL that does not parse, with the token.
	_, err = store.Open(t.Context(), "azblob://audits?domain=127.0.0.1:port", t.TempDir())
	require.ErrorIs(t, err, store.ErrLocation)
	require.NotContains(t, err.Error(), "SECRET")
}
