package config

import (
	"regexp"
	"slices"
	"strings"
)

// variable matches $$, ${NAME}, ${NAME:-default}, and any other ${ as a mistake.
var variable = regexp.MustCompile(`\$\$|\$\{(?:([A-Za-z_]\w*)(:-[^}]*)?\})?`)

// Expand returns n with ${NAME} and ${NAME:-default} replaced in every value,
// and $$ by a dollar sign. What a variable holds is text, never structure.
func Expand(n *Node, getenv func(name string) string) (*Node, error) {
	if !n.hasDollar() {
		return n, nil
	}
	expanded := &Node{Position: n.Position, Kind: n.Kind, Quoted: n.Quoted}
	var err error
	expanded.Text = variable.ReplaceAllStringFunc(n.Text, func(use string) string {
		match := variable.FindStringSubmatch(use)
		name, fallback := match[1], match[2]
		switch {
		case use == "$$":
			return "$"
		case name == "":
			err = n.Errorf("%q has a malformed variable; write ${NAME} or ${NAME:-default}, or $$ for a dollar sign", n.Text)
		case getenv(name) != "":
			return getenv(name)
		case fallback == "":
			err = n.Errorf("the variable %s is not set; set it in the environment, or write ${%[1]s:-default}", name)
		}
		return strings.TrimPrefix(fallback, ":-")
	})
	if err != nil {
		return nil, err
	}
	for _, item := range n.Items {
		if item, err = Expand(item, getenv); err != nil {
			return nil, err
		}
		expanded.Items = append(expanded.Items, item)
	}
	for _, field := range n.Fields {
		if field.Value, err = Expand(field.Value, getenv); err != nil {
			return nil, err
		}
		expanded.Fields = append(expanded.Fields, field)
	}
	return expanded, nil
}

func (n *Node) hasDollar() bool {
	return strings.Contains(n.Text, "$") || slices.ContainsFunc(n.Items, (*Node).hasDollar) ||
		slices.ContainsFunc(n.Fields, func(f Field) bool { return f.Value.hasDollar() })
}
