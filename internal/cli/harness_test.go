package cli_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"slurrylab/internal/cli"
	"slurrylab/internal/testkit"
)

// TestMain puts the program on the PATH, so that these tests run it as a user does, in a process of its own.
func TestMain(m *testing.M) {
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0") // or, under the race detector, every call would idle for a second
	testscript.Main(m, map[string]func(){"slurrylab": func() { os.Exit(cli.Main()) }})
}

// A folder is an empty directory in which a test runs the program.
type folder struct {
	t   *testing.T
	dir string
}

func newFolder(t *testing.T) folder { return folder{t, t.TempDir()} }

func (f folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f folder) write(name, text string) {
	f.t.Helper()
	testkit.Check(f.t, os.WriteFile(f.path(name), []byte(text), 0o644))
}

func (f folder) read(name string) string {
	f.t.Helper()
	text, err := os.ReadFile(f.path(name))
	testkit.Check(f.t, err)
	return string(text)
}

// command returns a call that has not been started. It is killed when the test ends.
func (f folder) command(args ...string) *exec.Cmd {
	command := exec.CommandContext(f.t.Context(), "slurrylab", args...)
	command.Dir = f.dir
	command.Env = append(os.Environ(), "SLURRYLAB_DB=")
	return command
}

// An outcome is what a call gave.
type outcome struct {
	stdout, stderr string
	code           int
}

// try makes a call with the given standard input, whether it succeeds or not.
func (f folder) try(stdin string, args ...string) outcome {
	f.t.Helper()
	var stdout, stderr bytes.Buffer
	command := f.command(args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := command.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		f.t.Fatal(err)
	}
	if strings.Contains(stderr.String(), "goroutine ") {
		f.t.Fatalf("%q gave a stack trace:\n%s", args, &stderr)
	}
	return outcome{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}

// run makes a call that must succeed, and returns its answer.
func (f folder) run(args ...string) string {
	f.t.Helper()
	got := f.try("", args...)
	if got.code != 0 {
		f.t.Fatalf("%q exited %d: %s", args, got.code, got.stderr)
	}
	return got.stdout
}

// refuses makes a call that must fail with each of the words, and returns its exit code.
func (f folder) refuses(words []string, args ...string) int {
	f.t.Helper()
	got := f.try("", args...)
	if got.code != 1 && got.code != 2 {
		f.t.Errorf("%q exited %d, want a refusal: %s", args, got.code, got.stderr)
	}
	for _, word := range words {
		if !strings.Contains(strings.ToLower(got.stderr), strings.ToLower(word)) {
			f.t.Errorf("%q does not say %q: %s", args, word, got.stderr)
		}
	}
	return got.code
}

// ask makes a call with --json, and decodes its answer.
func ask[T any](f folder, args ...string) (answer T) {
	f.t.Helper()
	testkit.Check(f.t, json.Unmarshal([]byte(f.run(append(args, "--json")...)), &answer))
	return answer
}

// The shapes of the answers, written apart from the program's own types so that a change of a field shows.
type (
	quantity struct {
		Value, U, U95 float64
		Dof           *float64
		Unit          string
		UScatter      float64 `json:"u_scatter"`
		UShared       float64 `json:"u_shared"`
		Budget        []struct {
			Source              string
			Contribution, Share float64
		}
	}
	flag         struct{ Code, Message string }
	reducedPoint struct {
		Labels          map[string]string
		Inputs, Results map[string]quantity
		Flags           []flag
	}
	reducedRuns struct {
		Runs []struct {
			Name, Kind string
			Simulated  bool
			Points     []reducedPoint
			Summary    map[string]quantity
		}
	}
	fitList struct {
		Fits []struct {
			ID, N, Dof       int
			Group            map[string]string
			Constants        map[string]quantity
			Outliers         []int
			Flags            []flag
			Simulated, Stale bool
		}
	}
)
