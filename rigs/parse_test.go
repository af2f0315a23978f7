package rigs_test

import (
	"errors"
	"io/fs"
	"math"
	"strings"
	"testing"
	"time"

	"slurrylab/examples"
	"slurrylab/internal/testkit"
	"slurrylab/reduce"
	"slurrylab/rigs"
)

func parse(t *testing.T, text string) *rigs.Rig {
	t.Helper()
	rig, err := rigs.Parse("rig.toml", []byte(text))
	testkit.Check(t, err)
	return rig
}

func example(t *testing.T, name string) *rigs.Rig {
	t.Helper()
	rig, err := rigs.Example(name)
	testkit.Check(t, err)
	return rig
}

func TestEveryExampleAndTemplateCanBeRecorded(t *testing.T) {
	names, err := fs.Glob(examples.Files, "*.toml")
	testkit.Check(t, err)
	for _, name := range names {
		if rig := example(t, strings.TrimSuffix(name, ".toml")); len(rig.Recorded()) == 0 || !strings.HasPrefix(name, rig.Kind.Name) {
			t.Errorf("%s is a %s rig with %d channels", name, rig.Kind.Name, len(rig.Recorded()))
		}
	}
	for _, kind := range reduce.Kinds() {
		text, sheet, err := rigs.Template(kind)
		testkit.Check(t, err)
		if parse(t, text).Kind != kind || !strings.Contains(sheet, "[") {
			t.Errorf("the template of %s is of another kind, or its sheet %q has no units", kind.Name, sheet)
		}
	}
}

func TestAChannelIsReadInSI(t *testing.T) {
	rig := example(t, "loop")
	dp := rig.Channel("dp")
	testkit.Near(t, "12 mA of 4 to 20 mA for 50 kPa", dp.SI(12), 25e3, 1e-12)
	testkit.Near(t, "the span", dp.Span, 50e3, 1e-12)
	testkit.Near(t, "the limit", dp.High, 45e3, 1e-12)
	testkit.Near(t, "0.25 % of 10 kPa, and 5 Pa, over √3", dp.Accuracy.At(10e3, dp.Span, dp.Unit), 30/math.Sqrt(3), 1e-12)
	testkit.Near(t, "20 °C", rig.Channel("temperature").SI(20), 293.15, 1e-12)
	testkit.Near(t, "the bore", rig.Constant("pipe_diameter"), 0.1023, 1e-12)
	if meter := rig.Channel("flow").Instrument; !dp.Zeroed || rig.IsZeroed("flow") || meter.Poll != 100*time.Millisecond || len(rig.Lines) != 2 {
		t.Errorf("dp is %+v, and the meter %+v", dp, meter)
	}
}

// Each line that is wrong ends in a comment with what must be said of it.
const faultyRig = `kind = "loop"
names = "A" # unknown key
[constants]
pipe_diameter = "102 kg" # length
tap_spacing = 6 # unit
pipe_diamter = "1 m" # pipe_diameter
[instruments.daq]
port = "a"
baud = "9600" # not the text "9600"
protocol = "lines"
format = "8X1" # 8N1
[instruments.meter]
port = "a" # daq is on this port
baud = 9600
protocol = "modbus"
address = 300 # 255
poll = "fast" # 100ms
[instruments.other]
port = "b"
baud = 9600
protocol = "hart" # witmotion
[channels.dp] # field
instrument = "daq"
unit = "m" # Pa
scale = { from = [4, 4], to = [0, 50] } # different
accuracy = "1 % span" # give the span
limits = { low = "2 kPa", high = "1 kPa" } # low is not under high
[channels.flow]
instrument = "meter"
unit = "m3/h"
register = "246" # whole number
type = "float" # float32
order = "ACBD" # CDAB
query = "FLOW?" # unknown key
[channels.temperature]
instrument = "dac" # daq
unit = "degC"
`

func TestAllProblemsAreGivenAtOnceWithTheirLines(t *testing.T) {
	_, err := rigs.Parse("rig.toml", []byte(faultyRig))
	var found *rigs.FileError
	if !errors.As(err, &found) {
		t.Fatal(err)
	}
	said := map[int]string{}
	for _, p := range found.Problems {
		said[p.Line] += p.Text + "\n"
	}
	for i, line := range strings.Split(faultyRig, "\n") {
		if _, want, wrong := strings.Cut(line, " # "); wrong != (said[i+1] != "") || !strings.Contains(said[i+1], want) {
			t.Errorf("of line %d, %s, it says %q", i+1, line, said[i+1])
		}
	}
	testkit.ErrorWith(t, err, "rig.toml, line 2: ")
}

func TestWhatIsNoRigFile(t *testing.T) {
	for text, words := range map[string][]string{
		"":                               {`kind = "loop"`},
		`kind = "pump"`:                  {"line 1", "sieve"},
		"kind = \"tilt\"\nname = “A”":    {"line 2", "straight quotes"},
		"kind = \"tilt\"\nconstants = 1": {"line 2", "table"},
	} {
		_, err := rigs.Parse("rig.toml", []byte(text))
		testkit.ErrorWith(t, err, words...)
	}
}

func TestARigFileIsReadAsEditorsSaveIt(t *testing.T) {
	plain := example(t, "loop").Text
	for name, text := range map[string]string{
		"a byte-order mark and CRLF": "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"Windows-1252":               strings.ReplaceAll(plain, "±", "\xb1"),
		"no-break spaces":            strings.ReplaceAll(plain, "= ", "=\u00a0"),
		"other capitals":             strings.NewReplacer(`"loop"`, `"LOOP"`, `"modbus"`, `"Modbus"`, `"CDAB"`, `"cdab"`).Replace(plain),
	} {
		rig := parse(t, text)
		if testkit.Near(t, name, rig.Constants[0].U, 0.2e-3, 1e-12); rig.Kind != reduce.Loop || rig.Channel("flow").Wire.Order != "CDAB" {
			t.Errorf("with %s, the flow of a %s rig is %+v", name, rig.Kind.Name, rig.Channel("flow").Wire)
		}
	}
}
