package testenv

import (
	"net"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// Cut says where a Relay drops its connections.
type Cut struct {
	// Turn counts from 1. A turn is what one side of a connection sends before the other answers.
	Turn int
	// Bytes of that turn get through. If it is shorter, the cut comes before the next one.
	Bytes int
	// Reset ends the connections with an error, and not as if they were finished.
	Reset bool
	// Outage is how many further requests are dropped, so that a client's own retries fail too.
	Outage int
}

// Relay carries TCP connections to a test's server, and cuts them when it is told to.
type Relay struct {
	// Address is the host and port to use in place of the server's.
	Address string

	mu    sync.Mutex
	plan  Cut
	turns int
	made  bool
	links []*link
}

// NewRelay starts a relay to a server's address.
func NewRelay(t testing.TB, server string) *Relay {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	r := &Relay{Address: listener.Addr().String()}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			upstream, err := new(net.Dialer).DialContext(t.Context(), "tcp", server)
			if err != nil {
				_ = client.Close()
				continue
			}
			l := &link{client: client, server: upstream}
			r.mu.Lock()
			r.links = append(r.links, l)
			r.mu.Unlock()
			go r.carry(l, client, upstream)
			go r.carry(l, upstream, client)
		}
	}()
	return r
}

// Plan counts turns afresh, toward a cut. The zero Cut is none.
func (r *Relay) Plan(cut Cut) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.plan, r.turns, r.made = cut, 0, false
}

// Turns returns the number of turns since Plan.
func (r *Relay) Turns() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.turns
}

// HangUp ends every connection. Clients keep idle ones, which in a long test would use up the file descriptors.
func (r *Relay) HangUp() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, l := range r.links {
		_ = l.client.Close()
	}
	r.links = nil
}

// link is one connection through the relay.
type link struct {
	client, server net.Conn
	// speaker has the turn whose number is turn.
	speaker net.Conn
	turn    int
}

func (r *Relay) carry(l *link, from, to net.Conn) {
	defer from.Close()
	defer to.Close()
	buffer := make([]byte, 1<<15)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		allowed := r.allow(l, from, n)
		if _, err := to.Write(buffer[:allowed]); err != nil || allowed < n {
			return
		}
	}
}

// allow returns how many of n bytes get through. Fewer than all means a cut.
func (r *Relay) allow(l *link, from net.Conn, n int) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	if l.speaker != from {
		r.turns++
		l.speaker, l.turn = from, r.turns
	}
	allowed := 0
	switch {
	case r.made && r.plan.Outage > 0 && from == l.client:
		r.plan.Outage--
	case r.made || r.plan.Turn == 0 || l.turn < r.plan.Turn:
		return n
	case l.turn == r.plan.Turn && n <= r.plan.Bytes:
		r.plan.Bytes -= n
		return n
	case l.turn == r.plan.Turn:
		allowed = r.plan.Bytes
	}
	r.made = true
	if socket, ok := l.client.(*net.TCPConn); ok && r.plan.Reset {
		_ = socket.SetLinger(0)
	}
	return allowed
}
