package load_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/autoinfl/autoinfl/table/load"
)

func ExampleFile() {
	data, err := load.File(context.Background(), "../../testdata/stackloss.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Rows(), data.Names())
	// Output: 21 [Air.Flow Water.Temp Acid.Conc. stack.loss]
}

// The separator and the decimal mark are detected. The order of day and month cannot be.
func ExampleRead() {
	const file = "visit;weight\n01/02/1970;3,45\n01/03/1970;NA\n"
	for _, options := range []load.Options{{}, {DateOrder: "dmy"}} {
		data, err := load.Read(context.Background(), strings.NewReader(file), options)
		if err != nil {
			log.Fatal(err)
		}
		for _, name := range data.Names() {
			if column, err := data.Column(name); err != nil {
				fmt.Println(err)
			} else {
				fmt.Println(name, column.Values())
			}
		}
	}
	// Output:
	// column "visit", row 1 (line 2): the date "01/02/1970" is ambiguous, and no other settles the order of day and month; give --date-order dmy or mdy
	// weight [3.45 NaN]
	// visit [31 59]
	// weight [3.45 NaN]
}
