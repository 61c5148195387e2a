package cli

import (
	"fmt"
	"path"
	"path/filepath"
	"strings"
)

// outputNames are the files' own without their endings. Those that clash get
// their folders, or else their endings, or else their places in the list.
func outputNames(files []string) []string {
	const folders = 2
	names := make([]string, len(files))
	for attempt := range folders + 3 {
		uses := map[string]int{}
		for _, name := range names {
			uses[strings.ToLower(name)]++
		}
		for i, file := range files {
			if names[i] != "" && uses[strings.ToLower(names[i])] == 1 {
				continue
			}
			parts := strings.Split(strings.TrimSuffix(filepath.ToSlash(file), ".gz"), "/")
			last := &parts[len(parts)-1]
			ending := path.Ext(*last)
			switch *last = strings.TrimSuffix(*last, ending); {
			case attempt <= folders:
				names[i] = fileName(parts[max(len(parts)-1-attempt, 0):]...)
			case attempt == folders+1:
				names[i] = fileName(*last, strings.TrimPrefix(ending, "."))
			default:
				names[i] = fileName(*last, strings.TrimPrefix(ending, "."), fmt.Sprint(i+1))
			}
		}
	}
	return names
}
