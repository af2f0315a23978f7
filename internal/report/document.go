package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"
)

// A Document is a test report.
type Document struct {
	Title, Subtitle string
	Simulated       bool
	Parts           []Part
}

// A Part is what a document says of one run, or of its fits.
type Part struct {
	Title     string
	Simulated bool
	Sections  []Section
}

// A Section is blocks under a heading.
type Section struct {
	Title  string
	Blocks []Block
}

// A Block holds one of its fields.
type Block struct {
	Text, Warning, Code string
	Facts               []Fact
	Table               *Table
	Figure              *Figure
	// Picture stands for a figure that a server draws when it is asked.
	Picture *Picture
}

// A Fact is a named piece of text.
type Fact struct{ Name, Text string }

// A Picture is a figure's address, less the extension of its format.
type Picture struct{ Title, Path, Query string }

// A Table is columns of text.
type Table struct {
	Caption string
	Columns []Column
	Rows    [][]Cell
}

// A Column is headed with a name, which may be a [Symbol], and a unit.
type Column struct {
	Name, Unit string
	// About is shown when the heading is pointed at.
	About  string
	Number bool
}

// A Cell is text, which may lead somewhere.
type Cell struct{ Text, Link string }

// Add adds a row.
func (t *Table) Add(texts ...string) {
	row := make([]Cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	t.Rows = append(t.Rows, row)
}

// StyleSheet sets documents for the screen and for print. The console's pages build on it.
//
//go:embed document.css
var StyleSheet string

//go:embed document.html
var documentHTML string

// Templates returns the templates "document", "part", "section" and "block", to which a caller may add its own.
func Templates() *template.Template {
	return template.Must(template.New("document").Funcs(template.FuncMap{
		"style": func() template.CSS { return template.CSS(StyleSheet) }, "scripted": scripted, "plain": plain, "embedded": embedded,
	}).Parse(documentHTML))
}

// Write writes the document as one HTML file that needs no other, and no network.
func (d *Document) Write(w io.Writer) error { return Templates().Execute(w, d) }

// scripted escapes a text, and sets its subscripts and superscripts.
func scripted(s string) template.HTML {
	var html strings.Builder
	for shift, piece := range pieces(s) {
		piece = template.HTMLEscapeString(piece)
		if tag := map[rune]string{lower: "sub", raise: "sup"}[shift]; tag != "" {
			piece = "<" + tag + ">" + piece + "</" + tag + ">"
		}
		html.WriteString(piece)
	}
	return template.HTML(html.String())
}

var plain = strings.NewReplacer(string(lower), "_", string(raise), "^", string(level), "").Replace

// embedded returns a figure as an address that holds it. As an image it can run nothing.
func embedded(f *Figure) (template.URL, error) {
	var svg bytes.Buffer
	err := f.Write(&svg, SVG)
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), err
}
