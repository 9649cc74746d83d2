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
	// Overview, if set, comes before the stories.
	Overview *Overview
}

// Assets are what a browser needs to draw a protocol's picture. They are takt's own text, never a user's.
type Assets struct {
	// Script runs after the page's shared scripts, and can use what they define. It registers its
	// picture as assets/figure.js describes.
	Script string
	Style  string
}

// Animation is a picture of a run that has a player of its own. Its script passes that
// player to registerAnimation.
type Animation struct {
	Assets
	// Data reaches the script as JSON.
	Data any
}

// Overview is a picture of the set-up, and not of one run. Its script passes a function that draws it
// to registerOverview.
type Overview struct {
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
	if p.Overview != nil {
		extra = append(extra, p.Overview.Assets)
	}
	return write(w, reportKind, p, extra)
}

// WriteExplorer writes the explorer's page, which talks to the server that it came from. It needs
// the assets of every figure that the server may send.
func WriteExplorer(w io.Writer, title string, figures []Assets) error {
	return write(w, explorerKind, &Page{Title: title}, figures)
}

// sharedScripts and sharedStyles are in every page, in this order.
var (
	sharedScripts = []string{
		"dom.js", "story.js", "plot.js", "figure.js", "lanes.js", "plain.js", "ending.js", "controls.js", "player.js",
	}
	sharedStyles = []string{"page.css", "player.css"}
)

// kind names the files that only one kind of page has. Its last script starts the page.
type kind struct {
	template string
	scripts  []string
	style    string
}

var (
	reportKind = kind{
		template: "report.html",
		scripts:  []string{"report.js"},
		style:    "report.css",
	}
	explorerKind = kind{
		template: "explorer.html",
		scripts:  []string{"explorer_calls.js", "explorer_session.js", "explorer_settings.js", "explorer.js"},
		style:    "explorer.css",
	}
)

// write fills in a template. The page's script and style are the shared ones, then the extra ones,
// and then those of its kind.
func write(w io.Writer, k kind, p *Page, extra []Assets) error {
	script := `"use strict";` + "\n" + readAssets(sharedScripts...)
	style := readAssets(sharedStyles...)
	for _, assets := range extra {
		script += assets.Script
		style += assets.Style
	}
	script = normalizeLineEnds(script + readAssets(k.scripts...))
	style = normalizeLineEnds(style + readAssets(k.style))

	return templates.ExecuteTemplate(w, k.template, map[string]any{
		"Page":   p,
		"Style":  template.CSS(style),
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

// readAssets returns the text of some files, one after the other.
func readAssets(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		data, err := files.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // The names are constants, and the files are embedded.
		}
		text.Write(data)
	}
	return text.String()
}

// normalizeLineEnds does what a browser does before it hashes a script.
func normalizeLineEnds(text string) string {
	return strings.ReplaceAll(text, "\r\n", "\n")
}
