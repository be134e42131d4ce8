// Package dag orders and walks a dependency graph whose nodes are 0 to n−1.
package dag

import (
	"slices"
	"sync"
)

// Graph lists, for each node, the nodes that it needs.
type Graph [][]int

// Order returns the nodes in their own order, but each after those that it
// needs. If there is none, it returns a cycle, in which each node needs the next.
func (g Graph) Order() (order, cycle []int) {
	const unseen, open, placed = 0, 1, 2
	marks := make([]uint8, len(g))
	var path []int
	var visit func(node int) bool
	visit = func(node int) bool {
		if marks[node] == open {
			cycle = path[slices.Index(path, node):]
		}
		if marks[node] != unseen {
			return cycle == nil
		}
		marks[node], path = open, append(path, node)
		for _, needed := range g[node] {
			if !visit(needed) {
				return false
			}
		}
		marks[node], path, order = placed, path[:len(path)-1], append(order, node)
		return true
	}
	for node := range g {
		if !visit(node) {
			return nil, cycle
		}
	}
	return order, nil
}

// Walk visits each node once all that it needs have succeeded, on that many
// goroutines. What needs a failed node is skipped. The graph must have no cycle.
func (g Graph) Walk(workers int, visit func(node int) (ok bool)) {
	waiting, dependants := make([]int, len(g)), make([][]int, len(g))
	ready := make(chan int, len(g))
	var pending sync.WaitGroup
	for node, needs := range g {
		for _, needed := range needs {
			dependants[needed] = append(dependants[needed], node)
		}
		if waiting[node] = len(needs); len(needs) == 0 {
			pending.Add(1)
			ready <- node
		}
	}
	var mutex sync.Mutex
	release := func(node int) {
		mutex.Lock()
		defer mutex.Unlock()
		for _, dependant := range dependants[node] {
			if waiting[dependant]--; waiting[dependant] == 0 {
				pending.Add(1)
				ready <- dependant
			}
		}
	}
	for range workers {
		go func() {
			for node := range ready {
				if visit(node) {
					release(node)
				}
				pending.Done()
			}
		}()
	}
	pending.Wait()
	close(ready)
}
