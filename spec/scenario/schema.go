package scenario

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/taktsim/takt/spec/internal/units"
)

// Schema is the JSON Schema of a scenario file, for editors.
var Schema = composeSchema()

// sharedSchema defines the values that several protocols have, such as names and times. In its
// patterns, UNITS stands for all the units that the reader knows.
//
//go:embed shared_schema.json
var sharedSchema string

const schemaFrame = `{
  "$schema": "http://json-schema.org/draft-07/schema#",
  "title": "takt scenario",
  "oneOf": [%s],
  "definitions": {
%s
  }
}
`

// composeSchema joins the definitions of each protocol and the shared ones. It joins their text,
// and not their parsed values, to keep the order and the layout in which they were written.
func composeSchema() string {
	var alternatives, definitions []string
	for _, r := range readers {
		alternatives = append(alternatives, fmt.Sprintf(`{ "$ref": "#/definitions/%s" }`, r.protocol))
		definitions = append(definitions, indentedEntries(r.schema))
	}
	shared := strings.ReplaceAll(sharedSchema, "UNITS", strings.Join(units.Spellings(), "|"))
	definitions = append(definitions, indentedEntries(shared))
	return fmt.Sprintf(schemaFrame, strings.Join(alternatives, ", "), strings.Join(definitions, ",\n"))
}

// indentedEntries returns the lines between the braces of a JSON object, one level deeper.
func indentedEntries(object string) string {
	entries := strings.TrimPrefix(object, "{\n")
	entries = strings.TrimSuffix(entries, "\n}\n")
	return "  " + strings.ReplaceAll(entries, "\n", "\n  ")
}
