//go:build unix

package cli_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/creack/pty"

	"slurrylab/acquire/emulate"
	"slurrylab/internal/testkit"
)

// A liveProgram is a call that is still running.
type liveProgram struct {
	*exec.Cmd
	t      *testing.T
	mu     sync.Mutex
	output strings.Builder
}

// startProgram starts a call, and keeps what it writes to standard error unless that goes elsewhere.
func startProgram(f folder, command *exec.Cmd) *liveProgram {
	f.t.Helper()
	p := &liveProgram{Cmd: command, t: f.t}
	if command.Stderr == nil {
		command.Stderr = p
	}
	testkit.Check(f.t, command.Start())
	f.t.Cleanup(func() { _ = command.Wait() }) // it has been killed by now, if it had not ended
	return p
}

func (p *liveProgram) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(data)
}

func (p *liveProgram) said() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *liveProgram) await(words string) {
	p.t.Helper()
	testkit.Await(p.t, "the program to say "+words, func() bool { return strings.Contains(p.said(), words) })
}

func (p *liveProgram) end(signal os.Signal) error {
	return errors.Join(p.Process.Signal(signal), p.Wait())
}

// A countingInstrument is on a pseudo-terminal, and sends 1, 2, 3 and so on, so that any loss shows.
type countingInstrument struct {
	folder
	socket *emulate.Socket
	rig    string
	sent   int
}

func newCounter(f folder) *countingInstrument {
	f.t.Helper()
	socket, err := emulate.NewSocket(false)
	testkit.Check(f.t, err)
	f.t.Cleanup(func() { testkit.Check(f.t, socket.Close()) })
	c := &countingInstrument{folder: f, socket: socket, rig: filepath.Base(filepath.Dir(socket.Path())) + ".toml"}
	f.write(c.rig, fmt.Sprintf(`kind = "loop"
constants = { pipe_diameter = "0.1 m", tap_spacing = "1 m", velocity = "2 m/s", temperature = "20 degC" }
instruments.daq = { port = %q, baud = 115200, protocol = "lines", fields = 1 }
channels.dp = { instrument = "daq", field = 1, unit = "Pa" }
`, socket.Path()))
	return c
}

func (c *countingInstrument) record(name string) *liveProgram {
	c.t.Helper()
	p := startProgram(c.folder, c.command("record", c.rig, "--duration", "1h", "--name", name))
	p.await("Recording run")
	return p
}

func (c *countingInstrument) send(lines int) {
	c.t.Helper()
	text := "\n" // which shows where the first line starts
	for range lines {
		c.sent++
		text += fmt.Sprintln(c.sent)
	}
	_, err := c.socket.Write([]byte(text))
	testkit.Check(c.t, err)
}

// stored returns how far a run's samples count, which they must do without a break.
func (c *countingInstrument) stored(run string) int {
	c.t.Helper()
	rows := exportedSamples(c.folder, run)
	for i, row := range rows {
		if row[2] != strconv.Itoa(i+1) || row[4] != "good" {
			c.t.Fatalf("sample %d of %s is %q", i+1, run, row)
		}
	}
	return len(rows)
}

// exportedSamples returns rows of time, channel, value, unit and quality.
func exportedSamples(f folder, run string) [][]string {
	f.t.Helper()
	got := f.try("", "export", run, "--samples", "-o", "-")
	if got.code != 0 && strings.Contains(got.stderr, "no samples") {
		return nil
	}
	rows, err := csv.NewReader(strings.NewReader(got.stdout)).ReadAll()
	if testkit.Check(f.t, err); got.code != 0 {
		f.t.Fatal(got.stderr)
	}
	return rows[min(1, len(rows)):]
}

type shownRun struct {
	Status    string
	Simulated bool
	Points    int
	Windows   []struct{ Role string }
	Events    []struct{ Kind, Text string }
}

func (r shownRun) count(kind string) (n int) {
	for _, e := range r.Events {
		if e.Kind == kind {
			n++
		}
	}
	return n
}

func TestARunCanBeReadWhileItIsRecorded(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	c := newCounter(f)
	p := c.record("live")
	c.send(200)
	testkit.Await(t, "the samples", func() bool { return c.stored("live") == 200 })
	if run := ask[shownRun](f, "show", "live"); run.Status != "recording" {
		t.Errorf("the run reads %s", run.Status)
	}
	if runs := ask[reducedRuns](f, "reduce", "live").Runs; len(runs) != 1 {
		t.Errorf("reducing it gives %+v", runs)
	}
	f.run("backup", "copy.db")
	f.refuses([]string{"daq", "in use"}, "record", c.rig, "--duration", "1s", "--name", "second")
	f.refuses([]string{"in use"}, "check", c.rig)
	f.refuses([]string{"second"}, "show", "second")

	c.send(200)
	testkit.Check(t, p.end(syscall.SIGTERM))
	copied := strings.Count(f.run("--db", "copy.db", "export", "live", "--samples", "-o", "-"), ",good")
	if stored := c.stored("live"); stored != 400 || copied != 200 {
		t.Errorf("the run has %d of 400 samples, and its backup %d of the first 200", stored, copied)
	}
}

