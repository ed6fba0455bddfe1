//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCtrlCLeavesNoFile(t *testing.T) {
	directory := t.TempDir()
	self, err := os.Executable()
	require.NoError(t, err)
	process := exec.CommandContext(t.Context(), self, "analyze", "-", "--model", "y ~ x", "--calibrate", "100000",
		"--html", filepath.Join(directory, "page.html"), "--plots", filepath.Join(directory, "plots"))
	var stdout, stderr bytes.Buffer
	process.Env, process.Stdout, process.Stderr = append(os.Environ(), asCommand+"=1"), &stdout, &stderr
	stdin, err := process.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, process.Start())

	// This is more than a pipe holds, so the command is at work by the time that it is written.
	_, err = stdin.Write([]byte("y,x\n" + strings.Repeat("1,1\n3,2\n2,3\n", 100_000)))
	require.NoError(t, err)
	require.NoError(t, stdin.Close())
	require.NoError(t, process.Process.Signal(os.Interrupt))

	require.Error(t, process.Wait())
	assert.Equal(t, outcome{exitInterrupted, "", "autoinfl: interrupted\n"}, outcome{process.ProcessState.ExitCode(), stdout.String(), stderr.String()})
	assert.Empty(t, tree(t, directory))
}
