// Package servecmd is the "serve" command: it puts package page on an address.
package servecmd

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/page"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

const long = `Serve a page that sizes a pool: describe it, or drop in an access log.

The first line of output is the address to open in a browser. The page needs no
network, and reads no file of this machine. Ctrl-C ends it.`

const examples = `  # On a free port
  sqdbounds serve

  # On a fixed port, so that saved addresses keep working
  sqdbounds serve --addr 127.0.0.1:8080`

// New returns the "serve" command.
func New() *cobra.Command {
	addr, options := "", page.Options{Timeout: 2 * time.Minute}
	cmd := &cobra.Command{
		Use:     "serve",
		Short:   "Size a pool in the browser",
		Long:    long,
		Example: examples,
		RunE:    func(cmd *cobra.Command, _ []string) error { return run(cmd, addr, options) },
	}
	cmd.Flags().StringVar(&addr, "addr", "127.0.0.1:0", "`host:port` to listen on; port 0 takes a free one")
	value.Flag{Name: "timeout", Usage: "most `time` to spend on one question"}.Func(cmd, "2min", func(text string) (err error) {
		options.Timeout, err = value.Duration(text)
		return err
	})
	return cmd
}

func run(cmd *cobra.Command, addr string, options page.Options) error {
	host, port, err := net.SplitHostPort(addr)
	if err == nil {
		_, err = value.Int(port, 0, 65535)
	}
	if err != nil {
		return cli.BadValue("--addr", addr, errors.New("must be a host and a port, such as 127.0.0.1:8080"))
	}
	if host == "" { // other machines are let in only on purpose
		host = "127.0.0.1"
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return fmt.Errorf("--addr %s: %w", addr, err)
	}
	defer listener.Close()
	at := *listener.Addr().(*net.TCPAddr)
	local := at.IP.IsLoopback()
	if at.IP.IsUnspecified() {
		at.IP = net.IPv4(127, 0, 0, 1)
	}
	if _, err := fmt.Fprintf(cmd.OutOrStdout(), "http://%s\n", &at); err != nil {
		return err
	}
	if !local {
		fmt.Fprintln(cmd.ErrOrStderr(), "Warning: the page has no password, so anyone who reaches this address can use this machine's cores.")
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "Open that address in a browser. Ctrl-C ends the page.")

	defer param.Spec{}.LimitMemory(page.MaxSolves)()
	options.Host = host
	server := &http.Server{Handler: page.New(options), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, MaxHeaderBytes: 32 << 10}
	defer context.AfterFunc(cmd.Context(), func() { server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
