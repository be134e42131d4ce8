package core

import (
	"fmt"
	"strings"

	"github.com/chipform/chipform/core/internal/dag"
	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas/formats"
)

// graph is a spec whose declarations have been put in order.
type graph struct {
	spec         *lang.Spec
	lock         lang.Lock
	declarations []*lang.Declaration
	needs        dag.Graph
	order        []int
}

func (e *Engine) loadGraph(dir string) (*graph, []formats.Diagnostic) {
	lock, diagnostics := lang.ReadLock(dir)
	if diagnostics != nil {
		return nil, diagnostics
	}
	spec, diagnostics := lang.Load(dir, e.pinnedModules(lock))
	if spec == nil {
		return nil, diagnostics
	}
	return graphOf(spec, lock)
}

func graphOf(spec *lang.Spec, lock lang.Lock) (*graph, []formats.Diagnostic) {
	g := &graph{spec: spec, lock: lock, declarations: spec.Declarations(), needs: make(dag.Graph, len(spec.Declarations()))}
	nodes := make(map[string]int, len(g.declarations))
	for node, d := range g.declarations {
		nodes[d.Address] = node
	}
	for node, d := range g.declarations {
		for _, address := range d.Needs {
			g.needs[node] = append(g.needs[node], nodes[address])
		}
	}
	var cycle []int
	if g.order, cycle = g.needs.Order(); cycle != nil {
		return nil, []formats.Diagnostic{g.declarations[cycle[0]].Fault("Cycle in the spec", g.describeCycle(cycle))}
	}
	return g, nil
}

func (g *graph) describeCycle(cycle []int) string {
	const longest = 50
	var addresses []string
	for _, node := range cycle[:min(len(cycle), longest)] {
		addresses = append(addresses, g.declarations[node].Address)
	}
	if len(cycle) > longest {
		addresses = append(addresses, fmt.Sprintf("%d more", len(cycle)-longest))
	}
	return "Each of these needs the next, so none can come first: " + strings.Join(append(addresses, addresses[0]), " → ") + ". Remove one of the references."
}

// Graph returns the declarations of the spec in a folder, each after those that
// it needs. It starts no plugin.
func (e *Engine) Graph(dir string) ([]formats.Node, []formats.Diagnostic) {
	g, diagnostics := e.loadGraph(dir)
	if g == nil {
		return nil, diagnostics
	}
	nodes := make([]formats.Node, len(g.order))
	for i, node := range g.order {
		d := g.declarations[node]
		nodes[i] = formats.Node{Address: d.Address, Type: d.Type, Needs: append([]string{}, d.Needs...)}
	}
	return nodes, nil
}
