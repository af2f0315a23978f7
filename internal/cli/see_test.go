package cli_test

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
)

func TestTheDemoRunsTwiceAndEveryPlotOfItIsDrawn(t *testing.T) {
	f := newFolder(t)
	for range 2 {
		if out := f.run("demo", "."); !strings.Contains(out, "SIMULATED") || !strings.Contains(out, "v_sm") || !strings.Contains(out, "demo-report.html") {
			t.Fatalf("the demo says:\n%s", out)
		}
	}
	if report := f.read("demo-report.html"); !strings.Contains(report, "wheel-2") || !strings.Contains(report, "validates nothing") {
		t.Error("the report is not of the second demo, marked as simulated")
	}
	for want, call := range map[string]string{
		"Static friction": "tilt-1 tilt-2", "Friction factor": "shear-1", "Effective friction": "shear-1 --kind interface", "newitt": "loop-1 --model newitt",
		"Durand": "loop-1 --kind durand", "saltation": "loop-1 --kind regimes", "equal": "loop-1 --kind parity", "Wear": "wheel-1 --kind wear",
		"nose": "loop-1 --kind slip-point --set mu_s=@tilt-1 --set f_i=@shear-1", "after 3 km": "sieve-1", "lump fraction": "sieve-1 --kind degradation",
		"(°C)": "loop-1 --point 2", "bed_angle": "shear-1 --kind budget", "sec against cv": "loop-1 --x cv --y sec",
		"further point": "--fit 3", "Budget of m": "--fit 3 --kind budget --y m",
	} {
		if svg := f.run(append([]string{"plot", "-o", "-"}, strings.Fields(call)...)...); !strings.Contains(svg, want) || !strings.Contains(svg, "SIMULATED") {
			t.Errorf("plot %s does not say %q and SIMULATED", call, want)
		}
	}
	f.run("plot", "loop-1", "-o", "a.png")
	f.refuses([]string{"--force"}, "plot", "loop-1", "-o", "a.png")
	f.refuses([]string{".svg, .png or .pdf"}, "plot", "loop-1", "-o", "a.jpg")
}

// startServing starts a call that serves the console, and returns its address and what waits for the call's end.
func (f folder) startServing(args ...string) (address string, process *os.Process, wait func() error) {
	f.t.Helper()
	command := f.command(args...)
	output, err := command.StdoutPipe()
	testkit.Check(f.t, err)
	command.Stderr = command.Stdout
	testkit.Check(f.t, command.Start())
	for lines := bufio.NewScanner(output); address == "" && lines.Scan(); {
		address = regexp.MustCompile(`http://127.0.0.1:\d+`).FindString(lines.Text())
	}
	if address == "" {
		f.t.Fatalf("%q gave no address", args)
	}
	return address, command.Process, func() error {
		_, _ = io.Copy(io.Discard, output) // Wait reports what matters
		return command.Wait()
	}
}

// askConsole gets an address, or posts a form to it, and decodes any JSON that comes.
func askConsole[T any](t *testing.T, address string, form url.Values) (answer T) {
	t.Helper()
	method := map[bool]string{true: http.MethodGet, false: http.MethodPost}[form == nil]
	request, err := http.NewRequestWithContext(t.Context(), method, address, strings.NewReader(form.Encode()))
	testkit.Check(t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := http.DefaultClient.Do(request)
	testkit.Check(t, err)
	if response.StatusCode != http.StatusOK {
		t.Errorf("%s: %s", address, response.Status)
	} else if response.Header.Get("Content-Type") == "application/json" {
		err = json.NewDecoder(response.Body).Decode(&answer)
	}
	testkit.Check(t, response.Body.Close())
	testkit.Check(t, err)
	return answer
}

func TestTheAPIHasTheCommandLinesShapes(t *testing.T) {
	f := newFolder(t)
	f.write("beds.csv", "tilt_angle [deg],bed_angle [deg]\n30 ± 1,90\n31 ± 1,80\n")
	f.run("import", "tilt", "beds.csv")
	f.run("fit", "mu_s = a", "beds")
	address, process, wait := f.startServing("serve", "--listen", "127.0.0.1:0")
	for path, call := range map[string]string{
		"runs": "runs", "runs/beds": "show beds", "runs/1/results?budget=1": "reduce beds --budget", "fits": "fits", "fits/1": "fits 1", "models": "models",
	} {
		if got, want := askConsole[any](t, address+"/api/"+path, nil), ask[any](f, strings.Fields(call)...); !reflect.DeepEqual(got, want) {
			t.Errorf("/api/%s gives\n%v\nand %s gives\n%v", path, got, call, want)
		}
	}

	askConsole[any](t, address+"/live/start", url.Values{"rig": {"loop"}, "name": {"cut-short"}})
	testkit.Check(t, process.Signal(os.Interrupt))
	testkit.Check(t, wait())
	if status := ask[struct{ Status string }](f, "show", "cut-short").Status; status != "complete" {
		t.Errorf("a run that Ctrl-C ended is %s", status)
	}
}

func TestARecordingTakesItsAnswersFromThePage(t *testing.T) {
	f := newFolder(t)
	address, _, wait := f.startServing("record", "loop", "--simulate", "--speed", "30", "--web", "127.0.0.1:0")
	for _, answer := range []string{"d", "", "q"} {
		var state struct{ Prompt *struct{ ID json.Number } }
		testkit.Await(t, "a prompt", func() bool {
			state = askConsole[struct{ Prompt *struct{ ID json.Number } }](t, address+"/live/state", nil)
			return state.Prompt != nil
		})
		askConsole[any](t, address+"/live/answer", url.Values{"run": {"1"}, "prompt": {state.Prompt.ID.String()}, "text": {answer}})
	}
	testkit.Check(t, wait())
	if points := ask[reducedRuns](f, "reduce", "loop-1").Runs[0].Points; len(points) != 1 || points[0].Results["i_m"].Value <= 0 {
		t.Errorf("the points are %+v", points)
	}
}
