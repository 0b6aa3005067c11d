package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/coalesce/coalesce/internal/cli"
	"github.com/coalesce/coalesce/internal/output"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/models"
)

// A destination is where a request's samples and its report go.
type destination struct {
	path, formatName string
	quiet, warned    bool
	format           output.Format
	header           client.Header // of what was written

	resume   bool
	progress *checkpoint // nil if none is kept
	snapshot func() (json.RawMessage, error)
}

func newDestination(flags *pflag.FlagSet) *destination {
	d := new(destination)
	flags.StringVarP(&d.path, "output", "o", "", "the `FILE` to write: .jsonl, .csv or .npy, or - for standard output (default: only the summary)")
	flags.StringVar(&d.formatName, "format", "", "the `FORMAT`, if the file's ending does not say it")
	flags.BoolVarP(&d.quiet, "quiet", "q", false, "show neither progress nor the summary")
	flags.BoolVar(&d.resume, "resume", false, "go on with the output that the same command left unfinished")
	return d
}

// check finds what is wrong with the destination before any work is done.
func (d *destination) check() (err error) {
	switch {
	case d.resume && (d.path == "" || d.path == "-"):
		return &models.InputError{Place: "--resume", Cause: "there is no file to go on with", Hint: "give the same -o FILE as before"}
	case d.path == "" && d.formatName != "":
		return &models.InputError{Place: "--format", Cause: "there is no output", Hint: "add -o FILE, or -o - for standard output"}
	case d.path == "":
		return nil
	case d.formatName != "":
		d.format, err = output.Find("--format", d.formatName)
	default:
		d.format, err = output.ByEnding("-o", d.path)
	}
	if err != nil || d.path == "-" {
		return err
	}
	if info, err := os.Stat(d.path); err == nil && info.IsDir() {
		return &models.InputError{Place: "-o", Cause: models.Quote(d.path) + " is a directory", Hint: "name a file"}
	}
	if info, err := os.Stat(filepath.Dir(d.path)); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() {
		return &models.InputError{Place: "-o", Cause: "there is no directory " + models.Quote(filepath.Dir(d.path)), Hint: "create it first"}
	}
	return nil
}

// follow shows a request's progress until its samples are written, or with no
// output until it ends.
func (d *destination) follow(ctx context.Context, s service, status client.Status, selection client.Selection) error {
	warn(status.Notes...)
	d.warned = len(status.Notes) > 0
	stop := showProgress(ctx, s, status, d.quiet)
	defer stop()
	if d.path != "" {
		return explain(d.write(ctx, s, status, selection))
	}
	for pause := time.Millisecond; !status.State.Ended() && !selection.Partial; pause = min(pause+pause/8, 100*time.Millisecond) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		var err error
		if status, err = s.Status(ctx, status.ID); err != nil {
			return err
		}
	}
	if selection.Partial {
		return nil
	}
	return status.Err()
}

func (d *destination) write(ctx context.Context, s service, status client.Status, selection client.Selection) error {
	sink, err := d.open(status, &selection)
	if err != nil {
		return err
	}
	file := sink.file
	if err := s.Samples(ctx, status.ID, selection, sink); err != nil {
		// Only a run that was stopped from outside is worth going on with.
		refusal, refused := errors.AsType[*client.Error](err)
		sink.stop(ctx.Err() != nil || refused && refusal.Status == http.StatusServiceUnavailable)
		return err
	}
	defer sink.stop(false)
	// A partial file is never without its mark, nor is a mark left on a whole one.
	mark := d.path + ".partial"
	if d.header.Partial {
		warning := fmt.Sprintf("PARTIAL: only the first %d of the %d samples of request %s; what is finished of a run may be biased toward fast samples\n",
			d.header.From+d.header.Count, status.N, status.ID)
		if fmt.Fprint(os.Stderr, warning); file.Regular() {
			if err := os.WriteFile(mark, []byte(warning), 0o666); err != nil {
				return err
			}
		}
	}
	if err := file.Commit(); err != nil {
		return err
	}
	if text, _ := os.ReadFile(mark); !d.header.Partial && file.Regular() && len(text) > 8 && string(text[:8]) == "PARTIAL:" {
		return os.Remove(mark)
	}
	return nil
}

func explain(err error) error {
	switch {
	case errors.Is(err, output.ErrNoRoom), errors.Is(err, syscall.EFBIG):
		return cli.Hinted(err, "free some space, write to another disk, or ask for fewer samples")
	case errors.Is(err, syscall.EPIPE):
		return cli.Hinted(err, "the reader stopped early; a smaller -n gives the same first samples")
	case errors.Is(err, output.ErrWrite):
		return cli.Hinted(err, "check that the directory can be written to")
	}
	return err
}
