defcalgrammar "openpulse";
defcal x $0 { play(drive_ch($0), constant(0.5, 20ns)); }
