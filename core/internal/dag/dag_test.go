package dag

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

func TestOrderAndWalkRespectEveryNeed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		rank, g := random.Perm(30), make(Graph, 30)
		for range 50 {
			if a, b := random.IntN(30), random.IntN(30); rank[a] > rank[b] {
				g[a] = append(g[a], b)
			}
		}
		order, _ := g.Order()
		broken, visited := random.IntN(30), make([]atomic.Bool, 30)
		g.Walk(4, func(node int) bool {
			if slices.ContainsFunc(g[node], func(n int) bool { return !visited[n].Load() }) || visited[node].Swap(true) {
				t.Errorf("%d is visited too early or twice in %v", node, g)
			}
			return node != broken
		})
		for place, node := range order {
			blocked := slices.ContainsFunc(g[node], func(n int) bool { return n == broken || !visited[n].Load() })
			if len(order) != 30 || visited[node].Load() == blocked || slices.ContainsFunc(g[node], func(n int) bool { return slices.Index(order, n) > place }) {
				t.Fatalf("node %d of %v, with %d broken, in the order %v", node, g, broken, order)
			}
		}
	}
}

func TestACycleHoldsOnlyItsOwnNodes(t *testing.T) {
	if _, cycle := (Graph{{1}, {4, 2}, {3}, {1}, {}}).Order(); !slices.Equal(cycle, []int{1, 2, 3}) {
		t.Errorf("got %v", cycle)
	}
}
