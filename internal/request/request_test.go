package request_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/request"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

func TestEveryListedFamilyAndSchemeCanBeAskedFor(t *testing.T) {
	for _, family := range model.Families() {
		r, err := request.Parse([]string{"--model", "y ~ x", "--family", family.Name}, nil)
		require.NoError(t, err)
		assert.Equal(t, family.Name, r.Model.(model.Regression).Family.Name)
	}
	for _, builtin := range schemes.Builtins() {
		args := []string{"--model", "y ~ x", "--scheme", builtin.Name}
		if slices.Contains(builtin.Takes, "columns") {
			args = append(args, "--columns", "x")
		}
		r, err := request.Parse(args, []string{"x", "y"})
		require.NoError(t, err)
		assert.True(t, strings.HasPrefix(r.Schemes[0].Name, builtin.Name))
		assert.Equal(t, builtin.Name == "nonignorable", r.Model.(model.Regression).Seen != "")
	}
}

func TestAFlagWithNoEffectIsRefused(t *testing.T) {
	for _, flag := range [][]string{{"--ties", "breslow"}, {"--target", "zero"}, {"--latent", "z"}, {"--param", "a=1"}, {"--df", "3"}} {
		_, err := request.Parse(append([]string{"--model", "y ~ x"}, flag...), nil)
		assert.ErrorContains(t, err, flag[0]+" applies only")
	}
}
