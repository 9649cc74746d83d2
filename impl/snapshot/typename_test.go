package snapshot_test

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

type withTypeArgument[T any] struct{ Value T }

func TestASetupInAnInterfaceIsStoredUnderItsReleasedName(t *testing.T) {
	for name, value := range map[string]any{
		"*scenario.Countup":                       &setups.Countup{CPUs: 2},
		"map[scenario.Guard][]scenario.Member":    map[setups.Guard][]setups.Member{setups.Current: {{Name: "a"}}},
		"struct { Kind scenario.FlowKind }":       struct{ Kind setups.FlowKind }{setups.Event},
		"[github.com/taktsim/takt/spec/scenario.": withTypeArgument[setups.Guard]{setups.Current},
	} {
		data := must.Get(snapshot.Marshal(&value, value))
		if !bytes.Contains(data, []byte(name)) {
			t.Errorf("the snapshot lacks the name %s: %q", name, data)
		}

		var restored any
		must.Do(snapshot.Unmarshal(data, &restored, value))
		if !reflect.DeepEqual(restored, value) {
			t.Errorf("%s is restored as %v", name, restored)
		}
	}
}
