package protocol

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"
)

// A lineParser reads the channels out of one line of text.
type lineParser struct {
	channels []Channel // the instrument's, then its clock
	point    byte
	// positional says that some channel is found by its place, so the number of fields matters.
	positional bool

	fields   [][]byte
	readings []Reading
	// around holds the text about each reading on this line. usual is what each channel had before, and
	// candidate a new form that has been seen once.
	around           []decoration
	usual, candidate []*decoration
	// bare holds the numbers of a line that has nothing else, and wasBare says that readings is of such a line.
	bare    []float64
	wasBare bool
}

// A decoration is the label before a number and the unit after it.
type decoration struct{ label, unit string }

func newLineParser(in *Instrument) lineParser {
	p := lineParser{channels: slices.Clone(in.Channels), point: '.'}
	if in.Clock != nil {
		p.channels = append(p.channels, *in.Clock)
	}
	if in.DecimalComma {
		p.point = ','
	}
	p.positional = slices.ContainsFunc(p.channels, func(c Channel) bool { return c.Field > 0 })
	p.usual, p.candidate = make([]*decoration, len(p.channels)), make([]*decoration, len(p.channels))
	return p
}

// parse fills readings, and returns the number of fields, or why the line cannot be trusted.
func (p *lineParser) parse(line []byte) (fields int, reason string) {
	if p.parseBare(line) {
		return len(p.bare), ""
	}
	return p.parseAny(line)
}

// parseBare is a short cut, in one pass, for what fast instruments send: bare numbers between commas. It reports
// whether the line was that.
func (p *lineParser) parseBare(line []byte) bool {
	for p.bare = p.bare[:0]; ; line = line[1:] {
		x, rest, ok := cutNumber(line, '.')
		if line = rest; !ok || p.point != '.' || (len(line) > 0 && line[0] != ',') {
			return false
		}
		if p.bare = append(p.bare, x); len(line) == 0 {
			break
		}
	}
	if !p.wasBare { // otherwise only the values differ from the last line's
		p.readings, p.around = append(p.readings[:0], make([]Reading, len(p.channels))...), append(p.around[:0], make([]decoration, len(p.channels))...)
	}
	for i := range p.channels {
		field, r := p.channels[i].Field, &p.readings[i]
		if field < 1 || field > len(p.bare) {
			return false
		}
		r.Channel, r.Value, r.Quality = i, p.bare[field-1], QualityOf(p.bare[field-1])
	}
	p.wasBare = true
	return len(p.readings) > 0
}

func (p *lineParser) parseAny(line []byte) (fields int, reason string) {
	p.wasBare = false
	if line = bytes.TrimRight(line, "\x00"); !isText(line) {
		return 0, "the line has bytes that are not text"
	}
	if p.positional {
		p.split(line)
	}
	p.readings, p.around = p.readings[:0], p.around[:0]
	for i := range p.channels {
		c := &p.channels[i]
		var field []byte
		switch {
		case c.Key != "":
			var times int
			if field, times = p.afterKey(line, c.Key); times == 0 {
				continue // instruments may send their labels on separate lines
			} else if times > 1 {
				return 0, fmt.Sprintf("the line has %s twice", c.Key)
			}
		case c.Field > len(p.fields):
			return 0, fmt.Sprintf("the line has %d fields, and %s is field %d", len(p.fields), c.Name, c.Field)
		default:
			field = p.fields[c.Field-1]
		}
		reading, around, ok := parseField(field, p.point)
		if !ok {
			return 0, fmt.Sprintf("%s is not a number", c.Name)
		}
		reading.Channel = i
		p.readings, p.around = append(p.readings, reading), append(p.around, around)
	}
	if len(p.readings) == 0 {
		return 0, "the line has none of the channels' labels"
	}
	return len(p.fields), ""
}

// decoratedAsUsual reports whether each number has the label and unit that it had before. A corrupted last
// digit reads as a unit, and noise before a line as a label; a real change is believed the second time.
func (p *lineParser) decoratedAsUsual() bool {
	same := true
	for k, r := range p.readings {
		i := r.Channel
		switch {
		case r.Quality != Good:
		case p.usual[i] != nil && p.usual[i].label == p.around[k].label && p.usual[i].unit == p.around[k].unit:
			if p.candidate[i] != nil {
				p.candidate[i] = nil
			}
		case p.usual[i] == nil || (p.candidate[i] != nil && *p.candidate[i] == p.around[k]):
			p.usual[i] = new(p.around[k])
		default:
			p.candidate[i], same = new(p.around[k]), false
		}
	}
	return same
}

// isText reports whether a line is printable, in UTF-8 or with Latin-1's signs for degree, micro, square and cube.
func isText(line []byte) bool {
	for i := 0; i < len(line); i++ {
		c := line[i]
		if (c >= ' ' && c < 0x7f) || c == '\t' {
			continue
		}
		r, size := utf8.DecodeRune(line[i:])
		if c <= 0x7f || i == 0 || (r == utf8.RuneError && c != 0xb0 && c != 0xb5 && c != 0xb2 && c != 0xb3) {
			return false
		}
		i += size - 1
	}
	return true
}

