package cli_test

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
)

func folderWithLoopRun(t *testing.T) folder {
	f := newFolder(t)
	f.write("a.csv", loopSheet)
	f.run(importsLoop("a.csv")...)
	return f
}

func TestExportedPointsReadBack(t *testing.T) {
	f := folderWithLoopRun(t)
	rows := exportedRows(t, f.run("export", "a", "-o", "-"))
	if len(rows) != 3 || rows[1]["material"] != "'=1+1" || rows[2]["tau_w [Pa]"] != "" || !strings.Contains(rows[2]["flags"], "missing") {
		t.Fatalf("got %v", rows)
	}
	testkit.Near(t, "tau_w = dp D/4L", numberInCell(t, rows[1]["tau_w [Pa]"]), 15, 1e-12)
	testkit.Near(t, "the diameter's 1 % of it", numberInCell(t, rows[1]["u_shared(tau_w) [Pa]"]), 0.15, 1e-6)

	for _, file := range []string{"si.csv", "us.csv", "si.xlsx"} {
		f.run("export", "a", "-o", file, "--units", file[:2])
		f.run("import", "loop", file, "--name", file)
		points := ask[reducedRuns](f, "reduce", file).Runs[0].Points
		if _, has := points[2].Inputs["dp"]; has || points[1].Labels["material"] != "=1+1" {
			t.Errorf("%s gave %+v", file, points)
		}
		testkit.Near(t, file+" tau_w", points[1].Results["tau_w"].Value, 15, 1e-12)
		testkit.Near(t, file+" u(dp)", points[1].Inputs["dp"].U, 10, 1e-12)
		testkit.Near(t, file+" temperature", points[1].Inputs["temperature"].Value, 293.15, 1e-12)
	}
	// Least squares through the origin: (1 × 1000 + 2 × 3000)/(1 + 4).
	testkit.Near(t, "k", ask[fitList](f, "fit", "dp = k * velocity", "us.csv", "--start", "k=1").Fits[0].Constants["k"].Value, 1400, 1e-8)
}

func TestExportInUSUnits(t *testing.T) {
	f := newFolder(t)
	f.write("a.csv", "time [s],velocity [m/s],temperature [degC],u(temperature) [K],shake [m/s2]\n0,3.048,100,1,0.3048\n1,3.048,100,1,0.3048\n")
	f.run(importsLoop("a.csv")...)
	point := exportedRows(t, f.run("export", "--units", "us", "-o", "-"))[0]
	for header, want := range map[string]float64{"velocity [ft/s]": 10, "temperature [degF]": 212, "u(temperature) [degF]": 1.8, "pipe_diameter [in]": 100 / 25.4, "shake [ft/s2]": 1} {
		testkit.Near(t, header, numberInCell(t, point[header]), want, 1e-12)
	}
	want := map[string]float64{"velocity": 10, "temperature": 212, "u(temperature)": 1.8, "shake": 1}
	for _, sample := range exportedRows(t, f.run("export", "--samples", "--units", "us", "-o", "-")) {
		testkit.Near(t, sample["channel"], numberInCell(t, sample["value"]), want[sample["channel"]], 1e-12)
	}
}

