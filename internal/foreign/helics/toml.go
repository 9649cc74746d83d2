package helics

import (
	"errors"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// tomlReader builds values from the expressions of a file. It uses the library's parser and not its
// decoder, which forgets the lines.
type tomlReader struct{ *source }

// cursor is a table, and how deep it lies.
type cursor struct {
	table *value
	depth int
}

func parseTOML(file, content string) (*value, error) {
	r := tomlReader{newSource(file, content)}
	root, err := r.newValue(table, 0, 0)
	if err != nil {
		return nil, err
	}

	var parser unstable.Parser
	parser.Reset([]byte(content))
	section := cursor{table: root}
	for parser.NextExpression() {
		expression := parser.Expression()
		if expression.Kind == unstable.KeyValue {
			err = r.assign(section, expression)
		} else {
			section, err = r.open(root, expression)
		}
		if err != nil {
			return nil, err
		}
	}

	if syntax, ok := errors.AsType[*unstable.ParserError](parser.Error()); ok {
		// The highlight is a slice of the parser's data, so its capacity tells where it starts.
		offset := cap(parser.Data()) - cap(syntax.Highlight)
		return nil, r.placeOf(offset).errorf("this is not TOML: %s", syntax.Message)
	}
	return root, parser.Error()
}

// descend follows all parts of a dotted key but the last, which it returns.
func (r tomlReader) descend(from cursor, key unstable.Iterator) (cursor, *unstable.Node, error) {
	for key.Next() && !key.IsLast() {
		var err error
		from, err = r.enter(from, key.Node())
		if err != nil {
			return from, nil, err
		}
	}
	return from, key.Node(), nil
}

// enter goes to the table under a key, which it makes if need be. Of a list of tables it takes the last.
func (r tomlReader) enter(from cursor, key *unstable.Node) (cursor, error) {
	name := string(key.Data)
	inner := from.table.fields[name]
	if inner == nil {
		var err error
		inner, err = r.newValue(table, int(key.Raw.Offset), from.depth+1)
		if err != nil {
			return from, err
		}
		from.table.fields[name] = inner
	}
	if len(inner.items) > 0 {
		inner = inner.items[len(inner.items)-1]
	}
	if inner.kind != table {
		return from, r.setTwice(key)
	}
	return cursor{inner, from.depth + 1}, nil
}

func (r tomlReader) setTwice(key *unstable.Node) error {
	return r.placeOf(int(key.Raw.Offset)).errorf("this is not TOML: %.60q is set twice", key.Data)
}

// open returns the table that a header begins.
func (r tomlReader) open(root *value, header *unstable.Node) (cursor, error) {
	parent, key, err := r.descend(cursor{table: root}, header.Key())
	if err != nil {
		return parent, err
	}
	if header.Kind == unstable.Table {
		return r.enter(parent, key)
	}

	item, err := r.newValue(table, int(key.Raw.Offset), parent.depth+2)
	if err != nil {
		return parent, err
	}
	tables := parent.table.fields[string(key.Data)]
	if tables == nil {
		tables = &value{place: item.place, kind: list}
		parent.table.fields[string(key.Data)] = tables
	}
	if tables.kind != list {
		return parent, r.setTwice(key)
	}
	tables.items = append(tables.items, item)
	return cursor{item, parent.depth + 2}, nil
}

func (r tomlReader) assign(in cursor, pair *unstable.Node) error {
	parent, key, err := r.descend(in, pair.Key())
	if err != nil {
		return err
	}
	name := string(key.Data)
	if parent.table.fields[name] != nil {
		return r.setTwice(key)
	}
	parent.table.fields[name], err = r.read(pair.Value(), int(key.Raw.Offset), parent.depth+1)
	return err
}

var tomlKinds = map[unstable.Kind]kind{
	unstable.Bool: boolean, unstable.Integer: number, unstable.Float: number, unstable.String: text,
	unstable.LocalTime: clock, unstable.Array: list, unstable.InlineTable: table,
}

// read converts a node. The offset is for one that has none of its own.
func (r tomlReader) read(node *unstable.Node, offset, depth int) (*value, error) {
	if node.Raw.Length > 0 {
		offset = int(node.Raw.Offset)
	}
	v, err := r.newValue(tomlKinds[node.Kind], offset, depth)
	if err != nil {
		return nil, err
	}
	v.text = string(node.Data)
	if v.kind == number {
		v.text = strings.ReplaceAll(v.text, "_", "")
		if whole, err := strconv.ParseInt(v.text, 0, 64); err == nil {
			v.text = strconv.FormatInt(whole, 10)
		}
	}

	for children := node.Children(); err == nil && children.Next(); {
		if v.kind == table {
			err = r.assign(cursor{v, depth}, children.Node())
			continue
		}
		var item *value
		item, err = r.read(children.Node(), offset, depth+1)
		v.items = append(v.items, item)
	}
	return v, err
}