// split cuts a line at its tabs, or else its semicolons, commas or spaces.
func (p *lineParser) split(line []byte) {
	p.fields = p.fields[:0]
	for _, separator := range []byte{'\t', ';', ','} {
		if separator == p.point || bytes.IndexByte(line, separator) < 0 {
			continue
		}
		start := 0
		for i, c := range line {
			if c == separator {
				p.fields, start = append(p.fields, line[start:i]), i+1
			}
		}
		p.fields = append(p.fields, line[start:])
		return
	}
	p.splitAtSpaces(line)
}

// splitAtSpaces keeps a label with the number after it, and a unit with the number before it.
func (p *lineParser) splitAtSpaces(line []byte) {
	start, open, takesUnit := 0, false, false
	for i := 0; i < len(line); i++ {
		if line[i] == ' ' {
			continue
		}
		from := i
		for i < len(line) && line[i] != ' ' {
			i++
		}
		word := line[from:i]
		isLabel := word[len(word)-1] == ':' || word[len(word)-1] == '='
		_, _, isValue := parseField(word, p.point)
		if open || (takesUnit && !isLabel && !isValue) {
			p.fields[len(p.fields)-1] = line[start:i]
		} else {
			start, p.fields = from, append(p.fields, word)
		}
		open, takesUnit = isLabel, isValue && isDigit(word[len(word)-1])
	}
}

// afterKey returns the text that follows "key=" or "key:" up to the next field, and how often the key appears.
func (p *lineParser) afterKey(line []byte, key string) (field []byte, times int) {
	for from := 0; ; {
		at := bytes.Index(line[from:], []byte(key))
		if at < 0 {
			return field, times
		}
		at += from
		from = at + len(key)
		rest := bytes.TrimLeft(line[from:], `" `)
		if (at > 0 && (isLetter(line[at-1]) || isDigit(line[at-1]))) || len(rest) == 0 || (rest[0] != '=' && rest[0] != ':') {
			continue
		}
		field, times = p.valueText(rest[1:]), times+1
	}
}

// valueText returns the start of text, up to a separator or the next label.
func (p *lineParser) valueText(text []byte) []byte {
	for i, c := range text {
		switch {
		case c == ',' && i > 0 && i+1 < len(text) && isDigit(text[i-1]) && isDigit(text[i+1]):
			// A decimal comma. If none is expected, the field is then unreadable, and not cut short.
		case c == ',' || c == ';' || c == '\t' || c == '|' || c == '}':
			return text[:i]
		case c == '=' || c == ':':
			return text[:bytes.LastIndexByte(bytes.TrimRight(text[:i], " "), ' ')+1]
		}
	}
	return text
}

// parseField reads a number with perhaps a label before it and a unit after it, or an empty field, or a
// marker such as nan.
func parseField(field []byte, point byte) (r Reading, around decoration, ok bool) {
	if x, rest, ok := cutNumber(field, point); ok && len(rest) == 0 {
		return Reading{Value: x, Quality: QualityOf(x)}, around, true
	}
	if end := bytes.IndexAny(field, "=:"); end > 0 && !isDigit(field[end-1]) || end > 0 && isLetter(bytes.TrimSpace(field)[0]) {
		around.label, field = string(bytes.TrimSpace(field[:end])), field[end+1:]
	}
	if field = bytes.Trim(field, ` "<>[]{}$`); len(field) == 0 {
		return bad(0, Missing), around, true
	}
	word, after, spaced := bytes.Cut(field, []byte(" "))
	if quality, marked := Marker(string(word)); marked {
		return bad(0, quality), around, true
	}
	if spaced && around.label == "" && !bytes.ContainsAny(word, "0123456789+-") {
		around.label, field = string(word), bytes.TrimSpace(after)
	}
	x, rest, ok := cutNumber(field, point)
	rest = bytes.TrimSpace(rest)
	around.unit = unitText(rest)
	return Reading{Value: x, Quality: QualityOf(x), Unit: around.unit}, around, ok && isUnit(rest)
}

// isUnit reports whether text could be a unit, and not the rest of a damaged number.
func isUnit(text []byte) bool {
	for i, c := range text {
		if isDigit(c) && (i == 0 || (c != '2' && c != '3') || isDigit(text[i-1]) || text[0]|0x20 == 'x') {
			return false
		}
	}
	return len(text) == 0 || isLetter(text[0]) || text[0] == '%' || text[0] >= 0x80
}

func unitText(text []byte) string {
	if utf8.Valid(text) {
		return string(text)
	}
	latin1 := make([]rune, len(text))
	for i, c := range text {
		latin1[i] = rune(c)
	}
	return string(latin1)
}
