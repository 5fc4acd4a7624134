package servecmd

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
)

func TestServesOnLoopbackUntilInterrupted(t *testing.T) {
	for _, args := range [][]string{{}, {"--addr", ":0"}} {
		ctx, interrupt := context.WithCancel(t.Context())
		out, stdout := io.Pipe()
		status := make(chan int)
		go func() {
			defer close(status)
			s := cli.Run(ctx, New(), args, nil, stdout, io.Discard)
			stdout.Close()
			status <- s
		}()
		address, _ := bufio.NewReader(out).ReadString('\n')
		if !strings.HasPrefix(address, "http://127.0.0.1:") {
			t.Fatalf("%v: the first line is %q", args, address)
		}
		response, err := http.Get(strings.TrimSpace(address))
		if err != nil || response.StatusCode != http.StatusOK {
			t.Fatalf("%v: got %v, %v", args, response, err)
		}
		response.Body.Close()
		if interrupt(); <-status != cli.StatusOK {
			t.Errorf("%v: an interrupt counts as a failure", args)
		}
	}
}

func TestRefusesABadAddress(t *testing.T) {
	for _, addr := range []string{"8080", "127.0.0.1:70000", "http://127.0.0.1:80"} {
		clitest.Refuses(t, New(), "--addr "+addr, "--addr", "host and a port")
	}
}
