// Package beamstudy runs a study on Apache Beam, and gives the table that package study gives on one
// machine. It is a module of its own, so that only those who use it download Beam.
package beamstudy

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"

	"github.com/autoinfl/autoinfl/internal/output/safetext"
	"github.com/autoinfl/autoinfl/schemes"
)

// ownSchemes are functions, which cannot be sent to a worker. Each worker runs this same program, and so
// passes through Main and sets them for itself.
var ownSchemes []schemes.Scheme

// Main is a whole program: it reads --study, --output, --bundle and Beam's own flags, runs the study, and
// exits if that fails. Schemes of your own are studied beside those that the file names.
func Main(own ...schemes.Scheme) {
	ownSchemes = own
	path := flag.String("study", "", "the study `file`")
	output := flag.String("output", "", "the `directory` for the tables and plots, such as gs://bucket/run; the workers must reach it")
	size := flag.Int("bundle", 100, "the most `replicates` in one piece of work")
	flag.Parse()
	beam.Init() // a worker does not return from this

	if *path == "" || *output == "" || *size < 1 || flag.NArg() > 0 {
		exit(2, errors.New("give --study FILE and --output DIRECTORY, a --bundle of at least 1, and nothing but flags"))
	}
	if err := launch(context.Background(), *path, *output, *size); err != nil {
		exit(1, err)
	}
}

func exit(status int, err error) {
	fmt.Fprintln(os.Stderr, "autoinfl-beam:", safetext.Terminal(err.Error()))
	os.Exit(status)
}

func launch(ctx context.Context, path, output string, size int) error {
	source, s, err := readSource(ctx, path)
	if err != nil {
		return err
	}
	if err := checkWritable(ctx, output); err != nil {
		return fmt.Errorf("cannot write in %q: %w", output, err)
	}
	return beamx.Run(ctx, newPipeline(source, s.Parts(size), output))
}

// checkWritable fails now, and not once all the work is done.
func checkWritable(ctx context.Context, directory string) error {
	probe := inDirectory(directory, draftName())
	files, err := filesystem.New(ctx, probe)
	if err != nil {
		return err
	}
	defer files.Close()
	if err := filesystem.Write(ctx, files, probe, nil); err != nil {
		return err
	}
	if remover, can := files.(filesystem.Remover); can {
		return remover.Remove(ctx, probe)
	}
	return nil
}
