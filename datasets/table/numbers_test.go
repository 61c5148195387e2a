package table_test

import (
	"fmt"
	"testing"

	"github.com/sleepfold/sleepfold/datasets/table"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestNumbersAsSpreadsheetsSaveThem(t *testing.T) {
	for _, text := range []string{
		"1.5,2,3\n4,NaN,6\n",
		"\uFEFF1.5,2,3\r\n\r\n4,,6",
		"1.5,2,3\r4,NA,6\r",
		"1,5;2;3;\n;;;\n4;;6;\n",
		"sep=;\n1,5;2;3\n4;nan;6\n",
		"1,5\t2\t3\n4\t\t6\n",
		`"1.5", "2", 3 ` + "\n4, , 6e0\n",
		"\xff\xfe1\x00.\x005\x00,\x002\x00,\x003\x00\n\x004\x00,\x00,\x006\x00",
	} {
		rows, err := table.Numbers([]byte(text))
		if err != nil || len(rows) != 2 || fmt.Sprint(rows[0].Values, rows[1].Values) != "[1.5 2 3] [4 NaN 6]" {
			t.Errorf("%q: got %v, %v", text, rows, err)
		}
	}
}

func TestNumbersNamesThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"1,2\n\n3,x\n":  `line 3, column 2: "x" is not a number`,
		"1,Inf\n":       "line 1, column 2",
		"\"1,234\",2\n": "line 1, column 1",
		"1\n2\xb5\n":    "line 2 is not UTF-8",
	} {
		_, err := table.Numbers([]byte(text))
		testenv.WantError(t, err, want)
	}
}
