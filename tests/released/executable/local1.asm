# local1
    set_delay readout1, 6                    # 23: c[1] = measure $1;
    set_delay acquire1, 6
    wait 80                                  # 18: cx $0, $1;
    shift_phase drive1, 0xc0000000
    play drive1, w1, 0.3482085129835021
    wait 84
    shift_phase drive1, 0x80000000
    wait 4
    play drive1, w1, 0.3482085129835021
    wait 24
    shift_phase drive1, 0xc0000000
    recv r0, global, 4                       # 22: rx(theta / 10) $1;
    sub.32 r1, 0, r0
    move r0, 20                              # 22: for int i in [1:20] rx(theta / 10) $1;
for3:
    shift_phase drive1, 0xc0000000           # 22: rx(theta / 10) $1;
    play drive1, w1, 0.3482085129835021
    wait 24
    shift_phase drive1, r1
    play drive1, w1, 0.3482085129835021
    wait 24
    shift_phase drive1, 0xc0000000
    sub.32 r0, r0, 1                         # 22: for int i in [1:20] rx(theta / 10) $1;
    branch_if r0, for3
    play readout1, w3, 0.2                   # 23: c[1] = measure $1;
    capture r0, acquire1, 400
    wait 400
    send r0, global, 1
    halt
