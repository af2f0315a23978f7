package lab

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"slurrylab/datasets/sheet"
)

// SheetOptions say how a sheet or logger's file is to be read, as they are typed.
type SheetOptions struct {
	// Maps are 'Column=name [unit]', and Where are conditions on the rows.
	Maps, Where []string
	Sheet       string
	// Decimal is "point" or "comma", and Dates "dmy" or "mdy". Each may be empty.
	Decimal, Dates string
	Interval       time.Duration
	SkipBadRows    bool
}

// Args returns the options as a command line would give them.
func (o SheetOptions) Args() (args []string) {
	args = appendArgs(appendArgs(args, "--map", o.Maps...), "--where", o.Where...)
	args = appendArgs(appendArgs(appendArgs(args, "--sheet", o.Sheet), "--decimal", o.Decimal), "--dates", o.Dates)
	if o.Interval > 0 {
		args = append(args, "--interval", o.Interval.String())
	}
	return appendSwitch(args, "--skip-bad-rows", o.SkipBadRows)
}

func appendArgs(args []string, flag string, values ...string) []string {
	for _, value := range values {
		if value != "" {
			args = append(args, flag, value)
		}
	}
	return args
}

func appendSwitch(args []string, flag string, on bool) []string {
	if on {
		return append(args, flag)
	}
	return args
}

func parseConditions(texts []string) (all []sheet.Condition, err error) {
	for _, text := range texts {
		conditions, err := sheet.ParseConditions(text)
		if err != nil {
			return nil, UsageError{err}
		}
		all = append(all, conditions...)
	}
	return all, nil
}

func (o SheetOptions) parse() (options sheet.Options, err error) {
	options = sheet.Options{Sheet: o.Sheet, Dates: o.Dates, Interval: o.Interval}
	var known bool
	if options.Decimal, known = map[string]byte{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}[o.Decimal]; !known {
		return options, usage("--decimal is point or comma, not %q", o.Decimal)
	}
	if o.Dates != "" && o.Dates != "dmy" && o.Dates != "mdy" {
		return options, usage("--dates is dmy or mdy, not %q", o.Dates)
	}
	for _, text := range o.Maps {
		m, err := sheet.ParseMap(text)
		if err != nil {
			return options, UsageError{err}
		}
		options.Maps = append(options.Maps, m)
	}
	options.Where, err = parseConditions(o.Where)
	return options, err
}

// An Input is a file to be read.
type Input struct {
	io.Reader
	Name string
	// Size is for showing progress, and is 0 if it is not known.
	Size int64
}

// WithFile opens a file for the length of a call.
func WithFile(path string, use func(Input) error) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no file %s", path)
	} else if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return fmt.Errorf("%s is a folder, not a file", path)
	}
	return use(Input{file, path, info.Size()})
}

// A source is a sheet that is being read, hashed and watched for progress.
type source struct {
	*sheet.Reader
	input    Input
	hash     hash.Hash
	read     int64
	progress func(float64)
	// skipped holds the first rows that were left out, and skips counts them all.
	skipped      []*sheet.Error
	skips        int
	skipsBadRows bool
	// ahead is a row that has been read but not yet handed on.
	ahead *sheet.Row
}

func (l *Lab) openSource(input Input, o SheetOptions, adjust func(*sheet.Options)) (*source, error) {
	options, err := o.parse()
	if err != nil {
		return nil, err
	}
	s := &source{input: input, hash: sha256.New(), progress: l.begin("reading " + input.Name)}
	if adjust(&options); o.SkipBadRows {
		options.Skip, s.skipsBadRows = s.skip, true
	}
	if s.Reader, err = sheet.Open(s, input.Name, options); err != nil {
		return nil, err
	}
	if s.ahead, err = s.Next(); err != nil { // the first row tells when a log began
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.input.Read(p)
	s.hash.Write(p[:n])
	if s.read += int64(n); s.input.Size > 0 {
		s.progress(0.99 * float64(s.read) / float64(s.input.Size))
	}
	return n, err
}

func (s *source) Close() error {
	s.progress(1)
	return s.Reader.Close()
}

// each hands every row to visit.
func (s *source) each(visit func(*sheet.Row) error) (err error) {
	for row := s.ahead; err == nil; row, err = s.Next() {
		if err := visit(row); err != nil {
			return err
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (s *source) fault(line int, column, format string, args ...any) error {
	return &sheet.Error{File: s.input.Name, Line: line, Column: column, Cause: fmt.Sprintf(format, args...)}
}

func (s *source) skip(e *sheet.Error) {
	const kept = 1000
	if s.skips++; s.skips <= kept {
		s.skipped = append(s.skipped, e)
	}
}

// refuseRow returns the error for a row that will not do, or nil if such rows are to be left out.
func (s *source) refuseRow(line int, column, cause string) error {
	e := &sheet.Error{File: s.input.Name, Line: line, Column: column, Cause: cause}
	if !s.skipsBadRows {
		return e
	}
	s.skip(e)
	return nil
}

// reportSkips warns of the rows that were left out.
func (s *source) reportSkips(l *Lab) {
	const shown = 5
	for _, e := range s.skipped[:min(len(s.skipped), shown)] {
		l.warn("left out: %v", e)
	}
	if s.skips > shown {
		l.warn("%d rows were left out in all", s.skips)
	}
}

// simulatedColumn is the label by which an export marks simulated data, wherever they go next.
const simulatedColumn = "simulated"

// saysSimulated reports whether a row is marked as simulated.
func (s *source) saysSimulated(row *sheet.Row) bool {
	for i := range s.Columns {
		if c := &s.Columns[i]; c.Type == sheet.Text && c.Name == simulatedColumn {
			return strings.EqualFold(row.Cells[i].Text, "yes") || strings.EqualFold(row.Cells[i].Text, "true")
		}
	}
	return false
}
