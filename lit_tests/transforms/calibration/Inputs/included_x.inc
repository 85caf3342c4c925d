defcal x q { delay[7dt] q; }
defcal sx $0 { delay[8dt] $0; }
