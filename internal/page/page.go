// Package page writes reports as one HTML file that needs nothing else, and has
// the assets that the explorer shares with it. Users' text reaches a page only
// through html/template or as JSON, and its scripts set it only as textContent.
package page

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"
)

//go:embed assets
var assets embed.FS

var templates = template.Must(template.ParseFS(assets, "assets/*.html"))

// Page is a report with its pictures.
type Page struct {
	Title, Verdict string
	// Report is what the terminal shows.
	Report  string
	Stories []*Story
	Heat    []Heat
	Field   *Field
}

// Heat is a table of outcomes over one or two parameters.
type Heat struct {
	Title, RowName, ColumnName string
	Rows, Columns              []string
	Cells                      [][]Cell
	Legend                     []Cell
}

// Cell has a text, so that its colour is never the only sign.
type Cell struct {
	Text, Hint string
	// Class is "hanging", "live", "by-rule", "open", or "shade-0" to "shade-9".
	Class string
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error {
	return write(w, "report.html", p, "draw.js", "story.js", "field.js", "report.js")
}

// WriteExplorer writes the explorer's page, which talks to the server that it came from.
func WriteExplorer(w io.Writer, title string) error {
	return write(w, "explorer.html", &Page{Title: title}, "draw.js", "story.js", "explorer.js")
}

func write(w io.Writer, name string, p *Page, scripts ...string) error {
	script := `"use strict";` + "\n" + read(scripts...)
	hash := sha256.Sum256([]byte(script))
	return templates.ExecuteTemplate(w, name, map[string]any{
		"Page": p, "Style": template.CSS(read("page.css")), "Script": template.JS(script),
		"Policy": "default-src 'none'; connect-src 'self'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'",
	})
}

func read(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		data, _ := assets.ReadFile("assets/" + name)
		// A browser hashes a script with its line ends normalized.
		text.WriteString(strings.ReplaceAll(string(data), "\r\n", "\n"))
	}
	return text.String()
}
