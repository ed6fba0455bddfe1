// Package stored holds the insides of a table, so that the readers can fill in what package table
// does not export.
package stored

// Warning is something about the data that its user should know.
type Warning struct {
	Code, Message string
}

// Variable is one reading of a column: numbers, or a factor if it has levels.
type Variable struct {
	Values   []float64
	Levels   []string
	Warnings []Warning
}

// Column is a named column. Its readings are functions so that only the columns in use are
// interpreted; they are safe to call concurrently.
type Column struct {
	Name     string
	Variable func() (*Variable, error)
	Labels   func() (*Variable, error)
	// Categories is the reading for factor(): Variable, or text where numbers would merge labels.
	Categories func() (*Variable, error)
}

// Ready returns a column that has only one reading.
func Ready(name string, v *Variable) Column {
	get := func() (*Variable, error) { return v, nil }
	return Column{Name: name, Variable: get, Labels: get, Categories: get}
}

// Contents is all that a table holds.
type Contents struct {
	Rows     int
	Columns  []Column
	RowNames func() *Variable // nil if there are none
	Warnings []Warning
	// Elsewhere says where else in the file a column that the table lacks may be, or is "".
	Elsewhere string
}

// Table hides its contents from the users of table.Table, which is defined by it.
type Table struct {
	contents Contents
}

// Seal returns a table with the given contents.
func Seal(c Contents) *Table { return &Table{c} }

// Open returns the contents, which must not be changed.
func (t *Table) Open() *Contents { return &t.contents }

// Find returns the index of the first column of that name, or −1.
func (c *Contents) Find(name string) int {
	for i := range c.Columns {
		if c.Columns[i].Name == name {
			return i
		}
	}
	return -1
}

// Failure is an error, with the warnings that came before it and may explain it.
type Failure struct {
	Err      error
	Warnings []Warning
}

func (f *Failure) Error() string { return f.Err.Error() }

func (f *Failure) Unwrap() error { return f.Err }
