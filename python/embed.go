// Package python carries the Python package inside the pythread tool, so that the tool needs
// nothing installed in the interpreter that it runs.
package python

import "embed"

// Package holds the folder pythread.
//
//go:embed pythread/*.py
var Package embed.FS
