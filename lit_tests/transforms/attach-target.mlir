// RUN: qopt %s -p attach-target > %t.mlir
// RUN: filecheck %s --check-prefix=DEFAULT < %t.mlir
// RUN: qopt %s -p 'attach-target{target="%S/../Inputs/timed.json"}' | filecheck %s --check-prefix=TIMED
// RUN: qopt %t.mlir -p attach-target | diff - %t.mlir
// RUN: qopt %t.mlir -p 'attach-target{target="%S/Inputs/recalibrated.json"}' | filecheck %s --check-prefix=REPLACED
// RUN: not qopt %t.mlir -p 'attach-target{target="transmon-cr"}' 2>&1 | filecheck %s --check-prefix=OTHER
// RUN: not qopt %s -p 'compile{until="schedule"},attach-target' 2>&1 | filecheck %s --check-prefix=LATE
// RUN: not qopt %s -p 'attach-target{target="star:4"}' 2>&1 | filecheck %s --check-prefix=UNKNOWN
// RUN: not qopt %s -p 'attach-target{target="%S/Inputs/bad_coupling.json"}' 2>&1 | filecheck %s --check-prefix=BAD

// The default is all-to-all and as large as the program, and brings its calibrations. Its dt is 1 ns.
// DEFAULT:     qstrata.target = #qasm.target<format = 1, name = "transmon-cz", qubits = 2
// DEFAULT-NOT: couplings
// DEFAULT:     %samples = timing.constant "24ns"
// DEFAULT:     %mixed = timing.constant "105ns"
// DEFAULT:     qasm.gate h %a
// DEFAULT-DAG: pulse.calibration target "rz"(?) on (?)
// DEFAULT-DAG: pulse.calibration target "sx" on (?)
// DEFAULT-DAG: pulse.calibration target "x" on (?)
// DEFAULT-DAG: pulse.calibration target "cz" on (?, ?)
// DEFAULT-DAG: pulse.calibration target "measure" on (?)
// DEFAULT-DAG: pulse.calibration target "reset" on (?)

// This target lists durations and has no calibrations. Its dt is 2 ns.
// TIMED:      name = "timed", qubits = 4
// TIMED-SAME: "cx 2 3" = {duration = 400}
// TIMED-SAME: couplings =
// TIMED:      %samples = timing.constant "48ns"
// TIMED:      %mixed = timing.constant "110ns"
// TIMED-NOT:  pulse.calibration

// A second target with the same gates and couplings takes the place of the first. This one adds its own x.
// REPLACED:     name = "recalibrated"
// REPLACED:     qasm.gate h %a
// REPLACED:     pulse.calibration target "x" on (0)
// REPLACED:     pulse.calibration target "x" on (?)
// REPLACED-NOT: pulse.calibration target "x"

// OTHER:   error: this module already has a target, and 'transmon-cr' has other gates or couplings
// LATE:    error: this module already has a target and its pulses; compile it only as far as the gates
// UNKNOWN: error: unknown target 'star:4'; give one of {{.*}}line:N
// BAD:     bad_coupling.json:5:25: error: a coupling joins two different qubits from 0 to 1

%a = qasm.qubit "a"
%b = qasm.qubit "b"
%samples = timing.constant "24dt"
%mixed = timing.constant "100ns + 5dt"
qasm.gate h %a
