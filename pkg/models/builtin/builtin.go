// Package builtin lists the models that ship with Coalesce.
package builtin

import (
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/chain"
	"github.com/coalesce/coalesce/pkg/models/ising"
	"github.com/coalesce/coalesce/pkg/models/movetofront"
)

// Models returns a new registry of all of them.
func Models() models.Registry {
	return models.Registry{
		ising.Model(),
		chain.Model(),
		movetofront.Model(),
	}
}
