OPENQASM 3.0;
include "stdgates.inc";
defcalgrammar "openpulse";

cal {
  // The samples add up to 10, which is half a turn at 50 MHz.
  const float pi_amplitude = 0.6964170259670042;
  const duration drive_length = 24dt;
  const duration drive_sigma = 6dt;
  waveform pi_pulse = gaussian(pi_amplitude, drive_length, drive_sigma);

  const duration readout_length = 400dt;
  waveform readout_tone = constant(0.2, readout_length);
}

defcal rz(angle[32] theta) q {
  shift_phase(frameof(drive_ch(q)), -theta);
}

defcal sx q {
  play(frameof(drive_ch(q)), gaussian(pi_amplitude / 2, drive_length, drive_sigma));
}

defcal x q {
  play(frameof(drive_ch(q)), pi_pulse);
}

defcal measure q -> bit {
  play(frameof(measure_ch(q)), readout_tone);
  return capture(frameof(receive_ch(q)), readout_length);
}

// It calls the gates, so that it plays the user's calibrations of them.
defcal reset q {
  bit excited = measure q;
  if (excited) {
    x q;
  } else {
    delay[durationof({x q;})] q;
  }
}
