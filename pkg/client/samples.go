package client

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"github.com/coalesce/coalesce/pkg/models"
)

// Samples sends a request's samples to sink, following a running request until
// it ends. If it returns an error, sink has not had them all.
func (c *Client) Samples(ctx context.Context, id string, selection Selection, sink Sink) error {
	query := fmt.Sprintf("/samples?format=blocks&from=%d&partial=%t", selection.From, selection.Partial)
	response, err := c.send(ctx, http.MethodGet, requestPath(id, query), nil)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	err = readBlocks(response.Body, sink)
	if cut, ok := err.(cutShort); ok { //nolint:errorlint // Only readBlocks's own error is meant, not the sink's.
		// The coordinator breaks off when the request fails.
		if status, statusErr := c.Status(ctx, id); statusErr == nil && status.Err() != nil {
			return status.Err()
		}
		return c.unreachable(ctx, cut.error)
	}
	return err
}

// Err returns why a request that has ended has no samples, or else nil.
func (s Status) Err() error {
	switch {
	case s.Error != nil:
		return s.Error
	case s.State == Cancelled:
		return &Error{
			Status: http.StatusConflict,
			Detail: fmt.Sprintf("the request was cancelled after %d of %d samples", s.Available, s.N),
			Hint:   "submit it again with the same seed, or fetch what there is with --partial",
		}
	}
	return nil
}

// cutShort is a failure of the connection.
type cutShort struct{ error }

// readBlocks reads the "blocks" format: frames, each with its length in front,
// that hold the header and then the batches.
func readBlocks(r io.Reader, sink Sink) error {
	var frame bytes.Buffer
	next := func() error {
		var size uint32
		err := binary.Read(r, binary.LittleEndian, &size)
		if frame.Reset(); err == nil {
			_, err = io.CopyN(&frame, r, int64(size))
		}
		if err != nil {
			return cutShort{err}
		}
		return nil
	}
	if err := next(); err != nil {
		return err
	}
	var header Header
	if err := json.Unmarshal(frame.Bytes(), &header); err != nil {
		return fmt.Errorf("the samples' header is damaged: %w", err)
	}
	if err := sink.Begin(header); err != nil {
		return err
	}
	for got := uint64(0); got < header.Count; {
		if err := next(); err != nil {
			return err
		}
		batch, err := models.DecodeBatch(header.Shape, frame.Bytes())
		if err != nil {
			return err
		}
		if batch.First != header.From+got || uint64(batch.Len()) > header.Count-got {
			return fmt.Errorf("the coordinator sent %d samples from %d where sample %d was due", batch.Len(), batch.First, header.From+got)
		}
		if err := sink.Write(batch); err != nil {
			return err
		}
		got += uint64(batch.Len())
	}
	return nil
}
