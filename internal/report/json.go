package report

import (
	"encoding/json"
	"io"
	"math/big"

	"github.com/taktsim/takt/spec"
)

type propertyJSON struct {
	Name        string      `json:"name"`
	Status      string      `json:"status"`
	Text        string      `json:"text,omitempty"`
	Advisory    bool        `json:"advisory,omitempty"`
	Engine      string      `json:"engine,omitempty"`
	Reason      string      `json:"reason,omitempty"`
	Steps       *big.Int    `json:"steps,omitempty"`
	Shortest    bool        `json:"shortest,omitempty"`
	Loop        int         `json:"loop,omitempty"`
	Time        *spec.Ticks `json:"time,omitempty"`
	Explanation string      `json:"explanation,omitempty"`
	Starved     []string    `json:"starved,omitempty"`
	Blocked     []Wait      `json:"blocked,omitempty"`
	Cure        []Advice    `json:"cure,omitempty"`
}

func propertyOf(f spec.Finding, claim Claim) propertyJSON {
	p := propertyJSON{
		Name: f.Name, Status: f.Status.String(), Text: claim.Text, Advisory: f.Advisory,
		Engine: f.Engine, Reason: f.Reason, Shortest: f.Shortest, Cure: claim.Advice,
	}
	if s := claim.Story; s != nil {
		p.Steps, p.Loop, p.Time, p.Explanation, p.Starved, p.Blocked = s.Steps, s.Loop, s.Time, s.Explanation, s.Starved, s.Waits
	}
	return p
}

func (h Header) object(verdict spec.Status, incomplete string) map[string]any {
	object := map[string]any{"protocol": h.Model, "verdict": verdict.String()}
	if h.Time.Tick != nil {
		object["tick"] = h.Time.Format(1)
	}
	if len(h.Notes) > 0 {
		object["notes"] = h.Notes
	}
	if incomplete != "" {
		object["incomplete"] = incomplete
	}
	return object
}

// WriteJSON writes one object. Times in it are in ticks.
func (c *Check) WriteJSON(w io.Writer) error {
	r := c.Result
	object := c.object(r.Verdict(), r.Incomplete)
	object["engine"] = r.Engine
	if r.Engine == "random" {
		object["seed"], object["walks"] = c.Seed, r.Walks
	} else if r.States > 0 {
		object["states"] = r.States
	}
	if r.States+r.Walks > 0 {
		object["transitions"], object["depth"] = r.Transitions, r.Depth
	}
	properties := make([]propertyJSON, len(r.Findings))
	for i, f := range r.Findings {
		properties[i] = propertyOf(f, c.Claims[i])
	}
	object["properties"] = properties
	for _, fact := range c.Facts {
		object[fact.Key] = fact.Value
	}
	for _, reading := range r.Readings {
		// A user's measure must not displace a field that scripts rely on.
		name := reading.Name
		for object[name] != nil {
			name += "_"
		}
		object[name], object[name+"_exact"] = reading.Value, reading.Exact
	}
	return writeJSON(w, object)
}

// WriteJSON writes one object. Times in it are in ticks.
func (r *Replay) WriteJSON(w io.Writer) error {
	object := r.object(r.Status, r.Incomplete)
	if r.Story != nil {
		object["steps"], object["executed"] = r.Story.Steps, !r.ByTheorem
	}
	if r.Story != nil && !r.Story.Plain {
		object["properties"] = []propertyJSON{propertyOf(spec.Finding{Name: r.Trace.Property, Status: r.Status}, r.Claim)}
	}
	return writeJSON(w, object)
}

func writeJSON(w io.Writer, object map[string]any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object)
}
