package report

import (
	"encoding/json"
	"io"
	"maps"
	"math/big"

	"github.com/taktsim/takt/spec"
)

// jsonObject is a report as scripts see it. Its keys are written in alphabetical order.
type jsonObject map[string]any

// newJSONObject returns the fields that all reports have.
func newJSONObject(h Header, verdict spec.Status, incomplete string) jsonObject {
	object := jsonObject{"protocol": h.Model, "verdict": verdict.String()}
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

func (o jsonObject) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(o)
}

// jsonProperty is an entry of "properties": a finding, its claim and the end of its story.
type jsonProperty struct {
	Name        string   `json:"name"`
	Status      string   `json:"status"`
	Text        string   `json:"text,omitempty"`
	Advisory    bool     `json:"advisory,omitempty"`
	Engine      string   `json:"engine,omitempty"`
	Reason      string   `json:"reason,omitempty"`
	Steps       *big.Int `json:"steps,omitempty"`
	Shortest    bool     `json:"shortest,omitempty"`
	Loop        int      `json:"loop,omitempty"`
	Time        *big.Int `json:"time,omitempty"`
	Explanation string   `json:"explanation,omitempty"`
	Starved     []string `json:"starved,omitempty"`
	Blocked     []Wait   `json:"blocked,omitempty"`
	Cure        []Advice `json:"cure,omitempty"`
}

func newJSONProperty(f spec.Finding, claim Claim) jsonProperty {
	property := jsonProperty{
		Name:     f.Name,
		Status:   f.Status.String(),
		Text:     claim.Text,
		Advisory: f.Advisory,
		Engine:   f.Engine,
		Reason:   f.Reason,
		Shortest: f.Shortest,
		Time:     claim.HangsAt,
		Cure:     claim.Advice,
	}
	if story := claim.Story; story != nil {
		property.Steps = story.Steps
		property.Loop = story.Loop
		if story.Time != nil {
			property.Time = big.NewInt(int64(*story.Time))
		}
		property.Explanation = story.Explanation
		property.Starved = story.Starved
		property.Blocked = story.Waits
	}
	return property
}

// WriteJSON writes one object. Times in it are in ticks.
func (c *Check) WriteJSON(w io.Writer) error {
	r := c.Result
	object := newJSONObject(c.Header, r.Verdict(), r.Incomplete)

	object["engine"] = r.Engine
	if r.Engine == "random" {
		object["seed"] = c.Seed
		object["walks"] = r.Walks
	} else if r.States > 0 {
		object["states"] = r.States
	}
	if r.States > 0 || r.Walks > 0 {
		object["transitions"] = r.Transitions
		object["depth"] = r.Depth
	}

	properties := make([]jsonProperty, len(r.Findings))
	for i, f := range r.Findings {
		properties[i] = newJSONProperty(f, c.Claims[i])
	}
	object["properties"] = properties

	for _, fact := range c.Facts {
		object[fact.Key] = fact.Value
	}
	for _, reading := range r.Readings {
		// A user's measure must not displace a field that scripts rely on.
		key := reading.Name
		for object[key] != nil {
			key += "_"
		}
		object[key] = reading.Value
		object[key+"_exact"] = reading.Exact
	}
	return object.write(w)
}

// WriteJSON writes one object. Times in it are in ticks.
func (r *Replay) WriteJSON(w io.Writer) error {
	object := newJSONObject(r.Header, r.Status, r.Incomplete)
	if r.Story != nil {
		object["steps"] = r.Story.Steps
		object["executed"] = !r.ByTheorem
		if !r.Story.Plain {
			finding := spec.Finding{Name: r.Trace.Property, Status: r.Status}
			object["properties"] = []jsonProperty{newJSONProperty(finding, r.Claim)}
		}
	}
	return object.write(w)
}

// WriteJSON writes one object. Times in it are in ticks.
func (s *Summary) WriteJSON(w io.Writer) error {
	object := newJSONObject(s.Header, s.Verdict, s.Incomplete)
	maps.Copy(object, s.Fields)
	if s.Table.Key != "" {
		object[s.Table.Key] = s.Table.jsonRows()
	}
	return object.write(w)
}

// jsonRows returns an object for each row, with the columns as its keys.
func (t Table) jsonRows() []jsonObject {
	objects := make([]jsonObject, len(t.Rows))
	for i, row := range t.Rows {
		objects[i] = jsonObject{}
		for column, cell := range row {
			objects[i][t.Columns[column]] = cell
		}
	}
	return objects
}
