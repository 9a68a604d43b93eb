// Package scripts embeds the shipped proofs.
package scripts

import "embed"

// Files holds the .bolt scripts.
//
//go:embed *.bolt
var Files embed.FS
