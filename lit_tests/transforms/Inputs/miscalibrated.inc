defcalgrammar "openpulse";
// Half of the area of a flip.
defcal x q { play(drive_ch(q), constant(0.25, 20ns)); }
