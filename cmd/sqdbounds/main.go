// Command sqdbounds gives the delay of power-of-d load balancing on N servers
// as a proven interval. Run "sqdbounds --help" for its commands and examples.
package main

import (
	"context"
	"os"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
)

func main() {
	os.Exit(cli.Run(context.Background(), newRoot(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
