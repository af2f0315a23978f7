package sheet_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/xuri/excelize/v2"

	"slurrylab/datasets/sheet"
	"slurrylab/internal/testkit"
)

func TestNumbersAndClocksAreReadToTheLastDigit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for mark, ending := range map[string]string{".": "\r\n", ",": "\r"} {
		var values []float64
		text, start := "time;dp [Pa]"+ending, time.Date(2024, 2, 28, 23, 0, 0, 0, time.UTC)
		const step = 2*time.Second + 123456789
		for i := range 3000 { // enough to fill the reader's buffer
			number := strconv.FormatFloat(random.NormFloat64()*1e3, "ffe"[i%3], random.IntN(18), 64)
			x, err := strconv.ParseFloat(number, 64)
			testkit.Check(t, err)
			values = append(values, x)
			text += strings.ReplaceAll(start.Add(time.Duration(i)*step).Format(time.RFC3339Nano)+";"+number, ".", mark) + ending
		}
		r, err := sheet.Open(iotest.HalfReader(strings.NewReader(text)), "f", expecting())
		testkit.Check(t, err)
		for i, want := range values {
			row, err := r.Next()
			if testkit.Check(t, err); row.Cells[1].Value != want || row.Time != time.Duration(i)*step || row.Line != i+2 {
				t.Fatalf("line %d gave %v at %v; want %v on line %d", row.Line, row.Cells[1].Value, row.Time, want, i+2)
			}
		}
	}
}

func TestLineEndsCutAnywhere(t *testing.T) {
	for _, ending := range []string{"\n", "\r", "\r\n", "\r\r\n"} {
		title := strings.Repeat("a title"+ending, 200) // past what is looked at for its encoding
		r, err := sheet.Open(iotest.OneByteReader(strings.NewReader(title+strings.ReplaceAll(clean, "\n", ending))), "f", expecting())
		if testkit.Check(t, err); r.HeaderLine() != 201 {
			t.Errorf("with %q the header is on line %d", ending, r.HeaderLine())
		}
	}
}

func TestOddHeadings(t *testing.T) {
	const rows = "\n2.5,1234.5\n3,20\n"
	expect(t, expecting(), cleanRows, "TAP_SPACING [M],DP [KG/(M S2)]"+rows, "tap_spacing（m）,dp［Pa］"+rows, "tap_spacing [m],dp [Pa]\n-,-"+rows,
		"```csv\n"+clean+"```\n", "cv,temperature\n0.1,20\n\n"+clean)
	expect(t, expecting(), "dp_inlet=1000 dp_outlet=2000", "dp (inlet),dp (outlet)\nkPa,kPa\n1,2\n")
	expect(t, expecting(), `material="grès à" dp=1`, "material,dp [Pa]\ngrès \xe0,1\n")
	expect(t, expecting(), "@0s dp=1 | @1s dp=2", "time,dp [Pa]\n2024-03-01 10:00:00+01,1\n2024-03-01 08:00:01-01,2\n")
	expect(t, expecting(), `run="a" point=1 batch="1.10" dp=1`, "run,point,batch,dp [Pa],u(dp) [Pa],flags\na,1,1.10,1,0,\n")
}

func TestWhatWouldPassForDataIsRefused(t *testing.T) {
	const otherUnits = "tap_spacing,dp\nm,Pa\n1,2\n2,3\ntap_spacing,dp\nft,psi\n3,4\n"
	for content, says := range map[string][]string{
		"First\n" + clean + "\nSecond\ntap_spacing [m],dp [Pa],cv\n1,2,0.1\n": {"line 3", "line 7", "another table"},
		otherUnits:                              {"line 6", "another table"},
		"material,dp [Pa]\na,1\nb,2\nTotal,3\n": {"line 4", "summary"},
		"123.5,20\n124.5,20\n20\n125.5,20\n":    {"line 3", "lost"},
		"time [s],dp [Pa]\n9.9E37,1\n":          {"line 2", "not a time"},
		"DP [MBAR/MS],cv\n1,0.1\n":              {"line 1", "MBAR/MS"},
	} {
		_, err := read(content, expecting())
		testkit.ErrorWith(t, err, says...)
	}
	skipping := expecting()
	skipping.Skip = func(*sheet.Error) {}
	_, err := read(otherUnits, skipping)
	testkit.ErrorWith(t, err, "line 6", "another table")
}

func TestACaptureKeepsAFirstRowWithBadSamples(t *testing.T) {
	expect(t, sheet.Options{Interval: time.Second}, "@0s column_1 not-a-number column_2=20 | @1s column_1=1.5 column_2=21 | @2s column_1=2.5 column_2=22",
		"ready\nnan,20\n1.5,21\n2.5,22\n")
}

func TestCampbellFilesSavedAgain(t *testing.T) {
	const file = "\"TOA5\",\"Rig\",\"CR1000\"\nTIMESTAMP,RECORD,dp\nTS,RN,kPa\n,,Avg\n2021-06-18 21:00:00,0,1.5\n2021-06-18 21:00:01,1,NAN\n"
	expect(t, expecting(), "@0s RECORD=0 dp=1500 | @1s RECORD=1 dp not-a-number", file, strings.NewReplacer(",", ";", ".", ",").Replace(file),
		strings.ReplaceAll(file, ",", "\t"), strings.ReplaceAll(file, "\n", "\n\n"), strings.Replace(file, ",,Avg", ",,", 1))
}

func TestAWorkbooksNumbersKeepTheirPointBesideTextWithCommas(t *testing.T) {
	book := excelize.NewFile()
	for i, row := range [][]any{{"tap_spacing [m]", "dp [Pa]"}, {"2,5", 1.234}} {
		testkit.Check(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	var saved bytes.Buffer
	testkit.Check(t, book.Write(&saved))
	expect(t, expecting(), "tap_spacing=2.5 dp=1.234", saved.String())
}

func TestLabVIEWSegments(t *testing.T) {
	segment := func(clock, unit string) string {
		return "Channels\t1\nDate\t2024/03/01\nTime\t" + clock + "\nY_Unit_Label\t" + unit + "\nDelta_X\t0.5\nX_Value\tdp\tComment\n\t1\n\t2\n\n"
	}
	first := "LabVIEW Measurement\t\nX_Columns\tNo\n" + segment("10:00:00", "kPa")
	expect(t, expecting(), "@0s dp=1000 | @500ms dp=2000 | @5s dp=1000 | @5.5s dp=2000", first+segment("10:00:05", "kPa"))
	_, err := read(first+segment("10:00:05", "psi"), expecting())
	testkit.ErrorWith(t, err, "line 17", "other units")
}
