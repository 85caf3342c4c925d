// RUN: qstrata compile %S/Inputs/feedback.qasm | filecheck %s --check-prefix=LISTING
// RUN: rm -rf %t && qstrata compile %S/Inputs/feedback.qasm -o %t
// RUN: ls %t | filecheck %s --check-prefix=FILES --match-full-lines
// RUN: cat %t/global.asm %t/local0.asm %t/local1.asm | filecheck %s --check-prefix=LISTING
// RUN: filecheck %s --check-prefix=MANIFEST < %t/manifest.json
// RUN: filecheck %s --check-prefix=MAP < %t/source_map.json
// RUN: qstrata run %t --shots 100 --seed 1 --json | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: rm -rf %t.early && not qopt %S/Inputs/feedback.qasm -p attach-target -t 'streams{folder="%t.early"}' 2>&1 \
// RUN:   | filecheck %s --check-prefix=EARLY
// RUN: test ! -e %t.early

// No instruction names a gate; a comment cites the source.
// LISTING:      # global
// LISTING:          output r{{[0-9]+}}, 0
// LISTING:          halt
// LISTING:      # local0
// LISTING-NEXT:     play drive0, [[PI:w[0-9]+]], 0.696{{[0-9]*}} # 4: x $0;
// LISTING-NEXT:     wait 24
// LISTING-NEXT:     play readout0, w{{[0-9]+}}, 0.2 # 5: {{.*}}measure $0;
// LISTING-NEXT:     capture [[BIT:r[0-9]+]], acquire0, 400
// LISTING:          send [[BIT]], local1, [[TAG:[0-9]+]]
// LISTING:      # local1
// LISTING:          recv [[COPY:r[0-9]+]], local0, [[TAG]]
// LISTING:          branch_unless [[COPY]], [[SKIP:\w+]]
// LISTING-NEXT:     play drive1, [[PI]], 0.696{{[0-9]*}} # 6: x $1;
// LISTING:      {{^}}[[SKIP]]:

// FILES:      global.asm
// FILES-NEXT: local0.asm
// FILES-NEXT: local1.asm
// FILES-NEXT: manifest.json
// FILES-NEXT: source_map.json
// FILES-NEXT: waveforms.json

// MANIFEST: "format": 1,
// MANIFEST: "dt": 1e-09,
// MANIFEST: "controllers": ["global", "local0", "local1"],
// MANIFEST: "drive1": {"port": "d1", {{.*}}"controller": "local1", "frequency": 5050000000.0,
// MANIFEST: {"name": "a", "types": ["bit"],
// MANIFEST: "pragmas": ["vendor.option on"]

// MAP: feedback.qasm", "lines": {{.*}}"6": "if (a) x $1;"

// RESULT: {"shots": 100, "counts": [{"values": {"a": 1, "b": 1}, "count": 100}]}

// EARLY: feedback.qasm:{{[0-9]+:[0-9]+}}: error: {{.*}} is not an instruction; run the passes up to allocate-registers first
