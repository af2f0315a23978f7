package export_test

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"slurrylab/datasets/export"
	"slurrylab/internal/testkit"
)

func table() *export.Table {
	return &export.Table{
		Name: "points", Columns: []export.Column{{Header: "material", Text: true}, {Header: "dp [Pa]", Unit: "Pa"}},
		Rows: func(emit func([]export.Cell) error) error {
			return errors.Join(emit([]export.Cell{{Text: "=1+1"}, {Number: -2. / 3}}), emit([]export.Cell{{Text: `2", grès`}, export.Empty}),
				emit([]export.Cell{{Text: "007"}, {Number: 1e-7}}))
		},
	}
}

const tableAsCSV = "material,dp [Pa]\n'=1+1,-0.6666666666666666\n\"2\"\", grès\",\n007,1e-07\n"

func written(t *testing.T, table *export.Table, format export.Format) *bytes.Buffer {
	t.Helper()
	var file bytes.Buffer
	testkit.Check(t, table.Write(&file, format))
	return &file
}

func TestCSV(t *testing.T) {
	if got := written(t, table(), export.CSV).String(); got != tableAsCSV {
		t.Errorf("got %s", got)
	}
}

func TestAFixedSchemaHasOneHeaderHoweverLong(t *testing.T) {
	for _, n := range []int{0, 1, 4096, 4097} {
		got := written(t, export.Fixed("samples", func(emit func(export.SampleRow) error) (err error) {
			for range n {
				err = errors.Join(err, emit(export.SampleRow{Time: 0.5, Channel: "@dp", Value: export.Number(math.NaN()), Unit: "Pa", Quality: "missing"}))
			}
			return err
		}), export.CSV).String()
		if want := "time [s],channel,value,unit,quality\n" + string(bytes.Repeat([]byte("0.5,'@dp,,Pa,missing\n"), n)); got != want {
			t.Errorf("%d rows gave %.200s", n, got)
		}
	}
}

type row struct {
	Material string   `json:"material" parquet:"material,optional"`
	DP       *float64 `json:"dp [Pa]" parquet:"dp [Pa],optional"`
}

func expectRows(t *testing.T, got []row) {
	t.Helper()
	if !slices.EqualFunc(got, []row{{"=1+1", new(-2. / 3)}, {`2", grès`, nil}, {"007", new(1e-7)}}, func(a, b row) bool {
		return a.Material == b.Material && (a.DP == nil) == (b.DP == nil) && (a.DP == nil || *a.DP == *b.DP)
	}) {
		t.Errorf("got %+v", got)
	}
}

func TestJSON(t *testing.T) {
	var got struct{ Points []row }
	testkit.Check(t, json.Unmarshal(written(t, table(), export.JSON).Bytes(), &got))
	expectRows(t, got.Points)
}

func TestParquet(t *testing.T) {
	file := written(t, table(), export.Parquet).Bytes()
	got, err := parquet.Read[row](bytes.NewReader(file), int64(len(file)))
	testkit.Check(t, err)
	expectRows(t, got)
}

func TestWorkbook(t *testing.T) {
	book, err := excelize.OpenReader(written(t, table(), export.XLSX))
	testkit.Check(t, err)
	rows, err := book.GetRows("points", excelize.Options{RawCellValue: true})
	testkit.Check(t, err)
	formula, err := book.GetCellFormula("points", "A2")
	testkit.Check(t, errors.Join(err, book.Close()))
	want := [][]string{{"material", "dp [Pa]"}, {"=1+1", "-0.666666666666667"}, {`2", grès`}, {"007", "0.0000001"}}
	if !slices.EqualFunc(rows, want, slices.Equal) || formula != "" {
		t.Errorf("got %q, with the formula %q", rows, formula)
	}
}

func TestABundleDescribesEveryFile(t *testing.T) {
	var file bytes.Buffer
	bundle := export.Bundle{Simulated: true, Tables: []*export.Table{table()}, Files: []export.Attachment{{Path: "rigs/1.toml", Text: "kind = 'loop'\n"}}}
	testkit.Check(t, bundle.Write(&file))
	archive, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	testkit.Check(t, err)
	var described struct {
		Simulated bool
		Resources []struct {
			Path, Hash string
			Bytes      int
			Schema     struct {
				Fields []struct{ Name, Type, Unit string }
			}
		}
	}
	text, err := fs.ReadFile(archive, "datapackage.json")
	testkit.Check(t, errors.Join(err, json.Unmarshal(text, &described)))
	if len(described.Resources) != 2 || !described.Simulated || fmt.Sprint(described.Resources[0].Schema.Fields) != "[{material string } {dp [Pa] number Pa}]" {
		t.Fatalf("it says %s", text)
	}
	for i, want := range []string{tableAsCSV, "kind = 'loop'\n"} {
		r := described.Resources[i]
		got, err := fs.ReadFile(archive, r.Path)
		if string(got) != want || err != nil || r.Bytes != len(want) || r.Hash != fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(want))) {
			t.Errorf("%+v holds %q (%v)", r, got, err)
		}
	}
}

func TestAFileIsWholeOrAsItWas(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out.csv")
	writes := func(text string, failure error) func(io.Writer) error {
		return func(w io.Writer) error { _, err := io.WriteString(w, text); return errors.Join(err, failure) }
	}
	holds := func(files int, want string) {
		t.Helper()
		all, err := os.ReadDir(dir)
		if got, _ := os.ReadFile(path); string(got) != want || len(all) != files || err != nil {
			t.Errorf("the folder has %v, and the file %q; want %q (%v)", all, got, want, err)
		}
	}
	full := errors.New("the disk is full")
	testkit.ErrorWith(t, export.File(path, false, writes("half", full)), "full")
	holds(0, "")
	testkit.Check(t, export.File(path, false, writes("first", nil)))
	testkit.ErrorWith(t, export.File(path, false, writes("second", nil)), "--force")
	testkit.ErrorWith(t, export.File(path, true, writes("half", full)), "full")
	holds(1, "first")
	testkit.Check(t, export.File(path, true, writes("third", nil)))
	holds(1, "third")
	testkit.ErrorWith(t, export.File(dir, true, writes("", nil)), "not a plain file")
	testkit.ErrorWith(t, export.File(filepath.Join(dir, "no", "out.csv"), true, writes("", nil)), "folder")
}
