// Command psat is a parallel portfolio SAT solver. Run "psat --help" for its
// options.
package main

import "github.com/psat/psat/cmd/command"

func main() { command.Main() }
