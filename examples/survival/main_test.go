package main

import (
	"testing"

	"github.com/autoinfl/autoinfl/examples/internal/exampletest"
)

func TestOutput(t *testing.T) { exampletest.Check(t, run) }
