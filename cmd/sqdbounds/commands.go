package main

import (
	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/batchcmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/binscmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/boundscmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/comparecmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/fluidcmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/plancmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/qbdcmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/servecmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/simulatecmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/sweepcmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/validatecmd"
)

// newRoot returns the whole command tree. Without a command name, the program
// runs "bounds".
func newRoot() *cobra.Command {
	root := boundscmd.NewRoot()
	root.AddCommand(
		boundscmd.New(),
		sweepcmd.New(),
		batchcmd.New(),
		plancmd.New(),
		comparecmd.New(),
		simulatecmd.New(),
		validatecmd.New(),
		fluidcmd.New(),
		binscmd.New(),
		qbdcmd.New(),
		servecmd.New(),
	)
	return root
}
