//go:build !linux

package output

import "os"

func startWriteback(*os.File, int64, int64) {}

func freeSpace(*os.File) (bytes int64, known bool) { return 0, false }
