# local0
    set_delay flux0_1, 6                     # 18: cx $0, $1;
    set_delay readout0, 6                    # 19: c[0] = measure $0;
    set_delay acquire0, 6
    wait 80                                  # 17: nudge(theta) $0;
    recv r0, global, 3
    shl.32 r1, r0, 12
    shift_frequency drive0, 2000000
    shift_phase drive0, r1
    play drive0, w0, 0.3
    wait 24
    set_frequency drive0, 0
    play flux0_1, w2, 0.4080550898983488     # 18: cx $0, $1;
    wait 578
    play readout0, w3, 0.2                   # 19: c[0] = measure $0;
    capture r0, acquire0, 400
    wait 400
    send r0, global, 0
    send r0, local2, 0
    play readout0, w3, 0.2                   # 21: reset $0;
    capture r0, acquire0, 400
    wait 446
    branch_unless r0, skip2
    play drive0, w1, 0.6964170259670042
skip2:
    wait 24
    halt
