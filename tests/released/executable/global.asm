# global
    input r0, 0                              # 15: theta;
    to_angle.64.20 r1, r0                    # 17: nudge(theta) $0;
    send r1, local0, 3
    fdiv.64 r1, r0, 10.0                     # 22: rx(theta / 10) $1;
    fadd.64 r0, 3.141592653589793, r1
    to_angle.64.32 r1, r0
    send r1, local1, 4
    recv r0, local0, 0                       # 19: c[0] = measure $0;
    set_bit.3 r1, 0, r0, 0
    recv r0, local1, 1                       # 23: c[1] = measure $1;
    set_bit.3 r2, r1, r0, 1
    recv r0, local2, 2                       # 24: c[2] = measure $2;
    set_bit.3 r1, r2, r0, 2
    output r1, 0                             # 16: c;
    halt
