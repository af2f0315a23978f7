package uncertainty

// chunkTrials is how many trials are drawn from one seeding of each stream. It is fixed, so that the
// draws do not depend on how the chunks are dealt to cores.
const chunkTrials = 8192

// A program replays the formulas behind some values on blocks of trials. Every source, input and output
// has a column that holds its value in each trial of the block.
type program struct {
	streams streamNumbers
	columns int
	draws   []draw
	lines   []line
	calls   []call // in the order they must run
	results []operand

	sourceColumn map[ID]int
	callOf       map[replayKey]int
}

// An operand is a column, or a constant where the column is negative.
type operand struct {
	column   int
	constant float64
}

// A line fills a column with an estimate plus a weighted sum of source columns.
type line struct {
	column  int
	x       float64
	sources []int
	weights []float64
}

// A call runs a formula. An output that nothing reads has a negative column.
type call struct {
	f       Func
	inputs  []operand
	outputs []int
}

type replayKey struct {
	step       *step
	sharedOnly bool
}

func compile(values []Value, streams streamNumbers) *program {
	p := &program{streams: streams, sourceColumn: map[ID]int{}, callOf: map[replayKey]int{}}
	for _, v := range values {
		p.results = append(p.results, p.operand(v, false))
	}
	return p
}

func (p *program) newColumn() int {
	p.columns++
	return p.columns - 1
}

// operand arranges for v to be computed, with only shared sources drawn if sharedOnly is set.
func (p *program) operand(v Value, sharedOnly bool) operand {
	if v.step == nil {
		return p.linearOperand(v, sharedOnly)
	}
	key := replayKey{v.step, sharedOnly || v.sharedOnly}
	i, planned := p.callOf[key]
	if !planned {
		c := call{f: v.step.f, outputs: make([]int, v.step.outputs)}
		for _, in := range v.step.inputs {
			c.inputs = append(c.inputs, p.operand(in, key.sharedOnly))
		}
		for j := range c.outputs {
			c.outputs[j] = -1
		}
		i, p.calls = len(p.calls), append(p.calls, c)
		p.callOf[key] = i
	}
	if p.calls[i].outputs[v.output] < 0 {
		p.calls[i].outputs[v.output] = p.newColumn()
	}
	return operand{column: p.calls[i].outputs[v.output]}
}

func (p *program) linearOperand(v Value, sharedOnly bool) operand {
	l := line{x: v.x}
	for _, c := range v.components {
		if sharedOnly && !c.Source.Shared {
			continue
		}
		column, planned := p.sourceColumn[c.Source.ID()]
		if !planned {
			column = p.newColumn()
			p.sourceColumn[c.Source.ID()] = column
			p.draws = append(p.draws, p.streams.draw(c.Source, column))
		}
		l.sources, l.weights = append(l.sources, column), append(l.weights, c.U)
	}
	if len(l.sources) == 0 {
		return operand{column: -1, constant: v.x}
	}
	l.column = p.newColumn()
	p.lines = append(p.lines, l)
	return operand{column: l.column}
}

// A worker holds one goroutine's columns and generators.
type worker struct {
	*program
	block      int
	cells      []float64
	generators []generator
	x, y       []float64
}

func (p *program) newWorker() *worker {
	const cellsInMemory = 1 << 20
	w := &worker{program: p, block: max(1, min(512, cellsInMemory/max(1, p.columns)))}
	w.cells = make([]float64, p.columns*w.block)
	w.generators = make([]generator, len(p.draws))
	var inputs, outputs int
	for _, c := range p.calls {
		inputs, outputs = max(inputs, len(c.inputs)), max(outputs, len(c.outputs))
	}
	const cacheLine = 16 // spare room, so that two workers never write to one line
	w.x, w.y = make([]float64, inputs+cacheLine), make([]float64, outputs+cacheLine)
	return w
}

func (w *worker) column(i, n int) []float64 { return w.cells[i*w.block:][:n] }

// runChunk fills the chunk's part of each result's outcomes, and returns how many trials that was.
func (w *worker) runChunk(seed uint64, chunk int, outcomes [][]float64) int {
	for i, d := range w.draws {
		w.generators[i].seed(d, seed, chunk)
	}
	first := chunk * chunkTrials
	end := min(first+chunkTrials, len(outcomes[0]))
	for start := first; start < end; start += w.block {
		n := min(w.block, end-start)
		w.runBlock(n)
		for i, result := range w.results {
			out := outcomes[i][start : start+n]
			if result.column >= 0 {
				copy(out, w.column(result.column, n))
				continue
			}
			for t := range out {
				out[t] = result.constant
			}
		}
	}
	return end - first
}

func (w *worker) runBlock(n int) {
	for i, d := range w.draws {
		w.generators[i].fill(d, w.column(d.column, n))
	}
	for _, l := range w.lines {
		out := w.column(l.column, n)
		for t := range out {
			out[t] = l.x
		}
		for k, source := range l.sources {
			weight := l.weights[k]
			for t, e := range w.column(source, n) {
				out[t] += weight * e
			}
		}
	}
	for _, c := range w.calls {
		x, y := w.x[:len(c.inputs)], w.y[:len(c.outputs)]
		for t := range n {
			for i, in := range c.inputs {
				if in.column < 0 {
					x[i] = in.constant
				} else {
					x[i] = w.cells[in.column*w.block+t]
				}
			}
			c.f(x, y)
			for j, column := range c.outputs {
				if column >= 0 {
					w.cells[column*w.block+t] = y[j]
				}
			}
		}
	}
}
