// Sleepfold runs sleep-research experiments from a YAML spec.
package main

import (
	"os"

	"github.com/sleepfold/sleepfold/cli"
)

func main() { os.Exit(cli.Main()) }
