// DEFINE: %{select} = attach-target{target="%S/../Inputs/platform.json"},select-instructions
// RUN: qopt %s -p '%{select},schedule' | filecheck %s --check-prefix=TIGHT
// RUN: qopt %s -p '%{select},schedule,space-signals' > %t.once.mlir
// RUN: filecheck %s < %t.once.mlir
// RUN: qopt %s -p '%{select},schedule,space-signals,space-signals' > %t.twice.mlir
// RUN: diff %t.once.mlir %t.twice.mlir
// RUN: qopt %s -p '%{select},schedule,space-signals{instruction_set="cc-light"}' | filecheck %s --check-prefix=TIGHT
// RUN: not qopt %s -p '%{select},space-signals' 2>&1 | filecheck %s --check-prefix=UNTIMED
// RUN: not qopt %s -p '%{select},space-signals{instruction_set="z80"}' 2>&1 | filecheck %s --check-prefix=UNKNOWN

// TIGHT:      qasm.gate cz {{.*}}slot<0 for 8>
// TIGHT-NEXT: qasm.gate cz {{.*}}slot<8 for 8>
// TIGHT-NEXT: qasm.gate x {{.*}}slot<16 for 2>

// The trigger of a cz lasts 16 cycles, and its marker must fall before the next.
// CHECK:      builtin.module {{.*}}slot<0 for 27>
// CHECK:      qasm.gate cz {{.*}}slot<0 for 8>
// CHECK-NEXT: qasm.gate cz {{.*}}slot<17 for 8>
// CHECK-NEXT: qasm.gate x {{.*}}slot<25 for 2>

// UNTIMED: error: this module has no times; run schedule first
// UNKNOWN: error: the instruction set is cc-light or qumis, not 'z80'
include "stdgates.inc";
cz $0, $1;
cz $0, $1;
x $0;