func TestExportSelectsAcrossRuns(t *testing.T) {
	f := folderWithLoopRun(t)
	f.write("b.csv", "time,material,velocity [m/s]\n2020-05-17 12:00:00,coal,5\n")
	f.write("c.csv", "material,tilt_angle [deg],bed_angle [deg]\ncoal,25,60\n")
	f.run(importsLoop("b.csv")...)
	f.run("import", "tilt", "c.csv", "--simulated")
	for options, want := range map[string]string{
		"--where|material=coal": "a1 b1 c1", "--kind|tilt": "c1", "--where|velocity>7 ft/s": "a3 b1", "a|--where|material!=coal": "a2 a3",
		"--since|2020-05-17|--until|2020-05-17": "b1", "--since|2020-05-18|--where|material=coal": "a1 c1",
	} {
		var got []string
		for _, row := range exportedRows(t, f.run(append(strings.Split("export|"+options, "|"), "-o", "-")...)) {
			if got = append(got, row["run"]+row["point"]); (row["run"] == "c") != (row["simulated"] == "yes") {
				t.Errorf("%s gave a row of %s with simulated=%q", options, row["run"], row["simulated"])
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gave %q, want %s", options, got, want)
		}
	}
	for options, says := range map[string]string{
		"--where|velocity>2": "unit", "--where|materiel=coal": "material", "--where|material=ore": "no point", "--kind|wheel": "no run",
		"--since|1/2/2020": "2026-03-01", "a|--samples": "no samples", "--fits": "no current fit", "z": `no run "z"`,
	} {
		f.refuses([]string{says}, append(strings.Split("export|"+options, "|"), "-o", "out.csv")...)
	}
	f.holdsOnly("a.csv", "b.csv", "c.csv", "lab.db")
}

func TestExportOverwritesOnlyWhenForced(t *testing.T) {
	f := folderWithLoopRun(t)
	if f.refuses([]string{"--force"}, "export", "-o", "a.csv"); f.read("a.csv") != loopSheet {
		t.Error("it was overwritten")
	}
	if f.run("export", "-o", "a.csv", "--force"); !strings.HasPrefix(f.read("a.csv"), "run,point,") {
		t.Error("it was not overwritten")
	}
	f.refuses([]string{".parquet"}, "export", "-o", "a.xls")
}

func TestBudgetsFitsAndTheBundle(t *testing.T) {
	f := newFolder(t)
	const rig = "kind = 'loop'\n[constants]\npipe_diameter = '100 mm ± 1 mm'\ntap_spacing = '5 m'\n"
	f.write("rig.toml", rig)
	f.write("a.csv", loopSheet)
	f.run("import", "rig.toml", "a.csv", "--simulated")
	f.run("fit", "dp = k * velocity", "a", "--start", "k=1")

	budgets, fits := f.run("export", "--budgets", "-o", "-"), f.run("export", "--fits", "-o", "-")
	components, covariance := map[string]float64{}, 0.0
	for _, row := range exportedRows(t, budgets) {
		if row["quantity"] == "tau_w" {
			covariance += components[row["source_id"]] * numberInCell(t, row["component"])
			components[row["source_id"]] = numberInCell(t, row["component"])
		}
	}
	testkit.Near(t, "the covariance of 5 Pa and 15 Pa through the diameter", covariance, 0.05*0.15, 1e-6)
	testkit.Near(t, "k", numberInCell(t, exportedRows(t, fits)[0]["value"]), 1400, 1e-8)
	testkit.Near(t, "k in JSON", ask[fitList](f, "export", "--fits", "-o", "-").Fits[0].Constants["k"].Value, 1400, 1e-8)
	if points := ask[reducedRuns](f, "export", "--where", "material!=sand", "--where", "velocity>1.5 m/s", "-o", "-").Runs[0].Points; len(points) != 1 {
		t.Errorf("JSON has the points %+v", points)
	}

	f.run("export", "-o", "paper.zip")
	archive, err := zip.OpenReader(f.path("paper.zip"))
	testkit.Check(t, err)
	defer func() { testkit.Check(t, archive.Close()) }()
	var described struct {
		Title, Program string
		Resources      []struct{ Path string }
	}
	text, err := fs.ReadFile(archive, "datapackage.json")
	testkit.Check(t, errors.Join(err, json.Unmarshal(text, &described)))
	if !strings.HasPrefix(described.Title, "SIMULATED") || !strings.HasPrefix(described.Program, "slurrylab ") || len(described.Resources) != len(archive.File)-1 {
		t.Errorf("it is described as %+v", described)
	}
	for path, want := range map[string]string{"rigs/1.toml": rig, "budgets.csv": budgets, "constants.csv": fits, "points.csv": f.run("export", "-o", "-")} {
		got, err := fs.ReadFile(archive, path)
		if string(got) != want || !slices.Contains(described.Resources, struct{ Path string }{path}) {
			t.Errorf("%s is not listed, or holds %.200s (%v)", path, got, err)
		}
	}
}
