"""A Bell pair. The mapper finds two qubits that are coupled."""

from experiment import chosen_platform

import qstrata.openql as ql

platform = chosen_platform()
kernel = ql.Kernel("pair", platform, 2)
kernel.prepz(0)
kernel.prepz(1)
kernel.hadamard(0)
kernel.cnot(0, 1)
kernel.measure(0)
kernel.measure(1)

program = ql.Program("bell", platform, 2)
program.add_kernel(kernel)
for bits, count in sorted(program.compile(mapper=True).run(1000, seed=1).histogram("b").items()):
    print(bits, count)
