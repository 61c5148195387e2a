package table

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/xuri/excelize/v2"
)

// These bound a workbook, which is far smaller packed than read.
const (
	maxWorkbookBytes = 128 << 20
	maxWorkbookCells = 20_000_000
)

var errOldWorkbook = errors.New("it is an old .xls or a locked workbook, which must be saved as .xlsx or .csv")

// readWorkbook returns the first sheet that has cells, as they are shown: a 7
// with the format 000 is 007.
func readWorkbook(data []byte) (sheet [][]string, err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library trusts its input in places
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			err = fmt.Errorf("the workbook cannot be read (%w)", err)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	for _, name := range book.GetSheetList() {
		rows, err := book.Rows(name)
		if err != nil {
			return nil, err
		}
		cells := 0
		for sheet = nil; rows.Next(); {
			row, err := rows.Columns()
			if err != nil {
				return nil, err
			}
			if cells += len(row); cells > maxWorkbookCells || len(sheet) > excelize.TotalRows {
				return nil, fmt.Errorf("it has over %d cells, the limit", maxWorkbookCells)
			}
			sheet = append(sheet, row)
		}
		if cells > 0 {
			return sheet, nil
		}
	}
	return nil, nil
}
