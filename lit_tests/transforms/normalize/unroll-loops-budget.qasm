// RUN: qstrata compile %s --emit ir --level gates --limit expansion=1000 | filecheck %s --check-prefix=KEPT
// RUN: qstrata compile %s --emit ir --level gates | filecheck %s --check-prefix=UNROLLED

// The boxes depend on the iteration, but the copies would take more than a quarter of a limit of 1,000.
// KEPT:         classical.for
// UNROLLED-NOT: classical.for
// UNROLLED:     timing.constant "1000ns"
for int i in [1:100] { box[i * 10ns] { delay[10ns] $0; } }
