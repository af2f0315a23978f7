package cli_test

import (
	"encoding/csv"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"slurrylab/internal/testkit"
)

// An exportedRow is a row of a CSV export, by its headers.
type exportedRow map[string]string

func exportedRows(t *testing.T, text string) (rows []exportedRow) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	testkit.Check(t, err)
	for _, record := range records[1:] {
		row := exportedRow{}
		for i, header := range records[0] {
			row[header] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func numberInCell(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	testkit.Check(t, err)
	return x
}

// A loggedColumn says where a channel is in a logger's file, and how its numbers become SI.
type loggedColumn struct {
	place        int
	unit         string
	gain, offset float64
}

// Each file is cut up here by hand, and every sample of the listed channels is held against the export.
func TestRealLoggersFilesImportWhole(t *testing.T) {
	const celsius = 273.15
	for name, file := range map[string]struct {
		separator string
		skip      int
		options   []string
		// step is the time between rows that have none. Otherwise it is in the first column.
		step     float64
		channels map[string]loggedColumn
	}{
		"lvm_decimal_comma.lvm":     {"\t", 23, nil, 3.90625e-5, map[string]loggedColumn{"excitation_trigger": {1, "N", 1, 0}, "response_trigger": {2, "m/s2", 1, 0}}},
		"lvm_multi_time_column.lvm": {"\t", 23, nil, 0, map[string]loggedColumn{"Voltage": {1, "V", 1, 0}, "Acceleration": {3, "m/s2", 9.80665, 0}}},
		"lvm_pressure_comments.lvm": {"\t", 23, nil, 0, map[string]loggedColumn{
			"pressão_abs": {1, "Pa", 1e6, 0}, "Temperatura": {2, "K", 1, celsius}, "Volume": {3, "m3", 1e-6, 0},
		}},
		"toa5_hourly.dat": {",", 4, nil, 0, map[string]loggedColumn{
			"BattV": {2, "V", 1, 0}, "PTemp_C_Min": {3, "K", 1, celsius}, "PTemp_C_Max": {4, "K", 1, celsius}, "airt_c_42": {5, "K", 1, celsius}, "relhumid_avg_3": {6, "1", 0.01, 0},
		}},
		"skab_water_loop.csv": {";", 1, []string{"--map", "Temperature=motor [degC]", "--map", "Thermocouple=temperature [degC]", "--map", "Volume Flow RateRMS=flow [L/min]"}, 0,
			map[string]loggedColumn{"Pressure": {4, "", 1, 0}, "motor": {5, "K", 1, celsius}, "temperature": {6, "K", 1, celsius}, "flow": {8, "m3/s", 1e-3 / 60, 0}}},
	} {
		t.Run(name, func(t *testing.T) {
			f, path := newFolder(t), testkit.RefData(t, "loggers/"+name)
			content, err := os.ReadFile(path)
			testkit.Check(t, err)
			lines := strings.Split(strings.TrimSpace(string(content)), "\n")[file.skip:]
			f.run(append([]string{"import", "loop", path, "--name", "log"}, file.options...)...)
			samples := map[string][]exportedRow{}
			for _, row := range exportedRows(t, f.run("export", "log", "--samples", "-o", "-")) {
				samples[row["channel"]] = append(samples[row["channel"]], row)
			}
			seconds := func(i int) float64 {
				text := strings.Trim(strings.Split(lines[i], file.separator)[0], `"`)
				if at, err := time.Parse(time.DateTime, text); err == nil {
					return float64(at.Unix())
				} else if file.step > 0 {
					return float64(i) * file.step
				}
				return numberInCell(t, text)
			}
			for channel, c := range file.channels {
				if len(samples[channel]) != len(lines) {
					t.Fatalf("%s has %d samples of %d", channel, len(samples[channel]), len(lines))
				}
				for i, got := range samples[channel] {
					written := numberInCell(t, strings.TrimSpace(strings.Split(lines[i], file.separator)[c.place]))
					testkit.Near(t, channel, numberInCell(t, got["value"]), c.offset+c.gain*written, 1e-14)
					testkit.Within(t, "its time", numberInCell(t, got["time [s]"]), seconds(i)-seconds(0), 1e-9)
					if got["unit"] != c.unit || got["quality"] != "good" {
						t.Fatalf("got %v, want a good sample in %q", got, c.unit)
					}
				}
			}
		})
	}
}
