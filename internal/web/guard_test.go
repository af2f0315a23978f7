package web_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
	"slurrylab/internal/web"
)

// Every request here goes to the test's own console. Other names stand only in its headers.
func TestOtherSitesAreTurnedAway(t *testing.T) {
	s := newSite(t, web.Config{})
	for _, c := range []struct {
		method, header, value string
		want                  int
	}{
		{http.MethodGet, "Host", "localhost:8421", http.StatusOK},
		{http.MethodGet, "Host", "[::1]:8421", http.StatusOK},
		{http.MethodGet, "Origin", s.base, http.StatusOK},
		{http.MethodGet, "Host", "rebound.example", http.StatusForbidden},
		{http.MethodGet, "Host", "localhost.example", http.StatusForbidden},
		{http.MethodGet, "Host", "192.0.2.7", http.StatusForbidden},
		{http.MethodGet, "Origin", "http://other.example", http.StatusForbidden},
		{http.MethodPost, "Origin", "http://127.0.0.1:1", http.StatusForbidden},
		{http.MethodPost, "Origin", "null", http.StatusForbidden},
		{http.MethodPost, "Sec-Fetch-Site", "cross-site", http.StatusForbidden},
	} {
		if status, _ := s.send(c.method, "/fits", nil, c.header, c.value); status != c.want {
			t.Errorf("%s with %s: %s gave %d, want %d", c.method, c.header, c.value, status, c.want)
		}
	}
}

func TestATokenIsAskedFor(t *testing.T) {
	s := newSite(t, web.Config{Token: "open sesame"})
	says(t, s.URL("/"), "?token=open+sesame")
	s.answered(http.StatusUnauthorized)(s.send(http.MethodGet, "/api/runs", nil))
	s.answered(http.StatusUnauthorized)(s.send(http.MethodGet, "/api/runs?token=open", nil, "Authorization", "Bearer open"))
	s.answered(http.StatusOK)(s.send(http.MethodGet, "/api/runs", nil, "Authorization", "Bearer open sesame"))
	s.answered(http.StatusOK)(s.send(http.MethodGet, "/api/runs?token=open+sesame", nil))
}

func TestNoRequestNamesAFile(t *testing.T) {
	s, dir := newSite(t, web.Config{}), t.TempDir()
	sheet, rig := filepath.Join(dir, "sheet.csv"), filepath.Join(dir, "rig.toml")
	testkit.Check(t, os.WriteFile(sheet, []byte(halfFull), 0o644))
	testkit.Check(t, os.WriteFile(rig, []byte(`kind = "tilt"`), 0o644))
	s.answered(http.StatusOK)(s.upload(halfFull, "rig", "tilt"))

	s.answered(http.StatusNotFound, "there is no run")(s.post("/fits", "run", sheet, "model", "tilt-size"))
	s.answered(http.StatusBadRequest, "rigs that are listed")(s.post("/live/start", "rig", rig))
	s.answered(http.StatusBadRequest, "rigs that are listed")(s.upload(halfFull, "rig", rig))
	s.answered(http.StatusNotFound)(s.send(http.MethodGet, "/static/..%2Ftemplates%2Flive.html", nil))
}

func TestALongFormIsRefused(t *testing.T) {
	s := newSite(t, web.Config{})
	s.answered(http.StatusRequestEntityTooLarge, "limit")(s.post("/fits", "equation", strings.Repeat("x", 70<<10)))
}
