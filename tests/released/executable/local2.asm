# local2
    set_delay readout2, 6                    # 24: c[2] = measure $2;
    set_delay acquire2, 6
    wait 1408                                # 20: if (c[0]) ry(1.0) $2;
    recv r0, local0, 0                       # 19: c[0] = measure $0;
    branch_unless r0, else0                  # 20: if (c[0]) ry(1.0) $2;
    play drive2, w1, 0.3482085129835021      # 20: ry(1.0) $2;
    wait 24
    shift_phase drive2, 0x57419f24
    play drive2, w1, 0.3482085129835021
    wait 24
    shift_phase drive2, 0x80000000
    jump join1                               # 20: if (c[0]) ry(1.0) $2;
else0:
    wait 48
join1:
    play readout2, w4, 0.1                   # 24: c[2] = measure $2;
    capture r0, acquire2, 50
    wait 96
    xor.1 r1, r0, 1
    send r1, global, 2
    halt
