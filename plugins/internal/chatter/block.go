package chatter

// block has one value for each node of an element. The solver spends its time
// on these, so their loops are written out.
type block [order]float64

var _ [5]float64 = block{}

// add adds k·x.
func (y *block) add(k float64, x *block) {
	y[0] += k * x[0]
	y[1] += k * x[1]
	y[2] += k * x[2]
	y[3] += k * x[3]
	y[4] += k * x[4]
}

// addEach adds k·a·b, node by node.
func (y *block) addEach(k float64, a, b *block) {
	y[0] += k * a[0] * b[0]
	y[1] += k * a[1] * b[1]
	y[2] += k * a[2] * b[2]
	y[3] += k * a[3] * b[3]
	y[4] += k * a[4] * b[4]
}

func (y *block) dot(x *block) float64 {
	return (y[0]*x[0] + y[1]*x[1]) + (y[2]*x[2] + y[3]*x[3]) + y[4]*x[4]
}

// addColumns adds the columns, each times its weight.
func (y *block) addColumns(columns []block, weights []float64) {
	y0, y1, y2, y3, y4 := y[0], y[1], y[2], y[3], y[4]
	columns = columns[:len(weights)]
	for i, w := range weights {
		c := &columns[i]
		y0, y1, y2, y3, y4 = y0+w*c[0], y1+w*c[1], y2+w*c[2], y3+w*c[3], y4+w*c[4]
	}
	y[0], y[1], y[2], y[3], y[4] = y0, y1, y2, y3, y4
}

// A matrix of d·order rows is d runs of columns, each run for the nodes of one axis.

// addProduct adds the matrix times x to y, which has a block for each axis.
func addProduct(y []block, matrix []block, x []float64) {
	for a := range y {
		y[a].addColumns(matrix[a*len(x):], x)
	}
}

// invert is Gauss and Jordan's, in place, by columns. An element's matrix is near to
// a lower triangle with a unit diagonal, so it needs no pivoting.
func invert(matrix []block, d int) {
	n := d * order
	for k := range n {
		run, node := k/order*n, k%order
		over := 1 / matrix[run+k][node]
		var pivot [3]block
		for a := range d {
			pivot[a].add(over, &matrix[a*n+k])
			matrix[a*n+k] = block{}
		}
		matrix[run+k][node], pivot[k/order][node] = 1, 1-over
		for column := range n {
			factor := -matrix[run+column][node]
			for a := range d {
				matrix[a*n+column].add(factor, &pivot[a])
			}
		}
	}
}

func resize[T any](list []T, size int) []T {
	if cap(list) < size {
		return make([]T, size, size+size/2)
	}
	return list[:size]
}

func zeroed[T any](list []T, size int) []T {
	list = resize(list, size)
	clear(list)
	return list
}
