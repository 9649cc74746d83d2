package checks

import (
	"bytes"
	"encoding/json"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/tune"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

// PrintedSetup returns the set-up that takt tune prints for a result, which must also be the one in its JSON.
func PrintedSetup(t TB, r *tune.Result) setups.Setup {
	t.Helper()
	var text, object bytes.Buffer
	must.Do(r.WriteText(&text, report.Style{}))
	must.Do(r.WriteJSON(&object))
	var fields struct{ Scenario json.RawMessage }
	must.Do(json.Unmarshal(object.Bytes(), &fields))

	printed := Parse(text.String()).Setup
	if inJSON := Parse(string(fields.Scenario)).Setup; inJSON.YAML() != printed.YAML() {
		t.Fatalf("the JSON has\n%sand the text\n%s", inJSON.YAML(), printed.YAML())
	}
	return printed
}
