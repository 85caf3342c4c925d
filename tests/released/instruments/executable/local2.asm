# local2
    wait 800                                 # 9: if (first) { x q[0]; cx q[0], q[1]; }
    recv r0, local0, 0                       # 7: first = measure $0;
    branch_unless r0, else2                  # 9: if (first) { x q[0]; cx q[0], q[1]; }
    shift_phase drive2, 0xc0000000           # 9: cx q[0], q[1]; }
    play drive2, w2, 0.3482085129835021
    wait 84
    shift_phase drive2, 0x80000000
    play drive2, w2, 0.3482085129835021
    wait 24
    shift_phase drive2, 0xc0000000
    jump join3                               # 9: if (first) { x q[0]; cx q[0], q[1]; }
else2:
    wait 108
join3:
    wait 12
    play readout2, w1, 0.2                   # 10: c = measure q;
    capture r0, acquire2, 400
    wait 400
    send r0, global, 2
    halt
