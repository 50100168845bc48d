package loopback_test

import (
	"net"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/loopback"
)

// everywhere listens on loopback, and says that it listens on every address.
type everywhere struct{ net.Listener }

func (everywhere) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero} }

func TestOnLoopbackOnlyItsNamesAreAnswered(t *testing.T) {
	for _, public := range []bool{false, true} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+listener.Addr().String(), nil)
		require.NoError(t, err)
		if public {
			listener = everywhere{listener}
		}
		stop := loopback.Serve(listener, http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
		for host, local := range map[string]bool{
			"localhost": true, "LocalHost:9000": true, "127.0.0.1:8233": true, "[::1]:8233": true,
			"example.org": false, "localhost.example.org:8233": false, "127.0.0.1.example.org": false, "0.0.0.0:8233": false,
		} {
			request.Host = host
			response, err := http.DefaultClient.Do(request)
			require.NoError(t, err)
			assert.Equal(t, local || public, response.StatusCode == http.StatusOK, host)
			require.NoError(t, response.Body.Close())
		}
		require.NoError(t, stop())
	}
}
