OPENQASM 3.0;
defcalgrammar "openpulse";

// The samples of each half add up to 25, which is an eighth of a turn about ZX at 5 MHz. The flip between
// them cancels the part of the drive that ignores the control. It is spelt out, so that a program's own
// calibration of x cannot break it.
defcal ecr control, target {
  frame cross = frameof(qubit_ch(control, target, "cross"));
  frame drive = frameof(drive_ch(control));
  waveform half = gaussian_square(0.3204064073984639, 100dt, 68dt, 4dt);
  play(cross, half);
  barrier cross, drive;
  play(drive, gaussian(0.6964170259670042, 24dt, 6dt));
  barrier cross, drive;
  play(cross, scale(half, -1.0));
}
