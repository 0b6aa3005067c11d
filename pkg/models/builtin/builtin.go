// Package builtin lists the models that ship with Coalesce.
package builtin

import (
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/ising"
)

// Models returns a new registry of all of them.
func Models() models.Registry {
	return models.Registry{
		ising.Model(),
	}
}
