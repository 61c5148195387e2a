package config

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// These bound what aliases may expand to; an alias may even hold itself.
const (
	maxNodes = 1_000_000
	maxDepth = 100
)

// Parse reads the YAML file called name.
func Parse(name string, data []byte) (*Node, error) {
	return parse(data, func(line int) Position { return Position{name, line} })
}

// ParseFlag reads a YAML value that was given on the command line as flag.
func ParseFlag(flag, value string) (*Node, error) {
	return parse([]byte(value), func(int) Position { return Position{Source: flag} })
}

func parse(data []byte, at func(line int) Position) (*Node, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	root := &Node{Position: at(1)}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, syntaxError(err, data, at)
		}
		node, err := (&converter{at: at}).convert(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case node.Kind != Null && root.Kind != Null:
			return nil, at(document.Line).Errorf("a second YAML document starts here; give each a file of its own")
		case node.Kind != Null:
			root = node
		}
	}
}

var (
	yamlMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)
	// The library counts lines from 0 in these messages, and from 1 in the rest.
	countsFromZero = regexp.MustCompile(`^did not find expected (',' or|key|'-'|node content|<document)`)
)

func syntaxError(err error, data []byte, at func(int) Position) error {
	match := yamlMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(match[1]) // the first line goes unnamed
	if countsFromZero.MatchString(match[2]) {
		line++
	}
	cure := "check the indentation, brackets and quotes from this line on"
	switch {
	case strings.Contains(match[2], "expected ','") && bytes.Contains(data, []byte("${")):
		cure = `close each bracket, and inside {…} or […] put quotes around a variable, as in "${DATA}/x"`
	case strings.Contains(match[2], "escape"), strings.Contains(match[2], "hexdecimal"):
		cure = "put a path with backslashes in single quotes"
	case bytes.Contains(data, []byte("\n\t")):
		cure = "indent with spaces, not tabs"
	}
	return at(max(line, 1)).Errorf("not valid YAML (%s); %s", match[2], cure)
}

type converter struct {
	at    func(line int) Position
	nodes int
}

func (c *converter) convert(y *yaml.Node, depth int) (*Node, error) {
	n := &Node{Position: c.at(y.Line)}
	if c.nodes++; c.nodes > maxNodes || depth > maxDepth {
		return nil, n.Errorf("this expands to over %d values or %d levels; use fewer aliases", maxNodes, maxDepth)
	}
	switch y.Kind {
	case yaml.AliasNode:
		return c.convert(y.Alias, depth+1)
	case yaml.MappingNode:
		n.Kind = Map
		return n, c.convertFields(n, y.Content, depth+1)
	case yaml.SequenceNode:
		n.Kind = List
		for _, child := range y.Content {
			item, err := c.convert(child, depth+1)
			if err != nil {
				return nil, err
			}
			n.Items = append(n.Items, item)
		}
	default:
		if y.Tag != "!!null" {
			n.Kind, n.Text, n.Quoted = Scalar, y.Value, y.Style != 0
		}
	}
	return n, nil
}

func (c *converter) convertFields(n *Node, pairs []*yaml.Node, depth int) error {
	var merged []*Node
	lines := map[string]int{}
	for i := 0; i < len(pairs); i += 2 {
		key, at := pairs[i], c.at(pairs[i].Line)
		value, err := c.convert(pairs[i+1], depth)
		switch {
		case err != nil:
			return err
		case key.Kind != yaml.ScalarNode:
			return at.Errorf("a key must be plain text")
		case key.Tag == "!!merge":
			merged = append(merged, value.Elements()...)
		case lines[key.Value] != 0:
			return at.Errorf("key %q is already set on line %d; keep one of the two", key.Value, lines[key.Value])
		default:
			lines[key.Value] = key.Line
			n.Fields = append(n.Fields, Field{at, key.Value, value})
		}
	}
	for _, base := range merged {
		if base.Kind != Map {
			return base.Errorf("<< merges only keys and values, not %s", base)
		}
		for _, field := range base.Fields {
			if n.Get(field.Key) == nil {
				n.Fields = append(n.Fields, field)
			}
		}
	}
	return nil
}
