package beamstudy

import (
	"context"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/autoinfl/autoinfl/study"
)

func init() {
	beam.RegisterType(reflect.TypeFor[study.Part]())
	register.DoFn3x1[context.Context, study.Part, func([]byte), error](&runFn{})
	register.DoFn3x1[context.Context, int, func(*[]byte) bool, error](&writeFn{})
	register.Emitter1[[]byte]()
	register.Iter1[[]byte]()
}

// replicatesRun shows a job's progress on the runner's own pages.
var replicatesRun = beam.NewCounter("autoinfl", "replicates")

// newPipeline runs the parts and writes their result. A part has no effect but its sums, and these count
// once however often they arrive, so a runner may repeat any of the work.
func newPipeline(src source, parts []study.Part, output string) *beam.Pipeline {
	pipeline, root := beam.NewPipelineWithRoot()
	// Without the shuffle a runner would fuse the steps, and run every part where the list is made.
	spread := beam.Reshuffle(root, beam.CreateList(root, parts))
	finished := beam.ParDo(root.Scope("Replicates"), &runFn{Source: src}, spread)
	together := beam.GroupByKey(root, beam.AddFixedKey(root, finished))
	beam.ParDo0(root.Scope("Table"), &writeFn{Source: src, Output: output}, together)
	return pipeline
}

type runFn struct {
	Source source
	study  *study.Study
}

func (f *runFn) Setup(ctx context.Context) (err error) {
	f.study, err = f.Source.parse(ctx)
	return err
}

func (f *runFn) ProcessElement(ctx context.Context, part study.Part, emit func([]byte)) error {
	sums, err := f.study.RunPart(ctx, part)
	if err != nil {
		return err
	}
	replicatesRun.Inc(ctx, int64(part.To-part.From))
	emit(sums)
	return nil
}

type writeFn struct {
	Source source
	Output string
}

func (f *writeFn) ProcessElement(ctx context.Context, _ int, next func(*[]byte) bool) error {
	s, err := f.Source.parse(ctx)
	if err != nil {
		return err
	}
	result, err := s.Combine(func(yield func([]byte) bool) {
		var sums []byte
		for next(&sums) {
			if !yield(sums) {
				return
			}
		}
	})
	if err != nil {
		return err
	}
	return writeResult(ctx, f.Output, result)
}
