package cli_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
)

// importsLoop returns the call that imports a file as a run of a 100 mm loop with taps 5 m apart.
func importsLoop(file string, more ...string) []string {
	return append([]string{"import", "loop", file, "--set", "pipe_diameter=100 mm ± 1 mm", "--set", "tap_spacing=5 m"}, more...)
}

const loopSheet = "material,velocity [m/s],dp [kPa],u(dp) [kPa],temperature [degC]\ncoal,1,1,0.01,20\n=1+1,2,3,0.01,20\nsand,3,,,20\n"

func (f folder) holdsOnly(names ...string) {
	f.t.Helper()
	files, err := os.ReadDir(f.dir)
	if testkit.Check(f.t, err); !slices.EqualFunc(files, names, func(file os.DirEntry, name string) bool { return file.Name() == name }) {
		f.t.Errorf("the folder holds %v, want %q", files, names)
	}
}

func (f folder) warnsOf(words string, args ...string) {
	f.t.Helper()
	if got := f.try("", args...); got.code != 0 || !strings.Contains(got.stderr, words) {
		f.t.Errorf("%q exited %d, and should warn of %q: %s", args, got.code, words, got.stderr)
	}
}

func TestADryRunShowsTheColumnsAndStoresNothing(t *testing.T) {
	f := newFolder(t)
	f.write("a.csv", "Velocity (ft/s);PT1;Note\n1,5;2;wet\n2;3;dry\n")
	got := ask[struct {
		Rows    int
		Columns []struct{ Header, Name, Role, Unit, First string }
	}](f, importsLoop("a.csv", "--map", "PT1=dp [psi]", "--dry-run")...)
	if want := "{2 [{Velocity (ft/s) velocity quantity ft/s 1.5} {PT1 dp quantity psi 2} {Note Note label  wet}]}"; fmt.Sprint(got) != want {
		t.Errorf("got %v", got)
	}
	f.write("a.csv", "Geschwindigkeit [m/s]\n1.5\n")
	if got := f.try("", "import", "loop", "a.csv", "--dry-run"); got.code != 1 || !strings.Contains(got.stdout, "extra") || !strings.Contains(got.stderr, "--map") {
		t.Errorf("columns that will not do gave %+v", got)
	}
	f.holdsOnly("a.csv")
}

func TestImportingAFileTwiceIsNoticed(t *testing.T) {
	f := newFolder(t)
	f.write("a.csv", loopSheet)
	f.write("copy.csv", loopSheet)
	f.run(importsLoop("a.csv")...)
	if got := ask[struct{ File, SHA256 string }](f, "show", "a"); got.File != "a.csv" || got.SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(loopSheet))) {
		t.Errorf("got %+v", got)
	}
	f.warnsOf("already imported as a", importsLoop("copy.csv", "--dry-run")...)
	f.warnsOf("already imported as a", importsLoop("copy.csv")...)
	f.refuses([]string{"already a run"}, importsLoop("copy.csv", "--name", "a")...)
}

func TestABadFileLeavesTheDatabaseAsItWas(t *testing.T) {
	f := newFolder(t)
	long := "time [s],velocity [m/s]\n"
	for i := range 9000 { // past the first blocks that are stored
		long += fmt.Sprintf("%d,1.5\n", i)
	}
	refusals := func() {
		for content, says := range map[string][]string{
			loopSheet + "sand,4,l2,0.01,20\n": {"bad.csv", "line 5", "dp [kPa]", `"l2"`},
			long + "9000,x\n":                 {"line 9002", "velocity"},
			long + "17,1.5\n":                 {"line 9002", "goes back"},
			"velocity,dp [Pa]\n1,2\n":         {"line 1", "no unit"},
			"pipe_diameter [mm]\n100\n":       {"--set"},
		} {
			f.write("bad.csv", content)
			f.refuses(says, importsLoop("bad.csv")...)
		}
	}
	refusals()
	f.holdsOnly("bad.csv")
	f.write("a.csv", loopSheet)
	f.run(importsLoop("a.csv")...)
	before := f.read("lab.db")
	if refusals(); f.read("lab.db") != before {
		t.Error("the database changed")
	}
}

