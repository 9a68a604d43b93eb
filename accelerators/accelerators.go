// Package accelerators embeds the shipped hardware models and mappings, a folder for each accelerator.
package accelerators

import "embed"

// Files holds the Hex text.
//
//go:embed */*
var Files embed.FS
