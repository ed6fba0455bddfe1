package sparse

// link is an entry of the head that lies in a row of the tail.
//
// A column of the head meets the tail at scattered places. Taken column by column, nearly each would miss
// the cache. So all that joins two rows of the tail is done apart, for one band of rows at a time.
type link struct {
	at       int32
	pivot    int32 // where its column starts
	from, to int32 // the column's entries in the tail
}

func (p *Pattern) link() {
	p.links = make([][]link, (p.tail+wide-1)/wide)
	for j := range p.head {
		pivot, to := int32(p.starts[j]), int32(p.starts[j+1])
		from := pivot + 1 + p.inHead[j]
		for at := from; at < to; at++ {
			band := (int(p.rows[at]) - p.head) / wide
			p.links[band] = append(p.links[band], link{at, pivot, from, to})
		}
	}
}

func (p *Pattern) eachBand(do func(links []link)) {
	square{n: p.tail}.bands(func(lo, _ int) { do(p.links[lo/wide]) })
}

// reduceTail takes dllᵀ from the lower triangle of the tail, for each factored column of the head.
func (p *Pattern) reduceTail(a []float64) {
	p.eachBand(func(links []link) {
		for _, k := range links {
			row, columns := a[p.tailRow(p.rows[k.at]):], p.rows[k.from:k.at+1]
			l, weight := a[k.from:][:len(columns)], a[k.pivot]*a[k.at]
			for i, column := range columns {
				row[column] -= weight * l[i]
			}
		}
	})
}

// moveReduction is the derivative of [Pattern.reduceTail], where the head of change holds ḋ and l̇.
func (p *Pattern) moveReduction(change, factor []float64) {
	p.eachBand(func(links []link) {
		for _, k := range links {
			row, columns := change[p.tailRow(p.rows[k.at]):], p.rows[k.from:k.at+1]
			l, lDot := factor[k.from:][:len(columns)], change[k.from:][:len(columns)]
			weight := factor[k.pivot] * factor[k.at]
			weightDot := change[k.pivot]*factor[k.at] + factor[k.pivot]*change[k.at]
			for i, column := range columns {
				row[column] -= weightDot*l[i] + weight*lDot[i]
			}
		}
	})
}

// spreadTail sets each link of the inverse to the tail's share of −Sl.
func (p *Pattern) spreadTail(inverse, factor []float64) {
	p.eachBand(func(links []link) {
		for _, k := range links {
			row, columns := inverse[p.tailRow(p.rows[k.at]):], p.rows[k.from:k.to]
			l, sum := factor[k.from:][:len(columns)], 0.0
			for i, column := range columns {
				sum += row[column] * l[i]
			}
			inverse[k.at] = -sum
		}
	})
}

// moveSpread sets each link of out to the derivative of [Pattern.spreadTail], where change holds l̇ and Ṡ.
func (p *Pattern) moveSpread(out, change, inverse, factor []float64) {
	p.eachBand(func(links []link) {
		for _, k := range links {
			start, columns := p.tailRow(p.rows[k.at]), p.rows[k.from:k.to]
			s := inverse[start:]
			sDot := change[start:][:len(s)]
			l, lDot, sum := factor[k.from:][:len(columns)], change[k.from:][:len(columns)], 0.0
			for i, column := range columns {
				sum += sDot[column]*l[i] + s[column]*lDot[i]
			}
			out[k.at] = -sum
		}
	})
}
