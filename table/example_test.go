package table_test

import (
	"fmt"
	"log"
	"math"

	"github.com/autoinfl/autoinfl/table"
)

func Example() {
	data, err := table.New(
		table.Numbers("yield", []float64{4.2, math.NaN(), 5.1}),
		table.Text("site", []string{"south", "north", "south"}),
	)
	if err != nil {
		log.Fatal(err)
	}
	site, err := data.Column("site")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Rows(), data.Names())
	fmt.Println(site.Levels(), site.Values())

	_, err = data.Column("yild")
	fmt.Println(err)
	// Output:
	// 3 [yield site]
	// [north south] [1 0 1]
	// no column is named "yild"; did you mean "yield"?
}
