package web

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strings"
)

// A guard turns away requests that another site, or another computer, has no right to make.
type guard struct {
	// host is the name that was listened on, and port the port that was got.
	host, port string
	loopback   bool
	token      string
}

func newGuard(host string, bound net.Addr, token string) guard {
	address := netip.MustParseAddrPort(bound.String())
	_, port, _ := net.SplitHostPort(bound.String())
	g := guard{host, port, address.Addr().IsLoopback(), token}
	if address.Addr().IsUnspecified() {
		name, _ := os.Hostname()
		g.host = cmp.Or(name, "localhost")
	}
	if !g.loopback && token == "" {
		g.token = rand.Text()
	}
	return g
}

func (g guard) url(path string) string {
	address := url.URL{Scheme: "http", Host: net.JoinHostPort(g.host, g.port), Path: path}
	if g.token != "" {
		address.RawQuery = url.Values{"token": {g.token}}.Encode()
	}
	return address.String()
}

// knows reports whether a Host header names this computer. Any other name may be one that a stranger's site
// has pointed here.
func (g guard) knows(header string) bool {
	name := strings.ToLower((&url.URL{Host: header}).Hostname())
	if address, err := netip.ParseAddr(name); err == nil {
		return address.IsLoopback() || !g.loopback
	}
	own := strings.ToLower(g.host)
	return name == "localhost" || name == own || (!g.loopback && name == own+".local")
}

func (g guard) isToken(text string) bool {
	return subtle.ConstantTimeCompare([]byte(text), []byte(g.token)) == 1
}

func (g guard) wrap(next http.Handler) http.Handler {
	crossOrigin, cookieName := http.NewCrossOriginProtection(), "slurrylab-"+g.port
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; form-action 'self'; base-uri 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")

		shown := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
		if cookie, err := r.Cookie(cookieName); err == nil && shown == "" {
			shown, _ = url.QueryUnescape(cookie.Value) // a garbled one is no token
		}
		query, origin := r.URL.Query(), r.Header.Get("Origin")
		switch {
		case !g.knows(r.Host):
			http.Error(w, "The console does not answer to that name. Open the address that it printed.", http.StatusForbidden)
		case (origin != "" && origin != "http://"+r.Host) || crossOrigin.Check(r) != nil:
			http.Error(w, "The console takes no requests from another site's pages.", http.StatusForbidden)
		case g.token != "" && g.isToken(query.Get("token")):
			http.SetCookie(w, &http.Cookie{Name: cookieName, Value: url.QueryEscape(g.token), Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
			if r.Method != http.MethodGet || strings.HasPrefix(r.URL.Path, "/api/") {
				next.ServeHTTP(w, r)
				return
			}
			query.Del("token") // out of the address bar
			http.Redirect(w, r, (&url.URL{Path: "/" + strings.TrimLeft(r.URL.Path, `/\`), RawQuery: query.Encode()}).String(), http.StatusSeeOther)
		case g.token != "" && !g.isToken(shown):
			header.Set("WWW-Authenticate", "Bearer")
			http.Error(w, "The console needs its token. Open the whole address that it printed.", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
