package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A line is one line of text, without its ending.
type line struct {
	text   string
	number int
}

// A lineReader gives the lines of a file in UTF-8, whatever its encoding and line ends. Lines can be put back.
type lineReader struct {
	scanner  *bufio.Scanner
	encoding string
	number   int
	waiting  []line
}

func newLineReader(in *bufio.Reader) *lineReader {
	r := &lineReader{encoding: "UTF-8"}
	var source io.Reader = in
	head, _ := in.Peek(1024) // a short file gives less, and any real error comes again
	if name, e := wideEncoding(head); e != nil {
		r.encoding, source = name, e.NewDecoder().Reader(in)
	}
	r.scanner = bufio.NewScanner(source)
	r.scanner.Buffer(make([]byte, 256<<10), MaxLineLength)
	r.scanner.Split(splitLines)
	return r
}

// wideEncoding knows UTF-16 and UTF-32 by their byte-order marks, and UTF-16 also by its zero bytes.
func wideEncoding(head []byte) (string, encoding.Encoding) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), zeros[1] > len(head)/4 && zeros[0] < zeros[1]/4:
		return "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[0] > len(head)/4 && zeros[1] < zeros[0]/4:
		return "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	default:
		return "", nil
	}
}

// splitLines ends a line at LF, CR, CR LF, or the CR CR LF of a file converted twice.
func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	const window = 4096 // a file with no LF at all must not be searched whole for every line
	end := -1
	for from := 0; end < 0 && from < len(data); from += window {
		part := data[from:min(from+window, len(data))]
		if lf := bytes.IndexByte(part, '\n'); lf >= 0 {
			part, end = part[:lf], from+lf
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			end = from + cr
		}
	}
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0 || (data[end] == '\r' && end+3 > len(data) && !atEOF):
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	case bytes.HasPrefix(data[end:], []byte("\r\r\n")):
		return end + 3, data[:end], nil
	default:
		return end + 1, data[:end], nil
	}
}

// next returns io.EOF after the last line.
func (r *lineReader) next() (line, error) {
	if len(r.waiting) > 0 {
		l := r.waiting[0]
		r.waiting = r.waiting[1:]
		return l, nil
	}
	if !r.scanner.Scan() {
		switch err := r.scanner.Err(); {
		case errors.Is(err, bufio.ErrTooLong):
			return line{}, faultAt(r.number+1, "", "the line is longer than the limit of %d bytes", MaxLineLength)
		case err != nil:
			return line{}, err
		default:
			return line{}, io.EOF
		}
	}
	r.number++
	raw := r.scanner.Bytes()
	if !utf8.Valid(raw) {
		r.encoding = "Windows-1252"
		raw, _ = charmap.Windows1252.NewDecoder().Bytes(raw) // every byte decodes
	}
	// A byte-order mark can also follow where files were joined; NUL is padding, and Ctrl-Z an old end mark.
	text := string(raw)
	if len(raw) > 0 && (raw[0] == 0xEF || raw[0] < '\t' || raw[0] == 0x1a || raw[len(raw)-1] == 0 || raw[len(raw)-1] == 0x1a) {
		text = strings.Trim(text, "\ufeff\x00\x1a")
	}
	return line{text, r.number}, nil
}

// peek returns the next lines, enough to work out a layout from, and leaves them to be read.
func (r *lineReader) peek() ([]line, error) {
	var lines []line
	for size := 0; len(lines) < sampleRows && size < sampleBytes; {
		l, err := r.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		lines, size = append(lines, l), size+len(l.text)
	}
	r.waiting = append(lines, r.waiting...)
	return lines, nil
}

// DecodeText returns a small text file in UTF-8 with LF line ends, however it was saved.
func DecodeText(content []byte) string {
	var text strings.Builder
	lines := newLineReader(bufio.NewReader(bytes.NewReader(content)))
	lines.scanner.Buffer(nil, 4*len(content)+8) // room for any line, so that the only error is the end
	for l, err := lines.next(); err == nil; l, err = lines.next() {
		text.WriteString(l.text + "\n")
	}
	return text.String()
}
