package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets/table"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/xuri/excelize/v2"
)

// columns returns the headings and values of a table.
func columns(data []byte) (string, error) {
	t, err := table.Open(data)
	if err != nil {
		return "", err
	}
	numbers, err := t.Numbers()
	if err != nil {
		return "", err
	}
	var parts []string
	for i, heading := range numbers.Header {
		values, err := numbers.Column(i)
		if err != nil {
			return "", err
		}
		parts = append(parts, fmt.Sprint(heading, values))
	}
	return strings.ReplaceAll(strings.Join(parts, " "), "column ", ""), nil
}

func TestNumbersAsPeopleSaveThem(t *testing.T) {
	const bare, headed = "{1 } [1.5 4] {2 } [2 NaN] {3 } [3 6]", "{t s} [1.5 4] {ECG µV} [2 5]"
	for text, want := range map[string]string{
		"1.5,2,3\n4,NaN,6\n":                  bare,
		"\uFEFF1.5,2,3\r\n\r\n4,,6":           bare,
		"1.5,2,3\r4,NA,6\r\x1a":               bare,
		"1,5;2;3;\n;;;\n4;;6;\n":              bare,
		"sep=;\n1,5;2;3\n4;nan;6\n":           bare,
		"1,5\t2\t3\n4\t\t6\n":                 bare,
		"% a, remark\n  1.5  2 3 \n4 n/a 6\n": bare,
		`"1.5", "2", 3 ` + "\n4, , 6e0\n":     bare,
		"\xff\xfe1\x00.\x005\x00,\x002\x00,\x003\x00\n\x004\x00,\x00,\x006\x00": bare,

		"t (s),ECG [µV]\n1.5,2\n4,5\n":                                headed,
		"Night 1; Lab 2\nRate;256\n\nt (s);ECG (\xb5V)\n1,5;2\n4;5\n": headed, // the rate's line is no sample
		"# t(s) ECG(µV)\n1.5 2\n4 5\n":                                headed,
		"'t','ECG'\n's','µV'\n1.5,2\n4,5\n":                           headed,

		"[C3-A1]\n0,5\n1\n0,25\n": "{C3-A1 } [0.5 1 0.25]",
	} {
		if got, err := columns([]byte(text)); got != want {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
}

func TestNumbersNamesThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"1,2\n\n3,x\n4,5\n5,6\n6,7":               `line 3, column 2: "x" is not a number`,
		"1,Inf,3\n1,2,3\n":                        "line 1, column 2",
		"x,2\n1,2\n1,2\n":                         "line 1, column 1",
		"1\n#DIV/0!\n2\n3\n4":                     "line 2, column 1",
		"1,2\n\"1,234\",2\n1,2\n1,2\n1,2":         "line 2, column 1",
		"1\n2\x00\n":                              "line 2 holds a zero byte",
		"1\n" + strings.Repeat("1", 5<<20) + "\n": "line 2: it has over 4 MiB",
		"\xd0\xcf\x11\xe0":                        "saved as .xlsx",
		"PK\x03\x04":                              "workbook cannot be read",
	} {
		_, err := columns([]byte(text))
		testenv.WantError(t, err, want)
	}
}

func workbook(t testing.TB) []byte {
	book := excelize.NewFile()
	padded, err := book.NewStyle(&excelize.Style{CustomNumFmt: new("000")})
	testenv.Must(t, err)
	testenv.Must(t, book.SetCellStr("Sheet1", "A1", "Subject"))
	testenv.Must(t, book.SetSheetRow("Sheet1", "A3", &[]string{"Subject ID", "Age (years)"}))
	testenv.Must(t, book.SetSheetRow("Sheet1", "A4", &[]float64{7, 41.5}))
	testenv.Must(t, book.SetCellStyle("Sheet1", "A4", "A4", padded))
	data, err := book.WriteToBuffer()
	testenv.Must(t, err)
	return data.Bytes()
}

func TestHeaderBelowATitle(t *testing.T) {
	for _, data := range [][]byte{workbook(t), []byte("Subject\n\n\"Subject ID\",\"Age (years)\"\n007,41.5\n")} {
		sheet, err := table.Open(data)
		testenv.Must(t, err)
		header, rows, err := sheet.Under(func(h table.Header) bool { return h.Find("subject", "subjectid") >= 0 })
		got := fmt.Sprint(header, err)
		for row, err := range rows {
			got += fmt.Sprint(row, err)
		}
		if want := "[{Subject ID } {Age years}] <nil>{4 [007 41.5] false} <nil>"; got != want {
			t.Errorf("got %s", got)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add([]byte("title\nt (s);\"a\nb\"\n1,5;2\n# c\n4;5\n"))
	f.Add(workbook(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := columns(data); err == nil && strings.Contains(text, "Inf]") && !strings.Contains(string(data), "Inf") {
			t.Errorf("an infinite value in %s", text)
		}
	})
}
