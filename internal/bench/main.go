//go:build linux

// Bench measures the program beside its peers, in one run, and says which targets are met.
// `make bench` runs it, and docs/performance.md gives the method.
//
//	bench PROGRAM [NAME...]
package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
)

var benchmarks = []struct {
	name string
	run  func(*bench) error
}{
	{"propagate", (*bench).propagate}, {"monte-carlo", (*bench).monteCarlo}, {"nist", (*bench).nist},
	{"reduce", (*bench).reduce}, {"import", (*bench).importLog}, {"open", (*bench).open},
	{"top-rate", (*bench).topRate}, {"ports", (*bench).manyPorts},
}

// A bench runs one benchmark in a folder of its own.
type bench struct {
	program, dir string
	missed       bool
}

func main() {
	if len(os.Args) < 2 {
		fmt.Println("usage: bench PROGRAM [NAME...]")
		os.Exit(2)
	}
	fmt.Printf("%d cores, %s. The data are simulated. A time is the best of %d, by the clock on the wall.\n", runtime.NumCPU(), runtime.Version(), repeats)
	ran, failed := 0, false
	for _, benchmark := range benchmarks {
		if names := os.Args[2:]; len(names) > 0 && !slices.Contains(names, benchmark.name) {
			continue
		}
		ran++
		fmt.Printf("\n%s\n", benchmark.name)
		b := &bench{}
		if err := b.inFolder(os.Args[1], benchmark.run); err != nil {
			fmt.Println("  NOT MEASURED:", err)
			failed = true
		}
		failed = failed || b.missed
	}
	if ran == 0 {
		fmt.Println("there is no benchmark of that name")
	}
	if failed || ran == 0 {
		os.Exit(1)
	}
}

func (b *bench) inFolder(program string, run func(*bench) error) (err error) {
	if b.program, err = filepath.Abs(program); err != nil {
		return err
	}
	if b.dir, err = os.MkdirTemp("", "slurrylab-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir) //nolint:errcheck // it is in the temporary folder
	return run(b)
}

func (b *bench) say(format string, args ...any) { fmt.Printf("  "+format+"\n", args...) }

// target reports a figure against what it should be.
func (b *bench) target(met bool, format string, args ...any) {
	verdict := "met   "
	if !met {
		verdict, b.missed = "MISSED", true
	}
	b.say(verdict+"  "+format, args...)
}
