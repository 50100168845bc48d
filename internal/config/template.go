package config

import _ "embed" // the template

// Template is what `matchaudit init` writes. Lines that start with "#" and no space are settings to uncomment.
//
//go:embed template.yaml
var Template string
