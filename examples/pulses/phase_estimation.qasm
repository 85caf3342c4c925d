// Iterative phase estimation on the hierarchy of calibrations in section 4.2 of the OpenQASM 3 paper. The paper
// leaves out the pulses; these are for transmon-cr, and the turns of phase are those that make each gate exact there.
OPENQASM 3.0;
defcalgrammar "openpulse";

defcal phase(angle[20] theta) q { shift_phase(drive_ch(q), -theta); }

defcal y90p q { play(drive_ch(q), gaussian(0.3482085129835021im, 24dt, 6dt)); }

defcal cr90p $0, $1 { playwfr(drive_ch($0), constant(0.25, 100dt), frameof(drive_ch($1))); }

defcal cr90m $0, $1 {
  phase(-pi) $1;
  cr90p $0, $1;
  phase(pi) $1;
}

defcal x90p q {
  phase(pi / 2) q;
  y90p q;
  phase(-pi / 2) q;
}

defcal xp q {
  x90p q;
  x90p q;
}

defcal h q {
  phase(pi) q;
  y90p q;
}

defcal cx $0, $1 {
  phase(pi / 2) $0;
  xp $0;
  x90p $1;
  cr90p $0, $1;
  xp $0;
  cr90m $0, $1;
}

defcal measure $0 -> bit {
  play(measure_ch($0), gaussian_square(0.2, 400dt, 360dt, 5dt));
  complex iq = capture(receive_ch($0), constant(1, 400dt));
  return threshold(iq, 0);
}

// The phase to find. Each round reads one bit of it, the lowest first.
input float turns;
output angle[3] c;

reset $1;
xp $1;
for int power in {4, 2, 1} {
  float theta = 2 * pi * turns * power;
  c >>= 1;
  reset $0;
  h $0;
  cx $0, $1;
  phase(-theta / 2) $1;
  cx $0, $1;
  phase(theta / 2) $1;
  phase(theta / 2) $0;
  phase(-c) $0;
  h $0;
  c[2] = measure $0;
}
