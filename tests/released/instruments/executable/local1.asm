# local1
    wait 800                                 # 9: if (first) { x q[0]; cx q[0], q[1]; }
    recv r0, local0, 0                       # 7: first = measure $0;
    branch_unless r0, else0                  # 9: if (first) { x q[0]; cx q[0], q[1]; }
    play drive1, w2, 0.6964170259670042      # 9: x q[0]; cx q[0], q[1]; }
    wait 24
    play flux1_2, w3, 0.4080550898983488     # 9: cx q[0], q[1]; }
    wait 84
    jump join1                               # 9: if (first) { x q[0]; cx q[0], q[1]; }
else0:
    wait 108
join1:
    wait 12
    play readout1, w1, 0.2                   # 10: c = measure q;
    capture r0, acquire1, 400
    wait 400
    send r0, global, 1
    halt
