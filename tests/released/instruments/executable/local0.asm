# local0
    play probe, w0, 0.5                      # 6: flip $0;
    wait 20
    play readout0, w1, 0.2                   # 7: first = measure $0;
    capture r0, acquire0, 400
    wait 400
    send r0, global, 0
    send r0, local1, 0
    send r0, local2, 0
    wait 900
    halt
