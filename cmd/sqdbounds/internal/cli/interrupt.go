package cli

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"
)

// withInterrupt returns a context that ends at the first Ctrl-C or SIGTERM, so
// that a command can print what it has. A second one ends the process, and so
// does one that comes before the command starts.
func withInterrupt(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// Interruptible returns a reader that fails with ctx's error once ctx ends, even
// while r blocks, as a pipe or a terminal may. A regular file is returned as it is.
func Interruptible(ctx context.Context, r io.Reader) io.Reader {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return r
		}
	}
	out, in := io.Pipe()
	context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(in, r)
		in.CloseWithError(err)
	}()
	return out
}
