package embedded

import (
	"fmt"

	ui "github.com/temporalio/ui-server/v2/server"
	"github.com/temporalio/ui-server/v2/server/config"
	"github.com/temporalio/ui-server/v2/server/server_options"
)

// StartUI serves Temporal's web UI for this server on a loopback port, or any for 0.
func (s *Server) StartUI(port int) (url string, stop func(), err error) {
	// The UI exits the process if its port is taken.
	ports, err := freePorts(port)
	if err != nil {
		return "", nil, fmt.Errorf("web UI: %w", err)
	}
	server := ui.NewServer(server_options.WithConfigProvider(&config.Config{
		Host: loopback, Port: ports[0], TemporalGRPCAddress: s.Address(), DefaultNamespace: s.options.Namespace,
		EnableUI: true, HideLogs: true, DisableNewsFetch: true, CORS: config.CORS{CookieInsecure: true},
	}))
	go func() {
		if err := server.Start(); err != nil {
			s.report(err)
		}
	}()
	return "http://" + loopbackAddress(ports[0]), server.Stop, nil
}
