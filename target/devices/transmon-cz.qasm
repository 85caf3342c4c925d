OPENQASM 3.0;
defcalgrammar "openpulse";

// The samples add up to 20, which is half a turn of |11> at 25 MHz.
defcal cz a, b {
  play(frameof(qubit_ch(a, b, "flux")), gaussian_square(0.4080550898983488, 60dt, 44dt, 2dt));
}
