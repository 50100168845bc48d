package embedded

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
	"github.com/temporalio/ui-server/v2/server/config"
	"github.com/temporalio/ui-server/v2/server/csrf"
	"github.com/temporalio/ui-server/v2/server/route"
	"github.com/temporalio/ui-server/v2/ui"
)

// UI returns Temporal's web UI for this server. It is put together from the UI's routes, since
// the UI's own server opens a port with no way to check a request's Host.
func (s *Server) UI() (http.Handler, error) {
	settings, err := config.NewConfigProviderWithRefresh(&config.Config{
		TemporalGRPCAddress: s.Address(), DefaultNamespace: s.options.Namespace, EnableUI: true, DisableNewsFetch: true,
	})
	if err != nil {
		return nil, fmt.Errorf("web UI: %w", err)
	}
	assets, err := ui.Assets()
	if err == nil {
		assets, err = fs.Sub(assets, "local")
	}
	if err != nil {
		return nil, fmt.Errorf("web UI: %w", err)
	}
	const secureCookie = false // Loopback has no TLS.
	routes := echo.New()
	routes.Use(middleware.Recover(), middleware.Gzip(), middleware.Secure())
	routes.Use(csrf.EnsureTokenCookie(secureCookie), middleware.CSRFWithConfig(csrf.MiddlewareConfig(settings, secureCookie)))
	route.SetHealthRoute(routes)
	route.SetRenderRoute(routes, "")
	if err := errors.Join(route.SetAPIRoutes(routes, settings, nil), route.SetUIRoutes(routes, "", assets)); err != nil {
		return nil, fmt.Errorf("web UI: %w", err)
	}
	return routes, nil
}
