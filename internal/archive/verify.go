package archive

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/coalesce/coalesce/internal/cli"
	"github.com/coalesce/coalesce/internal/output"
	"github.com/coalesce/coalesce/pkg/models"
)

func (f *File) differs(format string, args ...any) error {
	return cli.Hinted(fmt.Errorf("%s: %s", f.Path, fmt.Sprintf(format, args...)), "it is not as it was written; the same request and seed give the samples again")
}

// CheckBytes compares the file with its checksum, unless that is inside it.
func (f *File) CheckBytes() error {
	if f.format.Inside && f.FileSHA256 == "" {
		return nil
	}
	sum, err := output.Checksum(f.bytes())
	if err == nil && sum != f.FileSHA256 {
		return f.differs("its SHA-256 is %s, and its provenance has %s", sum, models.Quote(f.FileSHA256))
	}
	return err
}

// CheckSamples compares the samples of a file that has its checksum inside it.
func (f *File) CheckSamples(ctx context.Context) error {
	if !f.format.Inside {
		return nil
	}
	if err := f.checkDigest(ctx, f.format.Read(f.source(), f.From, f.Count)); err != nil {
		return cmp.Or(ctx.Err(), f.differs("%v", err))
	}
	return nil
}

func (f *File) checkDigest(ctx context.Context, samples iter.Seq2[output.Sample, error]) error {
	digest := f.format.NewDigest()
	for s, err := range samples {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		digest.Add(s)
	}
	if digest.String() != f.SamplesSHA256 {
		return fmt.Errorf("its samples' SHA-256 is %s, and its provenance has %s", digest, models.Quote(f.SamplesSHA256))
	}
	return nil
}

// IsPicture reports whether the file's samples can be compared only all together.
func (f *File) IsPicture() bool { return f.format.Draw != nil }

// Replan runs the request's pilot again, so that nothing rests on the file's word.
func (f *File) Replan(ctx context.Context) (models.Plan, error) {
	if f.SamplerVersion != f.model.Version {
		return models.Plan{}, cli.Hinted(
			fmt.Errorf("%s: it is from version %d of the sampler for %s, and this program has version %d", f.Path, f.SamplerVersion, f.model.Name, f.model.Version),
			"only a release with that version can draw its samples again; `coalesce version` lists them")
	}
	plan, err := f.task.Pilot(ctx, nil)
	if err == nil && (f.Plan == nil || *f.Plan != plan) {
		return plan, f.differs("its plan is not the one that its request and seed give")
	}
	return plan, err
}

// Compare draws count samples from an index on again, and compares them with the file's.
func (f *File) Compare(ctx context.Context, plan models.Plan, from, count uint64) error {
	drawn := f.draw(ctx, plan, from, from+count)
	if f.IsPicture() {
		if err := f.checkDigest(ctx, drawn); err != nil {
			return cmp.Or(ctx.Err(), f.differs("%v", err))
		}
		return nil
	}
	next, stop := iter.Pull2(drawn)
	defer stop()
	for stored, err := range f.format.Read(f.source(), from, count) {
		if err != nil {
			return f.differs("%v", err)
		}
		again, err, _ := next()
		if err != nil {
			return err
		}
		if what := stored.Differs(again); what != "" {
			return f.differs("sample %d differs in its %s from what the request and seed give", stored.Index, what)
		}
	}
	return nil
}

func (f *File) draw(ctx context.Context, plan models.Plan, from, end uint64) iter.Seq2[output.Sample, error] {
	return func(yield func(output.Sample, error) bool) {
		for first := from - from%plan.BlockSize; first < end; first += plan.BlockSize {
			batch, err := f.task.Sample(ctx, plan, first, int(min(plan.BlockSize, end-first)), nil)
			if err != nil {
				yield(output.Sample{}, err)
				return
			}
			for i := int(max(from, first) - first); i < batch.Len(); i++ {
				if !yield(output.SampleOf(batch, i), nil) {
					return
				}
			}
		}
	}
}
