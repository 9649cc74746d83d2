// Package page writes a report as one HTML file that needs nothing else, and has the assets that the
// explorer shares with it. It draws any model by its actors and variables. A protocol with a better
// picture supplies that as a [Figure] or an [Animation].
//
// Users' text reaches a page only through html/template or as JSON, and its scripts set it only as
// textContent.
package page

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"slices"
	"strings"
)

//go:embed assets
var files embed.FS

var templates = template.Must(template.ParseFS(files, "assets/*.html"))

// Page is a report with its pictures.
type Page struct {
	Title   string
	Verdict string
	// Report is what the terminal shows.
	Report  string
	Stories []*Story
	Heat    []Heat
	// Animation, if set, takes the place of stories.
	Animation *Animation
}

// Assets are what a browser needs to draw a protocol's picture. They are takt's own text, never a user's.
type Assets struct {
	// Script runs after the page's shared scripts, and can use what they define.
	Script string
	Style  string
}

// Animation is a picture of a run that has a player of its own. Its script defines the function
// playAnimation, which report.js describes.
type Animation struct {
	Assets
	// Data reaches the script as JSON.
	Data any
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error {
	var extra []Assets
	for _, story := range p.Stories {
		if story.figure != nil && !slices.Contains(extra, story.figure.Assets()) {
			extra = append(extra, story.figure.Assets())
		}
	}
	if p.Animation != nil {
		extra = append(extra, p.Animation.Assets)
	}
	return write(w, "report", p, extra)
}

// WriteExplorer writes the explorer's page, which talks to the server that it came from. It needs
// the assets of every figure that the server may send.
func WriteExplorer(w io.Writer, title string, figures []Assets) error {
	return write(w, "explorer", &Page{Title: title}, figures)
}

// sharedScripts are in every page, in this order.
var sharedScripts = []string{"draw.js", "story.js"}

// write fills in the template NAME.html, whose last script is NAME.js.
func write(w io.Writer, name string, p *Page, extra []Assets) error {
	scripts := []string{`"use strict";` + "\n"}
	for _, file := range sharedScripts {
		scripts = append(scripts, readAsset(file))
	}
	styles := []string{readAsset("page.css")}
	for _, assets := range extra {
		scripts = append(scripts, assets.Script)
		styles = append(styles, assets.Style)
	}
	scripts = append(scripts, readAsset(name+".js"))

	script := concatenate(scripts)
	return templates.ExecuteTemplate(w, name+".html", map[string]any{
		"Page":   p,
		"Style":  template.CSS(concatenate(styles)),
		"Script": template.JS(script),
		"Policy": securityPolicy(script),
	})
}

// securityPolicy lets a page run its one script, and load nothing from elsewhere.
func securityPolicy(script string) string {
	hash := sha256.Sum256([]byte(script))
	return "default-src 'none'; connect-src 'self'; img-src data:; style-src 'unsafe-inline'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}

func readAsset(name string) string {
	data, err := files.ReadFile("assets/" + name)
	if err != nil {
		panic(err) // The names are constants, and the files are embedded.
	}
	return string(data)
}

// concatenate also normalizes line ends, as a browser does before it hashes a script.
func concatenate(texts []string) string {
	return strings.ReplaceAll(strings.Join(texts, ""), "\r\n", "\n")
}