func TestSkippedRowsAreNamedAndKeptOnRecord(t *testing.T) {
	f := newFolder(t)
	f.write("a.csv", "velocity [m/s],dp [Pa]\n1,2\n2,x\n3,4,5\n4,6\n")
	f.warnsOf("line 4", importsLoop("a.csv", "--skip-bad-rows")...)
	points := ask[reducedRuns](f, "reduce", "a").Runs[0].Points
	if len(points) != 2 || points[1].Inputs["dp"].Value != 6 {
		t.Errorf("got %+v", points)
	}
	if events := ask[struct{ Events []struct{ Text string } }](f, "show", "a").Events; len(events) != 2 || !strings.Contains(events[0].Text, "line 3") {
		t.Errorf("the events are %+v", events)
	}
}

func TestAnEmptyCellTakesNoConstant(t *testing.T) {
	f := newFolder(t)
	f.write("rig.toml", "kind = 'loop'\n[constants]\npipe_diameter = '100 mm'\ntap_spacing = '5 m'\n")
	f.write("a.csv", "velocity [m/s],dp [Pa],tap_spacing [m]\n1,1000,2\n1,1000,\n")
	f.run("import", "rig.toml", "a.csv")
	points := ask[reducedRuns](f, "reduce", "a").Runs[0].Points
	testkit.Near(t, "tau_w = dp D/4L", points[0].Results["tau_w"].Value, 12.5, 1e-12)
	if _, has := points[1].Results["tau_w"]; has || !slices.ContainsFunc(points[1].Flags, func(f flag) bool { return f.Code == "missing" }) {
		t.Errorf("the second point is %+v", points[1])
	}
}

func TestALogIsCutIntoPoints(t *testing.T) {
	f := newFolder(t)
	plain, marked := "time [s],velocity [m/s],dp [Pa]\n", "time,point,velocity [m/s],dp [Pa]\n"
	for i := range 180 { // a minute each at 1, 2 and 3 m/s, with a ripple and one overload
		v := float64(1 + i/60)
		row := fmt.Sprintf("%.4f,%.2f\n", v+0.002*math.Sin(2.4*float64(i)), 500*v*v+math.Sin(1.7*float64(i)))
		if i == 90 {
			row = "2,9.9E37\n"
		}
		plain += fmt.Sprint(i, ",", row)
		marked += fmt.Sprintf("10:%02d:%02d,p%v,%s", i/60, i%60, v, row)
	}
	f.write("steady.csv", plain)
	f.write("marked.csv", marked)
	f.run(importsLoop("steady.csv")...)
	f.run(importsLoop("steady.csv", "--name", "windows", "--window", "30s")...)
	f.run(importsLoop("marked.csv")...)
	f.refuses([]string{"point column"}, importsLoop("marked.csv", "--window", "30s")...)
	want := map[string][]float64{"steady": {1, 2, 3}, "windows": {1, 1, 2, 2, 3, 3}, "marked": {1, 2, 3}}
	for _, run := range ask[reducedRuns](f, "reduce", "steady", "windows", "marked").Runs {
		if len(run.Points) != len(want[run.Name]) {
			t.Fatalf("%s has %d points", run.Name, len(run.Points))
		}
		for i, v := range want[run.Name] {
			testkit.Within(t, run.Name+" velocity", run.Points[i].Inputs["velocity"].Value, v, 0.0005)
			testkit.Within(t, run.Name+" dp", run.Points[i].Inputs["dp"].Value, 500*v*v, 0.2)
		}
	}
}

func TestAVeryLongSteadyStretchIsDivided(t *testing.T) {
	f := newFolder(t)
	f.write("long.csv", "temperature [degC]\n"+strings.Repeat("20\n", 1_200_001))
	f.run(importsLoop("long.csv", "--interval", "1ms")...)
	windows := ask[struct {
		Windows []struct{ Start, Stop float64 }
	}](f, "show", "long").Windows
	if len(windows) != 2 || windows[0].Start != 0 || windows[0].Stop != windows[1].Start || windows[1].Stop <= 1200 {
		t.Fatalf("the windows are %v", windows)
	}
	testkit.Within(t, "the middle", windows[1].Start, 600, 1e-6)
}
