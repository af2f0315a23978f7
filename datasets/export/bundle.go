package export

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"path"
	"strings"
	"time"
)

// A Bundle is a self-describing set of files for publication: a Frictionless data package, in a zip file.
type Bundle struct {
	Title, Description string
	// Program names what made it, with its version.
	Program   string
	Simulated bool
	Tables    []*Table
	// Files holds other text, such as rig files.
	Files []Attachment
}

// An Attachment is a text file in a bundle.
type Attachment struct{ Path, About, Text string }

type descriptor struct {
	Name        string     `json:"name"`
	Title       string     `json:"title"`
	Description string     `json:"description"`
	Created     string     `json:"created"`
	Program     string     `json:"program"`
	Simulated   bool       `json:"simulated"`
	Resources   []resource `json:"resources"`
}

type resource struct {
	Name        string  `json:"name"`
	Path        string  `json:"path"`
	Description string  `json:"description,omitempty"`
	Profile     string  `json:"profile,omitempty"`
	Format      string  `json:"format"`
	Encoding    string  `json:"encoding"`
	Bytes       int64   `json:"bytes"`
	Hash        string  `json:"hash"`
	Schema      *schema `json:"schema,omitempty"`
}

type schema struct {
	Fields []field `json:"fields"`
}

type field struct {
	Name        string `json:"name"`
	Type        string `json:"type"`
	Description string `json:"description,omitempty"`
	Unit        string `json:"unit,omitempty"`
}

type counter int64

func (c *counter) Write(p []byte) (int, error) {
	*c += counter(len(p))
	return len(p), nil
}

// Write writes the bundle's files, and a datapackage.json that gives each one's columns and SHA-256.
func (b *Bundle) Write(w io.Writer) error {
	archive, made := zip.NewWriter(w), time.Now()
	d := descriptor{"slurrylab-data", b.Title, b.Description, made.UTC().Format(time.RFC3339), b.Program, b.Simulated, nil}
	add := func(r resource, write func(io.Writer) error) error {
		file, err := archive.CreateHeader(&zip.FileHeader{Name: r.Path, Method: zip.Deflate, Modified: made})
		if err != nil {
			return err
		}
		hash := sha256.New()
		err = write(io.MultiWriter(file, hash, (*counter)(&r.Bytes)))
		r.Format, r.Encoding, r.Hash = path.Ext(r.Path)[1:], "utf-8", fmt.Sprintf("sha256:%x", hash.Sum(nil))
		r.Name = strings.ReplaceAll(strings.TrimSuffix(r.Path, path.Ext(r.Path)), "/", "-")
		d.Resources = append(d.Resources, r)
		return err
	}
	for _, t := range b.Tables {
		r := resource{Path: t.Name + ".csv", Profile: "tabular-data-resource", Schema: &schema{}}
		for _, c := range t.Columns {
			r.Schema.Fields = append(r.Schema.Fields, field{c.Header, map[bool]string{true: "string", false: "number"}[c.Text], c.About, c.Unit})
		}
		if err := add(r, t.toCSV); err != nil {
			return err
		}
	}
	for _, a := range b.Files {
		if err := add(resource{Path: a.Path, Description: a.About}, func(w io.Writer) error {
			_, err := io.WriteString(w, a.Text)
			return err
		}); err != nil {
			return err
		}
	}
	if err := add(resource{Path: "datapackage.json"}, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(d)
	}); err != nil {
		return err
	}
	return archive.Close()
}