func TestARecordingThatCannotStartLeavesNoDatabase(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	c := newCounter(f)
	f.write("gone.toml", strings.Replace(f.read(c.rig), c.socket.Path(), f.path("gone"), 1))
	f.refuses([]string{"daq", "no such port"}, "record", "gone.toml", "--duration", "1s")
	f.refuses([]string{"dp", "--set"}, "record", c.rig, "--duration", "1s", "--set", "dp=1 Pa")
	f.refuses([]string{"--simulate"}, "record", c.rig, "--duration", "1s", "--fault", "noise")
	f.refuses([]string{"smoke", "unplug"}, "record", "loop", "--simulate", "--fault", "smoke")
	if _, err := os.Stat(f.path("lab.db")); err == nil {
		t.Error("a database was left")
	}
}

func TestFaultsOnRequestBecomeEvents(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	p := startProgram(f, f.command("record", "shear", "--simulate", "--log", "--speed", "10", "--fault", "noise,unplug", "--name", "faulty"))
	testkit.Await(t, "a rejected line, and the end of a gap", func() bool {
		if !strings.Contains(p.said(), "arriving again") {
			return false
		}
		return ask[shownRun](f, "show", "faulty").count("rejected") > 0
	})
	testkit.Check(t, p.end(syscall.SIGINT))
	if run := ask[shownRun](f, "show", "faulty"); run.count("gap") == 0 || run.count("resumed") == 0 || !run.Simulated {
		t.Errorf("the run is %+v", run)
	}
	for _, row := range exportedSamples(f, "faulty") { // a damaged line would put another field here
		if kelvin, _ := strconv.ParseFloat(row[2], 64); row[1] == "temperature" {
			testkit.Within(t, "the temperature at "+row[0], kelvin, 293.15, 1)
		}
	}
}

func TestChannelsKeepTheirOwnTimesInAnExport(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	fast, slow := newCounter(f), newCounter(f)
	f.write(fast.rig, f.read(fast.rig)+fmt.Sprintf(`instruments.slow = { port = %q, baud = 9600, protocol = "lines", fields = 1 }
channels.level = { instrument = "slow", field = 1, unit = "m" }
`, slow.socket.Path()))
	p := fast.record("two")
	fast.send(3)
	testkit.Await(t, "the fast channel", func() bool { return len(exportedSamples(f, "two")) == 3 })
	slow.send(1)
	testkit.Check(t, p.end(syscall.SIGTERM))
	rows := exportedSamples(f, "two")
	if len(rows) != 4 || rows[2][1] != "dp" || rows[3][1] != "level" || rows[2][0] == rows[3][0] {
		t.Errorf("the samples are %q", rows)
	}
}

func TestAnswersCanBePipedIn(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	script := "\ufeff# no instruments, so the angles are typed\r\n90 deg\r\nn 20 deg\r\ny 50 deg\r\nr\r\nnote a knock\r\ny 22 deg\r\nd\r\nd\r\n"
	if got := f.try(script, "record", "tilt", "--name", "typed"); got.code != 0 || !strings.Contains(got.stderr, "μ_s") {
		t.Fatalf("no provisional result: %+v", got)
	}
	points := ask[reducedRuns](f, "reduce", "typed").Runs[0].Points
	testkit.Near(t, "the middle of 20° and 22°", points[0].Inputs["tilt_angle"].Value, 0.366519142919, 1e-9)
	if run := ask[shownRun](f, "show", "typed"); len(points) != 1 || run.count("note") != 1 || run.Simulated {
		t.Errorf("the run is %+v, with %d points", run, len(points))
	}
}

func TestAtATerminalASecondEnterTakesNothingAndControlCEnds(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	keyboard, terminal, err := pty.Open()
	testkit.Check(t, err)
	defer func() { testkit.Check(t, errors.Join(terminal.Close(), keyboard.Close())) }()
	testkit.Check(t, pty.Setsize(keyboard, &pty.Winsize{Rows: 24, Cols: 100}))
	command := f.command("record", "shear", "--simulate", "--speed", "20", "--name", "keys")
	command.Stdin, command.Stderr = terminal, terminal
	p := startProgram(f, command)
	go func() { _, _ = io.Copy(p, keyboard) }() // until the terminal is closed
	press := func(keys, after string) {
		p.await(after)
		_, err := keyboard.WriteString(keys)
		testkit.Check(t, err)
	}
	press("\r\r", "press Enter to zero")
	p.await("With the plate in")
	press("note seen\r", "[STEADY]")
	press("wait 1000h\rd\rd\r", "Noted.")
	press("\x03", "1000h")
	testkit.Check(t, p.Wait())
	if run := ask[shownRun](f, "show", "keys"); run.Status != "complete" || len(run.Windows) != 1 || run.Windows[0].Role != "zero" {
		t.Errorf("the run is %+v", run)
	}
}
