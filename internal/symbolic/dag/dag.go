// Package dag walks a graph whose nodes are shared. It is generic so that package expr can import it.
package dag

// PostOrder lists each node under the roots once, after its arguments.
func PostOrder[Node comparable](args func(Node) []Node, roots ...Node) []Node {
	var order []Node
	seen := map[Node]bool{}
	var visit func(Node)
	visit = func(n Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, arg := range args(n) {
			visit(arg)
		}
		order = append(order, n)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}
