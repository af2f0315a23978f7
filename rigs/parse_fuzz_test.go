package rigs_test

import (
	"errors"
	"io/fs"
	"math"
	"strings"
	"testing"

	"slurrylab/examples"
	"slurrylab/internal/testkit"
	"slurrylab/rigs"
)

// FuzzParse holds that any bytes give either a rig that can be recorded, or problems that each have a place.
func FuzzParse(f *testing.F) {
	names, err := fs.Glob(examples.Files, "*.toml")
	testkit.Check(f, err)
	for _, name := range names {
		text, err := examples.Files.ReadFile(name)
		testkit.Check(f, err)
		f.Add(text)
	}
	f.Add([]byte("kind='loop'\n[procedure]\nwindow='1s'\n[instruments.a]\nport='p'\nbaud=9600\nprotocol='lines'\ndecimal=','\nfields=3\n" +
		"clock={field=1,tick='1ms'}\n[channels.x]\ninstrument='a'\nkey='x'\nspan='1 V'\nzero=true\n"))
	f.Add([]byte("kind='wheel'\n[[instruments]]\nstatus={register=1,mask=3}\nsetup=['*RST']\n[channels.\"a.b\"]\nlimits.low=nan\n"))

	f.Fuzz(func(t *testing.T, text []byte) {
		rig, err := rigs.Parse("rig.toml", text)
		if problems := (*rigs.FileError)(nil); errors.As(err, &problems) {
			for _, p := range problems.Problems {
				if p.Line < 0 || p.Line > len(text)+1 || p.Text == "" || strings.Contains(p.Text, "%!") && !strings.Contains(string(text), "%") {
					t.Fatalf("a problem without a place or a cause: %+v", p)
				}
			}
			return
		}
		testkit.Check(t, err)
		wired := 0
		for _, line := range rig.Lines {
			for _, in := range line.Instruments {
				if decoder, poller := in.Driver(); (decoder == nil) == (poller == nil) || in.Poll <= 0 || in.Timeout <= 0 {
					t.Fatalf("%s cannot be driven", in.Name)
				}
				wired += len(in.Channels)
			}
		}
		if wired != len(rig.Recorded()) || rig.Window <= 0 {
			t.Fatalf("%d channels are wired and %d recorded, over a window of %v", wired, len(rig.Recorded()), rig.Window)
		}
		for _, c := range rig.Channels {
			if math.IsNaN(c.SI(1)) || c.Gain == 0 || !(c.Low < c.High) {
				t.Fatalf("%s gives no number: %+v", c.Name, c)
			}
		}
		// A run keeps the text, and is reduced from it later.
		if _, err := rigs.Parse("kept", []byte(rig.Text)); err != nil {
			t.Fatalf("the text that is kept does not parse: %v", err)
		}
	})
}
