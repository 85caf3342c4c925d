# global
    recv r0, local0, 0                       # 7: first = measure $0;
    output r0, 0
    recv r0, local1, 1                       # 10: c = measure q;
    set_bit.2 r1, 0, r0, 0
    recv r0, local2, 2
    set_bit.2 r2, r1, r0, 1
    output r2, 1
    halt
