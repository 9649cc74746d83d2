package osp

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec/textfile"
)

// Limits on one XML file.
const (
	maxDepth      = 100
	maxElements   = 2_000_000
	maxAttributes = 100
	// maxRun is the most bytes from one "<" to the next. The decoder takes in a whole tag at once, so this is
	// what keeps one with millions of attributes from taking many seconds.
	maxRun = 4 << 20
)

// element is an element of an XML file. Names are without their prefixes, which real files often leave
// undeclared. The methods that only look take a nil element for an empty one.
type element struct {
	place
	name       string
	attributes []xml.Attr
	children   []*element
	text       []byte
}

// all returns the children that have a name.
func (e *element) all(name string) []*element {
	var found []*element
	for _, child := range e.elements() {
		if child.name == name {
			found = append(found, child)
		}
	}
	return found
}

func (e *element) elements() []*element {
	if e == nil {
		return nil
	}
	return e.children
}

// child returns the first child that has a name, or nil.
func (e *element) child(name string) *element {
	for _, child := range e.elements() {
		if child.name == name {
			return child
		}
	}
	return nil
}

// get returns an attribute's value, or "" if there is none.
func (e *element) get(name string) string {
	if e == nil {
		return ""
	}
	for _, attribute := range e.attributes {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}

func (e *element) require(names ...string) error {
	for _, name := range names {
		if e.get(name) == "" {
			return e.errorf("<%s> needs the attribute %s", e.name, name)
		}
	}
	return nil
}

func (e *element) content() string {
	if e == nil {
		return ""
	}
	return string(bytes.TrimSpace(e.text))
}

// readXML returns the root of a file.
func (s *system) readXML(from store, name string) (*element, error) {
	f, err := from.open(name)
	if err != nil {
		return nil, err
	}
	defer f.close()
	whole := place{file: f.label}
	data, guessed, err := decode(f)
	if err != nil {
		return nil, whole.errorf("%s", foreign.CauseOf(err))
	}
	if guessed != "" {
		s.notes.add(whole, "this is not UTF-8 and was read as %s; declare its encoding if names look wrong", guessed)
	}
	s.budget.xml += uint64(len(data))
	if s.budget.xml > maxAllXML {
		return nil, whole.errorf("the set-up has more XML than the limit of %d MiB in all", maxAllXML>>20)
	}
	return parseXML(f.label, data)
}

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']{1,60})["']`)

// decode returns a file in UTF-8. A byte-order mark, or the look of UTF-16, counts for more than the
// declaration, which editors leave as it is when they save a file in another way. If the file is not
// what it says, guessed names the code page that was assumed.
func decode(f *file) (data []byte, guessed string, err error) {
	tooLarge := fmt.Errorf("the file is larger than the limit of %d MiB", maxXML>>20)
	if f.Size() > maxXML {
		return nil, "", tooLarge
	}
	stream, err := textfile.Open(f)
	if err != nil {
		return nil, "", err
	}
	data, err = io.ReadAll(io.LimitReader(stream, maxXML+1))
	if err != nil {
		return nil, "", err
	}
	if len(data) > maxXML {
		return nil, "", tooLarge
	}

	var saved [2]byte
	_, _ = f.ReadAt(saved[:], 0) // A shorter file has no declaration.
	declared := declaredEncoding.FindSubmatch(data[:min(len(data), 1<<10)])
	if declared != nil && bytes.HasPrefix(data, saved[:]) {
		data, err = decodeAs(string(declared[1]), data)
		if err != nil {
			return nil, "", err
		}
	}
	text, guessed := textfile.Decode(data)
	text = strings.ReplaceAll(strings.TrimSuffix(text, "\x1a"), "\r\n", "\n")
	return []byte(strings.ReplaceAll(text, "\r", "\n")), guessed, nil
}

// decodeAs decodes a file whose declaration could be read as ASCII, so that it is not in UTF-16 or UTF-32.
func decodeAs(name string, data []byte) ([]byte, error) {
	upper := strings.ToUpper(name)
	if strings.HasPrefix(upper, "UTF") || strings.HasSuffix(upper, "ASCII") {
		return data, nil
	}
	for _, lookUp := range []func(string) (encoding.Encoding, error){ianaindex.IANA.Encoding, htmlindex.Get} {
		if found, err := lookUp(name); err == nil && found != nil {
			return found.NewDecoder().Bytes(data)
		}
	}
	return nil, fmt.Errorf("takt does not know the encoding %q; save the file as UTF-8", name)
}

// treeBuilder makes elements of tokens.
type treeBuilder struct {
	root  *element
	open  []*element
	count int
}

// parseXML reads a document in UTF-8. encoding/xml knows only the five entities of XML itself, and
// fetches nothing.
func parseXML(label string, data []byte) (*element, error) {
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var tree treeBuilder
	for {
		at := place{file: label}
		at.line, _ = decoder.InputPos()
		rest := data[decoder.InputOffset():]
		if len(rest) > maxRun && bytes.IndexByte(rest[1:maxRun], '<') < 0 {
			return nil, at.errorf("a tag or a text is longer than the limit of %d MiB", maxRun>>20)
		}
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, isSyntax := errors.AsType[*xml.SyntaxError](err); isSyntax {
			at.line = syntax.Line
			return nil, at.errorf("this is not valid XML: %.200s", syntax.Msg)
		}
		if err != nil {
			return nil, at.errorf("%.200s", err.Error())
		}
		if err := tree.add(token, at); err != nil {
			return nil, err
		}
	}
	if tree.root == nil {
		return nil, place{file: label}.errorf("this is not XML: it has no element")
	}
	return tree.root, nil
}

func (t *treeBuilder) add(token xml.Token, at place) error {
	switch token := token.(type) {
	case xml.StartElement:
		return t.start(token, at)
	case xml.EndElement:
		t.open = t.open[:len(t.open)-1]
	case xml.CharData:
		if len(t.open) > 0 && len(bytes.TrimSpace(token)) > 0 {
			current := t.open[len(t.open)-1]
			current.text = append(current.text, token...)
		}
	case xml.Directive:
		// To pass over these would be to misread the file.
		if bytes.Contains(token, []byte("<!ENTITY")) || bytes.Contains(token, []byte("<!ATTLIST")) {
			return at.errorf("takt takes no entities or attributes from a DOCTYPE; write their values in place")
		}
	}
	return nil
}

func (t *treeBuilder) start(token xml.StartElement, at place) error {
	t.count++
	switch {
	case len(t.open) == maxDepth:
		return at.errorf("elements are nested deeper than the limit of %d", maxDepth)
	case t.count > maxElements:
		return at.errorf("there are more elements than the limit of %d", maxElements)
	case len(token.Attr) > maxAttributes:
		return at.errorf("an element has more attributes than the limit of %d", maxAttributes)
	case len(t.open) == 0 && t.root != nil:
		return at.errorf("this is not valid XML: there is a second element at the top")
	}

	e := &element{place: at, name: token.Name.Local}
	for _, attribute := range token.Attr {
		if attribute.Name.Space != "" || attribute.Name.Local == "xmlns" {
			continue
		}
		if e.get(attribute.Name.Local) != "" {
			return at.errorf("this is not valid XML: the attribute %.60s is there twice", attribute.Name.Local)
		}
		e.attributes = append(e.attributes, attribute)
	}
	if t.root == nil {
		t.root = e
	} else {
		parent := t.open[len(t.open)-1]
		parent.children = append(parent.children, e)
	}
	t.open = append(t.open, e)
	return nil
}
