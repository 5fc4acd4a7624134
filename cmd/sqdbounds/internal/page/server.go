// Package page is the web page of the "serve" command.
//
// GET / gives the form, filled in from the address. POST /answer takes the same
// query, with any files as its body, and streams a view of the answer, as a line
// of JSON each time that it improves. Nothing is kept between requests.
//
// Every figure is worded and rounded on this side, by the packages that do so for
// the commands. The scripts only place text and draw.
package page

import (
	"context"
	"embed"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// MaxSolves is how many questions are worked on at once.
const MaxSolves = 2

const (
	// turnWait lets a cancelled question end before the one that replaces it is refused.
	turnWait = 5 * time.Second
	// transferTime is how long an upload may take, and a client may leave a view unread.
	transferTime = time.Minute

	contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)

//go:embed static
var static embed.FS

// Options are the settings of the page.
type Options struct {
	// Host is a name to answer to, beside localhost and the address that a request came to.
	Host string
	// Timeout limits the work on one question.
	Timeout time.Duration
}

type server struct {
	Options
	routes   *http.ServeMux
	solves   chan struct{}
	turnWait time.Duration
}

// New returns the page's handler.
func New(options Options) http.Handler {
	s := &server{options, http.NewServeMux(), make(chan struct{}, MaxSolves), turnWait}
	s.routes.HandleFunc("GET /{$}", serveForm)
	s.routes.Handle("GET /static/", http.FileServerFS(static))
	s.routes.HandleFunc("POST /answer", s.serveAnswer)
	return s
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", contentPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")
	switch origin := r.Header.Get("Origin"); {
	case !s.answersTo(r):
		http.Error(w, "This page does not answer to that host name. Open the address that sqdbounds serve printed.", http.StatusForbidden)
	case origin != "" && origin != "http://"+r.Host:
		http.Error(w, "This page takes no request from another site.", http.StatusForbidden)
	default:
		s.routes.ServeHTTP(w, r)
	}
}

// answersTo refuses a name that another site may have pointed at this machine.
// Any port will do, since a tunnel changes it.
func (s *server) answersTo(r *http.Request) bool {
	name := (&url.URL{Host: r.Host}).Hostname()
	if ip, err := netip.ParseAddr(name); err == nil {
		local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
		return ip.IsLoopback() || local != nil && ip == local.AddrPort().Addr().Unmap()
	}
	return strings.EqualFold(name, "localhost") || name != "" && strings.EqualFold(name, s.Host)
}

func (s *server) serveAnswer(w http.ResponseWriter, r *http.Request) {
	control, encoder := http.NewResponseController(w), output.Lines(w)
	w.Header().Set("Content-Type", "application/x-ndjson")
	// A write that fails ends the request's context, and with it the work.
	send := func(v *view) {
		_ = control.SetWriteDeadline(time.Now().Add(transferTime))
		_ = encoder.Encode(v)
		_ = control.Flush()
	}
	refuse := func(status int, problems ...problem) {
		w.WriteHeader(status)
		send(&view{Problems: problems})
	}
	select {
	case s.solves <- struct{}{}:
		defer func() { <-s.solves }()
	case <-time.After(s.turnWait):
		refuse(http.StatusServiceUnavailable, problem{Text: "Other questions are being worked on. Ask again in a moment."})
		return
	case <-r.Context().Done():
		return
	}

	_ = control.SetReadDeadline(time.Now().Add(transferTime))
	files, status, err := readUploads(w, r)
	if err != nil {
		refuse(status, problem{uploadField, err.Error()})
		return
	}
	_ = control.SetReadDeadline(time.Time{})

	ctx, cancel := context.WithTimeout(r.Context(), s.Timeout)
	defer cancel()
	var q *question
	err = cli.Guard(func() error {
		var problems []problem
		q, problems = readQuestion(r.URL.RawQuery, files)
		if problems != nil {
			refuse(http.StatusBadRequest, problems...)
			return nil
		}
		return q.answer(ctx, send)
	})
	switch {
	case err == nil:
	case ctx.Err() != nil && q != nil:
		send(&view{Problems: []problem{{Text: "The page's time limit came before an answer. The command line has none."}}, Command: q.command()})
	default:
		send(&view{Problems: []problem{blame(err)}})
	}
}
