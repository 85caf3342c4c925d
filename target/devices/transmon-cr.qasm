OPENQASM 3.0;
include "stdgates.inc";
defcalgrammar "openpulse";

// The samples of each half add up to 25, which is an eighth of a turn about ZX at 5 MHz. The flip between
// them cancels the part of the drive that ignores the control. It calls x, so that it plays the user's
// calibration of that gate.
defcal ecr control, target {
  frame cross = frameof(qubit_ch(control, target, "cross"));
  waveform half = gaussian_square(0.3204064073984639, 100dt, 68dt, 4dt);
  play(cross, half);
  x control;
  play(cross, scale(half, -1.0));
}
