package delimited

import (
	"bytes"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// batchSize keeps the text of a batch in the first-level cache while each column passes over it.
const batchSize = 256

// quickParser takes the ordinary rows: each on one line, with the right number of cells and a number
// among them. It reads a batch of rows column by column, so that no cell waits for the one before and
// each column's branches stay predictable.
type quickParser struct {
	separator Separator
	mark      byte
	width     int
	trailing  int // empty cells after the last column
	batch     int // shrinks where few rows are ordinary
	scanners  [128]*cells.ShortScanner
	starts    [batchSize + 1]int32
	positions [batchSize]int32
}

func newQuickParser(separator Separator, mark byte, width, trailing int) *quickParser {
	return &quickParser{separator: separator, mark: mark, width: width, trailing: trailing, batch: batchSize}
}

// rows stores some of the ordinary rows that text[at:] starts with, and returns how many and where
// they end.
func (q *quickParser) rows(text []byte, at int, part *cells.Part) (rows, next int) {
	tried := 0
	for most := min(q.batch, part.Room()); tried < most && at < len(text); tried++ {
		q.starts[tried], q.positions[tried] = int32(at), int32(at)
		at += bytes.IndexByte(text[at:], '\n') + 1
	}
	q.starts[tried] = int32(at)
	text, rows = text[:len(text)+slack], tried
	for column := 0; column < q.width && rows > 0; column++ {
		ending := byte(q.separator)
		if column == q.width-1 && q.trailing == 0 {
			ending = '\n'
			if q.starts[1] > 1 && text[q.starts[1]-2] == '\r' {
				ending = '\r'
			}
		}
		rows = q.column(text, q.positions[:rows], ending, part, column)
	}
	for i := range rows {
		if !part.HasNumber(part.Rows+i) || q.trailing > 0 && !q.endsEmpty(text[q.positions[i]:q.starts[i+1]]) {
			rows = i
			break
		}
	}
	if rows < tried {
		part.Forget(rows, tried)
	}
	q.batch = min(2*rows+1, batchSize)
	return rows, int(q.starts[rows])
}

func (q *quickParser) endsEmpty(rest []byte) bool {
	return len(rest) >= q.trailing && bytes.Count(rest[:q.trailing-1], []byte{byte(q.separator)}) == q.trailing-1 &&
		(rest[q.trailing-1] == '\n' || rest[q.trailing-1] == '\r')
}

func (q *quickParser) scanner(ending byte) *cells.ShortScanner {
	if q.scanners[ending] == nil {
		q.scanners[ending] = cells.NewShortScanner(q.mark, ending)
	}
	return q.scanners[ending]
}

// column reads the cell at each position and moves the position past its ending. It returns how many
// rows come before the first that is not ordinary.
func (q *quickParser) column(text []byte, positions []int32, ending byte, part *cells.Part, column int) int {
	if text[positions[0]] == ' ' || q.separator == Blanks {
		for i, at := range positions {
			for text[at] == ' ' {
				at++
			}
			positions[i] = at
		}
	}
	if text[positions[0]] == '"' && q.quotedNumbers(text, positions, ending, part, column) {
		return len(positions)
	}
	scanner, values := q.scanner(ending), part.Values[column*part.Stride+part.Rows:]
	for i, misses := 0, 0; i < len(positions); i++ {
		if misses < 4 { // else the column is text or long numbers
			n := scanner.Scan(text, positions[i:], part, column, part.Rows+i)
			i += n
			if i == len(positions) {
				break
			}
			misses++
			if n > 0 {
				misses = 0
			}
		}
		value, next, padded := q.cell(text, int(positions[i]), ending, part, column)
		if next == 0 {
			return i
		}
		values[i], positions[i] = value, int32(next)
		if padded > 0 {
			part.Pad(column, part.Rows+i, padded)
		}
	}
	return len(positions)
}

// quotedNumbers reads the cells if all are short numbers in quotes.
func (q *quickParser) quotedNumbers(text []byte, positions []int32, ending byte, part *cells.Part, column int) bool {
	var room [batchSize]int32
	inside := room[:len(positions)]
	for i, at := range positions {
		if text[at] != '"' {
			return false
		}
		inside[i] = at + 1
	}
	if q.scanner('"').Scan(text, inside, part, column, part.Rows) < len(inside) {
		return false
	}
	for _, at := range inside {
		if text[at] != ending {
			return false
		}
	}
	for i, at := range inside {
		positions[i] = at + 1
	}
	return true
}

// cell reads a cell that is padded, quoted, long or text. It returns where the next one starts, or 0
// if the row needs the general path.
func (q *quickParser) cell(text []byte, at int, ending byte, part *cells.Part, column int) (value float64, next int, padded uint8) {
	for text[at] == ' ' {
		at++
	}
	stop := byte(q.separator)
	quoted := text[at] == '"'
	if quoted {
		at, stop = at+1, '"'
	}
	size := 0
	if text[at] <= '9' {
		value, size, padded = cells.ScanPlain(text[at:], q.mark)
	}
	end := at + size
	for text[end] != stop && text[end] >= ' ' {
		end++
	}
	cell := text[at:end]
	if quoted {
		if text[end] != '"' || text[at] == ' ' {
			return 0, 0, 0
		}
		end++
	}
	for q.separator == Blanks && ending != ' ' && text[end] == ' ' {
		end++
	}
	for len(cell) > 0 && cell[len(cell)-1] == ' ' {
		cell = cell[:len(cell)-1]
	}
	if text[end] != ending || len(cell) == 0 && q.separator == Blanks {
		return 0, 0, 0
	}
	if size == 0 || size < len(cell) {
		value, padded = part.Word(column, cell), 0
	}
	return value, end + 1, padded
}
