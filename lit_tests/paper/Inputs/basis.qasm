// The paper's basis, played with the calibrations of transmon-cz. Each is exact up to a global phase.
OPENQASM 3.0;
include "stdgates.inc";
defcalgrammar "openpulse";

defcal phase(angle[32] theta) q {
  rz(theta) q;
}

defcal h q {
  rz(pi / 2) q;
  sx q;
  rz(pi / 2) q;
}

defcal cx a, b {
  h b;
  barrier a, b;
  cz a, b;
  barrier a, b;
  h b;
}
