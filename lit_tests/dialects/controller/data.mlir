// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s

// The data may also be a string of JSON.
// CHECK: {controller.data = #controller.data<waveforms = {w = {data = [0.5, -1.0e-05], index = 0}}, weights = {}, acquisitions = {}>}
controller.listing "q1asm" "s" { controller.line "stop" } {controller.data = "{\"waveforms\": {\"w\": {\"data\": [0.5, -1e-05], \"index\": 0}}, \"weights\": {}, \"acquisitions\": {}}"}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: in controller.data: the string is not JSON
controller.listing "q1asm" "s" { controller.line "stop" } {controller.data = "{"}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: in controller.data: expected entries
controller.listing "q1asm" "s" { controller.line "stop" } {controller.data = "[1]"}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: in controller.data: expected the memory of a sequencer: {{.*}}weights
controller.listing "q1asm" "s" { controller.line "stop" } {controller.data = {waveforms = {}, acquisitions = {}}}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: in controller.data: expected the settings of a cluster: {{.*}}instruction_set
controller.listing "q1asm" "s" { controller.line "stop" } {controller.data = {format = 1}}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: in controller.data: every number must be finite
controller.listing "q1asm" "s" { controller.line "stop" } {controller.data = "{\"waveforms\": NaN}"}
