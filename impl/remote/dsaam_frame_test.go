package remote

import (
	"reflect"
	"testing"

	"github.com/taktsim/takt/impl/dsaam"
)

func FuzzFrame(f *testing.F) {
	f.Add([]byte("\x07\x00\x00\x00\x0242"), false)
	f.Add([]byte("\x07\x02\x00\x00\x00\x011\x00\x00\x00\x012"), true)
	f.Add([]byte("\x07\xff\xff\xff\xff\x0f\x00"), true)
	f.Fuzz(func(t *testing.T, data []byte, isEvent bool) {
		var codec Codec[int]
		var first, second dsaam.Message[int]
		if codec.readMessage(&frameReader{rest: data}, &first, isEvent) != nil {
			return
		}
		written, err := codec.appendMessage(nil, &first, isEvent)
		if err != nil {
			t.Fatalf("%+v cannot be written: %v", first, err)
		}
		err = codec.readMessage(&frameReader{rest: written}, &second, isEvent)
		if err != nil || !reflect.DeepEqual(first, second) {
			t.Errorf("%+v came back as %+v (%v)", first, second, err)
		}
	})
}
