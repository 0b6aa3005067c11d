package output

import (
	"os"

	"golang.org/x/sys/unix"
)

func startWriteback(f *os.File, offset, length int64) {
	_ = unix.SyncFileRange(int(f.Fd()), offset, length, unix.SYNC_FILE_RANGE_WRITE) // Sync reports any failure.
}

func freeSpace(f *os.File) (bytes int64, known bool) {
	var stats unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &stats) != nil || stats.Blocks == 0 {
		return 0, false
	}
	return int64(stats.Bfree * uint64(stats.Bsize)), true
}
